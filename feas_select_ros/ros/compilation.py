"""Says so when a node has to compile, which would otherwise look like a hang."""

from __future__ import annotations

from collections.abc import Callable

from numba.core import event

NOTICE = (
    "compiling, which takes a minute or two and is kept for later starts; "
    "`feas-select compile` does it ahead of time"
)


class _Notice(event.Listener):
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._said = say, False

    def on_start(self, _: event.Event) -> None:
        if not self._said:
            self._said = True
            self._say(NOTICE)

    def on_end(self, _: event.Event) -> None:
        """numba requires this method."""


def announce_compilation(say: Callable[[str], None]) -> None:
    """Call `say` once, if a kernel is compiled rather than loaded from the cache."""
    event.register("numba:compile", _Notice(say))
