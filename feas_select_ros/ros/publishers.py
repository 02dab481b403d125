"""Tells apart the publishers of a topic that do not name themselves.

rclpy does not say who sent a message, but it gives the sender's sequence number, and the graph
lists who could have. Where the numbers leave it open, what the message says decides. When still
unsure, this takes a message for a newcomer's, so that zones add up rather than get lost.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from feas_select_ros.core.stamps import nanoseconds

_STREAMING = nanoseconds(1.0)  # a speaker heard this recently is expected to go on
_UNLISTED = frozenset({b""})  # a publisher that the graph does not show, or not yet
_ALIKE = 0.5  # [m] between the gists of one speaker's successive messages

Gist = tuple[float, float, float]  # of a message: how many zones, and their mean x and y


@dataclass
class _Speaker:
    name: str
    owners: frozenset[bytes]  # the publishers that it may be
    sequence: int = 0
    heard: int = 0
    messages: int = 0
    doubted: bool = False  # a message that may have been its next was given to a new speaker
    gist: Gist | None = None

    def unlike(self, gist: Gist | None) -> float:
        return math.dist(self.gist, gist) if self.gist and gist else math.inf


class UnnamedPublishers:
    """Names speakers "", "#2", "#3", ... A newcomer inherits the name of one that has left."""

    def __init__(self, is_moving: Callable[[str], bool], is_stale: Callable[[str], bool]) -> None:
        self._is_moving = is_moving
        self._is_stale = is_stale  # a killed publisher stays in the graph for a long while
        self._speakers: list[_Speaker] = []
        self._known: set[bytes] = set()
        self._named: set[str] = set()

    def notice(self, source: str, publishers: Callable[[], frozenset[bytes]]) -> None:
        """Account for a publisher that names itself."""
        if source not in self._named:
            self._named.add(source)
            self._known |= publishers()

    def name(
        self, sequence: int, publishers: frozenset[bytes], now: int, gist: Gist | None = None
    ) -> str:
        """Who sent message number `sequence`, while `publishers` are in the graph."""
        fresh = publishers - self._known
        speaker = self._continued(sequence, publishers, bool(fresh), now, gist)
        if speaker is None:
            speaker = self._vacant(publishers)
            speaker.owners = fresh or publishers or _UNLISTED
            speaker.messages = 0
            self._known |= publishers
        speaker.sequence, speaker.heard, speaker.doubted = sequence, now, False
        speaker.messages += 1
        speaker.gist = gist
        return speaker.name

    def ghost(self) -> str | None:
        """A name that proves to be nobody's: there are more than there ever were publishers."""
        speakers = [speaker for speaker in self._speakers if speaker.owners]
        if len(speakers) + bool(self._named) > len(self._known):  # one may use many names
            for speaker in speakers:
                if speaker.doubted:
                    speaker.owners, speaker.doubted = frozenset(), False
                    return speaker.name
        return None

    def _continued(
        self,
        sequence: int,
        publishers: frozenset[bytes],
        newcomers: bool,
        now: int,
        gist: Gist | None,
    ) -> _Speaker | None:
        present = [s for s in self._speakers if s.owners]
        if newcomers:
            present = [s for s in present if not s.owners.isdisjoint(publishers)]
        earlier = [s for s in present if s.sequence < sequence]
        if not earlier:
            return None

        def likelihood(s: _Speaker) -> tuple[float, ...]:
            """A stream's count overtakes a map's, which must not get its next message."""
            unlike = s.unlike(gist)
            return s.sequence, unlike < _ALIKE, now - s.heard < _STREAMING, -unlike, -s.heard

        speaker = max(earlier, key=likelihood)
        if speaker.sequence + 1 == sequence and speaker.unlike(gist) < _ALIKE:
            return speaker
        # A speaker that streams will speak again, and so put right a wrong guess.
        streams = speaker.messages > 1 or self._is_moving(speaker.name)
        unheard = newcomers or len(present) + len(self._named) < len(publishers)
        if not unheard or (streams and now - speaker.heard < _STREAMING):
            return speaker
        speaker.doubted = speaker.sequence + 1 == sequence
        return None

    def _vacant(self, publishers: frozenset[bytes]) -> _Speaker:
        for speaker in self._speakers:
            if speaker.owners.isdisjoint(publishers) or self._is_stale(speaker.name):
                return speaker
        count = len(self._speakers)
        self._speakers.append(_Speaker(f"#{count + 1}" if count else "", publishers))
        return self._speakers[-1]
