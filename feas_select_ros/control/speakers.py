"""Tells apart the publishers of a topic that do not name themselves.

rclpy does not say who sent a message, but it gives the sender's sequence number, and the graph
lists who could have. When unsure, this takes a message for a newcomer's, so that zones add up
rather than get lost.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from feas_select_ros.control.values import nanoseconds

_STREAMING = nanoseconds(1.0)  # a speaker heard this recently is expected to go on


@dataclass
class _Speaker:
    name: str
    owners: frozenset[bytes]  # the publishers that it may be
    sequence: int = 0
    heard: int = 0


class Speakers:
    """Names speakers "", "#2", "#3", ... A newcomer inherits the name of one that has left."""

    def __init__(self, is_stale: Callable[[str], bool]) -> None:
        self._is_stale = is_stale  # a killed publisher stays in the graph for a long while
        self._speakers: list[_Speaker] = []
        self._known: set[bytes] = set()
        self._named: set[str] = set()

    def notice(self, source: str, publishers: Callable[[], frozenset[bytes]]) -> None:
        """Account for a publisher that names itself."""
        if source not in self._named:
            self._named.add(source)
            self._known |= publishers()

    def name(self, sequence: int, publishers: frozenset[bytes], now: int) -> str:
        """Who sent message number `sequence`, while `publishers` are in the graph."""
        fresh = publishers - self._known
        speaker = self._continued(sequence, publishers, bool(fresh), now)
        if speaker is None:
            speaker = self._vacant(publishers)
            speaker.owners = fresh or publishers
            self._known = set(publishers)
        speaker.sequence, speaker.heard = sequence, now
        return speaker.name

    def _continued(
        self, sequence: int, publishers: frozenset[bytes], newcomers: bool, now: int
    ) -> _Speaker | None:
        present = [s for s in self._speakers if not (newcomers and s.owners.isdisjoint(publishers))]
        earlier = [s for s in present if s.sequence < sequence]
        if not earlier:
            return None
        speaker = max(earlier, key=lambda s: (s.sequence, -s.heard))
        if speaker.sequence + 1 == sequence:
            return speaker if not newcomers or now - speaker.heard < _STREAMING else None
        unheard = newcomers or len(present) + len(self._named) < len(publishers)
        return None if unheard else speaker  # with nobody else to be, it only lost messages

    def _vacant(self, publishers: frozenset[bytes]) -> _Speaker:
        for speaker in self._speakers:
            if speaker.owners.isdisjoint(publishers) or self._is_stale(speaker.name):
                return speaker
        count = len(self._speakers)
        self._speakers.append(_Speaker(f"#{count + 1}" if count else "", publishers))
        return self._speakers[-1]
