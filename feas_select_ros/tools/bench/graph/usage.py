"""The memory and CPU time of a group of processes, from Linux's /proc."""

from __future__ import annotations

import ctypes
import mmap
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np

_PRESENT, _FILE = np.uint64(1 << 63), np.uint64(1 << 61)  # bits of a /proc/PID/pagemap entry


def with_children(pids: Iterable[int]) -> list[int]:
    children = {pid: Path(f"/proc/{pid}/task/{pid}/children").read_text() for pid in pids}
    return [*children, *(int(child) for listed in children.values() for child in listed.split())]


def total_pss(pids: Iterable[int]) -> int:
    """The sum of their PSS [B], as it would be if no other process shared their libraries.

    The kernel's own figure is lower, by the share of the benchmark and all else that is running.
    """
    private, shared = 0, set[tuple[str, str, int]]()
    for pid in pids:
        private += _anonymous_pss(pid)
        with open(f"/proc/{pid}/pagemap", "rb", buffering=0) as pagemap:
            for line in Path(f"/proc/{pid}/maps").read_text().splitlines():
                span, access, offset, device, inode = line.split()[:5]
                start, end = (int(part, 16) // mmap.PAGESIZE for part in span.split("-"))
                if inode == "0" or not access.startswith("r"):
                    continue
                pagemap.seek(8 * start)
                pages = np.frombuffer(pagemap.read(8 * (end - start)), np.uint64)
                kind = pages & (_PRESENT | _FILE)
                of_file = (
                    np.flatnonzero(kind == _PRESENT | _FILE) + int(offset, 16) // mmap.PAGESIZE
                )
                shared.update((device, inode, page) for page in of_file.tolist())
    return private + len(shared) * mmap.PAGESIZE


def _anonymous_pss(pid: int) -> int:
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith("Pss_Anon:"))


def cpu_time(pids: Iterable[int]) -> float:
    """The time that all their threads have run, also those that have ended [s]."""
    total, clock = 0.0, ctypes.c_int()
    for pid in pids:
        if error := ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
            raise OSError(error, f"cannot read the CPU time of process {pid}")
        total += time.clock_gettime(clock.value)
    return total


def idle_time() -> float:
    """The time for which this host's cores have had nothing to do, added up [s]."""
    return float(Path("/proc/uptime").read_text().split()[1])
