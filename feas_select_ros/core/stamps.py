"""Stamps are integer nanoseconds, and durations are seconds. A stamp of 0 means "now"."""

from typing import Any


def nanoseconds(duration: float) -> int:
    return round(duration * 1e9)


def seconds(duration: int) -> float:
    return duration / 1e9


def read_time(time: Any) -> int:
    return int(time.sec) * 10**9 + int(time.nanosec)


def read_header(message: Any) -> tuple[int, str]:
    return read_time(message.header.stamp), message.header.frame_id
