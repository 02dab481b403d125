"""Tells apart the publishers of a topic that do not name themselves, as "", "#2", "#3", ...

The middleware's id for a publisher settles it. Without one, a message continues the stream whose
sequence number it follows. Where several could be continued, it is held until the others have
moved on too. If they do not, the robot stops. What a message says is never taken as evidence.

The zones of a publisher that has left stay, until a new one takes its place.
"""

from __future__ import annotations

import sys
from collections import deque
from dataclasses import dataclass, field
from typing import Any, Protocol

from feas_select_ros.core.stamps import nanoseconds

_ONE_SHOT = nanoseconds(5.0)  # a publisher that leaves this soon after a new stream began sent it
_MAX_LOST = 10  # messages in a row that a best-effort stream may lose and still be known
_MAX_HELD = 100


class Sink(Protocol):
    """Where the messages go. A name is one of "", "#2", "#3", ..."""

    def deliver(self, name: str, message: Any, now: int) -> None: ...

    def clear(self, name: str, now: int) -> None: ...

    def hand_over(self, name: str, now: int) -> None:
        """The next message, which follows at once, is another publisher's."""

    def stop(self, names: list[str], now: int) -> None:
        """Stop the robot until each of these has had a message that is surely its own."""

    def has_zones(self, name: str) -> bool: ...

    def is_stale(self, name: str, now: int) -> bool:
        """Whether its silence is stopping the robot."""


@dataclass(eq=False)
class _Stream:
    """Messages that come from one publisher."""

    owners: frozenset[bytes]  # the publishers that it may be
    began: int
    name: str | None = None  # None while its messages are held
    sequence: int = 0
    received: int = 0
    messages: int = 0
    peers: frozenset[bytes] = frozenset()  # all publishers, at its last message
    took_a_place: bool = False
    origin: tuple[int, int] | None = None  # its first message's sequence number and time
    # While it is held:
    held: deque[tuple[Any, int]] = field(default_factory=lambda: deque(maxlen=_MAX_HELD))
    first: int = 0  # its first sequence number
    rivals: list[_Stream] = field(default_factory=list)  # the streams that it may continue
    maybe_new: bool = False  # or it may be a publisher that has not been heard before


class UnnamedPublishers:
    """A stream counts as steady while its messages are at most `timeout` [ns] apart."""

    def __init__(self, sink: Sink, timeout: int) -> None:
        self._sink, self._timeout = sink, timeout
        self._streams: list[_Stream] = []
        self._named: dict[str, _Stream] = {}
        self._names = 0
        self._publishers: frozenset[bytes] = frozenset()
        self._left: dict[bytes, int] = {}  # the publishers that have just left, and when
        self._suspects = frozenset[bytes]()  # any of them may have sent a refused message

    def departed(self) -> list[str]:
        """The names whose publishers have left."""
        return [s.name for s in self._streams if s.name is not None and self._has_left(s)]

    def is_known(self, source: str) -> bool:
        """Whether the publisher that calls itself `source` is accounted for."""
        return source in self._named and not self._has_left(self._named[source])

    def on_named(self, source: str, now: int) -> None:
        self._named[source] = _Stream(self._unclaimed(), now)

    def on_graph(self, publishers: frozenset[bytes], now: int) -> None:
        """Take the topic's publishers. Call it often, and before each message."""
        self._left = {gid: t for gid, t in self._left.items() if 0 <= now - t <= self._timeout}
        for gid in self._publishers - publishers:
            self._left[gid] = now
            streams = [s for s in (*self._streams, *self._named.values()) if gid in s.owners]
            if len(streams) == 1 and now - streams[0].began < _ONE_SHOT:
                streams[0].owners = frozenset({gid})
        self._publishers = publishers
        self._resolve(now)
        self._retire_replaced(now)

    def on_identified(self, message: Any, now: int, gid: bytes) -> None:
        owners = frozenset({gid})
        stream = next((s for s in self._streams if s.owners == owners), None)
        self._append(stream or self._begin(owners, now), message, now, 0)

    def on_numbered(self, message: Any, now: int, sequence: int, sent: int) -> None:
        """`sent` is the middleware's time of sending."""
        self._drop_repeated((sequence, sent), now)
        rivals = self._continued(sequence, now)
        # A publisher that has just appeared may have lost its first messages during discovery.
        maybe_new = self._unheard() and any(
            self._publishers - s.peers and not self._is_steady(s, now) for s in rivals
        )
        if len(rivals) == 1 and not maybe_new:
            stream = rivals[0]
            self._narrow(stream)
        else:
            stream = self._begin(self._unclaimed(), now)
            stream.origin = sequence, sent
            stream.first, stream.rivals, stream.maybe_new = sequence, rivals, maybe_new
        self._append(stream, message, now, sequence)

    def on_anonymous(self, message: Any, now: int, replaces: bool) -> None:
        """For a middleware that says nothing. `replaces`: it would remove others' zones."""
        if self._count_unnamed(self._suspects) <= 1 or not self._sink.has_zones(""):
            self._suspects = frozenset()
        if replaces and self.may_be_several() and self._sink.has_zones(""):
            self._suspects |= self._publishers
        if self._suspects:
            self._sink.stop([""], now)
        else:
            self._sink.deliver("", message, now)

    def may_be_several(self) -> bool:
        return self._count_unnamed(self._publishers) > 1

    def _begin(self, owners: frozenset[bytes], now: int) -> _Stream:
        self._streams.append(_Stream(owners, now))
        return self._streams[-1]

    def _append(self, stream: _Stream, message: Any, now: int, sequence: int) -> None:
        stream.sequence, stream.received, stream.peers = sequence, now, self._publishers
        stream.messages += 1
        stream.held.append((message, now))
        self._resolve(now)

    def _drop_repeated(self, origin: tuple[int, int], now: int) -> None:
        """A latched history can come late, as a stream of its own that runs into its later part."""
        for stream in self._streams:
            if stream.origin == origin:
                stream.origin, stream.owners, stream.sequence = None, frozenset(), sys.maxsize
                if stream.name is not None:
                    self._sink.clear(stream.name, now)

    def _continued(self, sequence: int, now: int) -> list[_Stream]:
        """The streams whose next message this may be, the one heard longest ago first."""
        earlier = [
            s
            for s in sorted(self._streams, key=lambda s: s.received)
            if s.sequence < sequence and (not self._has_left(s) or self._is_recent(s, now))
        ]
        if following := [s for s in earlier if s.sequence + 1 == sequence]:
            return following
        if sum(not self._has_left(s) for s in self._streams) >= len(self._publishers):
            return earlier  # there is nobody else
        return [
            s for s in earlier if self._is_steady(s, now) and sequence - s.sequence <= _MAX_LOST
        ]

    def _resolve(self, now: int) -> None:
        """Name each held stream that can now be named, and stop for those that cannot."""
        for stream in [s for s in self._streams if s.name is None]:
            if stream not in self._streams:
                continue
            stream.rivals = [
                s for s in stream.rivals if s in self._streams and s.sequence < stream.first
            ]
            stream.maybe_new = stream.maybe_new and self._unheard()
            alike = [s for s in self._streams if s.name is None and s.first == stream.first]
            if not stream.rivals:
                self._take_a_place(stream, now)
            elif len(alike) >= len(stream.rivals) + stream.maybe_new:
                self._join(stream, stream.rivals[0])  # all have moved on, and keep their order
            elif not all(self._is_recent(s, now) for s in stream.rivals):
                self._give_up(stream, now)
        for stream in self._streams:
            while stream.name is not None and stream.held:
                self._sink.deliver(stream.name, *stream.held.popleft())

    def _give_up(self, stream: _Stream, now: int) -> None:
        """Nothing is lost by continuing a stream that has no zones. Any other is in doubt."""
        named = {s.name: s for s in stream.rivals if s.name is not None}
        if empty := [s for name, s in named.items() if not self._sink.has_zones(name)]:
            self._join(stream, empty[0])
        elif named:
            self._sink.stop(list(named), now)

    def _join(self, stream: _Stream, earlier: _Stream) -> None:
        earlier.sequence, earlier.received = stream.sequence, stream.received
        earlier.messages, earlier.peers = earlier.messages + stream.messages, stream.peers
        earlier.held.extend(stream.held)
        self._streams.remove(stream)
        for other in self._streams:
            other.rivals = [earlier if rival is stream else rival for rival in other.rivals]
        self._narrow(earlier)

    def _take_a_place(self, stream: _Stream, now: int) -> None:
        """That of a publisher that has left; if several have, each must be replaced."""
        vacant = {s.name: s for s in self._streams if s.name is not None and self._has_left(s)}
        needed = [n for n in vacant if self._sink.has_zones(n) or self._sink.is_stale(n, now)]
        if vacant:
            stream.name, stream.took_a_place = (needed or list(vacant))[0], bool(needed)
            self._streams.remove(vacant[stream.name])
            self._sink.hand_over(stream.name, now)
        else:
            self._names += 1
            stream.name = f"#{self._names}" if self._names > 1 else ""
        if needed[1:]:
            self._sink.stop(needed[1:], now)

    def _retire_replaced(self, now: int) -> None:
        """A killed publisher stays in the graph for a while, so its successor may come first."""
        for old in self._streams:
            if old.name is not None and self._has_left(old) and self._sink.is_stale(old.name, now):
                later = [s for s in self._streams if s.began > old.received and not s.took_a_place]
                if later:
                    later[0].took_a_place = True
                    self._sink.clear(old.name, now)

    def _narrow(self, stream: _Stream) -> None:
        """A stream that goes on has a publisher that is there, and that is nobody else's."""
        owners = stream.owners & (self._publishers | self._left.keys()) or self._unclaimed()
        stream.owners = frozenset(owners)
        if sum(s.owners == owners for s in self._streams) >= len(owners):
            for other in self._streams:
                if other.owners > owners:
                    other.owners -= owners

    def _unclaimed(self) -> frozenset[bytes]:
        claimed = (s.owners for s in self._streams if s.name is not None and len(s.owners) == 1)
        return self._publishers.difference(*claimed)

    def _count_unnamed(self, publishers: frozenset[bytes]) -> int:
        named = [s.owners & publishers for s in self._named.values() if s.owners & publishers]
        return len(publishers) - min(len(named), len(frozenset().union(*named)))

    def _unheard(self) -> bool:
        """Whether some publisher has sent nothing yet."""
        heard = sum(s.name is not None and not self._has_left(s) for s in self._streams)
        return self._count_unnamed(self._publishers) > heard

    def _has_left(self, stream: _Stream) -> bool:
        return stream.owners.isdisjoint(self._publishers)

    def _is_recent(self, stream: _Stream, now: int) -> bool:
        return now - stream.received <= self._timeout

    def _is_steady(self, stream: _Stream, now: int) -> bool:
        return self._is_recent(stream, now) and stream.messages > 1
