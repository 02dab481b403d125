"""Notices that a source streams, so that its silence can be taken for a fault."""

from __future__ import annotations

from dataclasses import dataclass

from feas_select_ros.core.stamps import nanoseconds

_LEAST_MESSAGES = 5
_LEAST_DURATION = nanoseconds(0.1)  # a latched history comes in one burst, and is no stream


@dataclass
class Stream:
    """A source's run of messages that are each within the timeout of the last."""

    began: int = 0
    received: int = 0
    messages: int = 0
    streaming: bool = False

    def on_message(self, now: int, timeout: int, empty: bool) -> None:
        """A single empty message after a silence says that the stream has been ended on purpose."""
        if not self.messages or not 0 <= now - self.received <= timeout:
            self.began, self.messages = now, 0
            self.streaming = self.streaming and not empty
        self.received = now
        self.messages += 1
        if self.messages >= _LEAST_MESSAGES and now - self.began >= _LEAST_DURATION:
            self.streaming = True

    def is_silent(self, now: int, timeout: int) -> bool:
        return self.streaming and now - self.received > timeout
