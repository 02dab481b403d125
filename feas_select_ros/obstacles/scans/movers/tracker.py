"""The life of tracks, from the first outline to a mover's zone."""

from __future__ import annotations

import bisect
import math
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.zones import MAX_ID, Array, Zones
from feas_select_ros.obstacles.scans.movers.bodies import keep_body, label, label_arrivals
from feas_select_ros.obstacles.scans.movers.evidence import (
    Sighting,
    find_arrivals,
    find_departures,
    is_plain,
)
from feas_select_ros.obstacles.scans.movers.matching import match
from feas_select_ros.obstacles.scans.movers.occupancy import empty_cells, look_up, mark
from feas_select_ros.obstacles.scans.movers.outlines import Record, Returns, find_outlines
from feas_select_ros.obstacles.scans.movers.recognition import RECALLED, recognise
from feas_select_ros.obstacles.scans.movers.reported import find_reported
from feas_select_ros.obstacles.scans.movers.shapes import WALKER, is_slim
from feas_select_ros.obstacles.scans.movers.tracks import TRACK, is_under_way
from feas_select_ros.obstacles.scans.sweep import Beams

_LOOKING_BACK = 0.1, 0.3, 0.6, 1.2  # [s] to the sweeps that one is compared with
_KEPT_APART = 0.1  # [s] between the sweeps that are kept for that
_PROOF = 1.6  # the evidence that makes a mover, where one sweep gives 1 at most
_PROGRESS = 0.05  # [m] from where a track last gave evidence, for more to count
_APPEARED = 3  # sweeps that make a mover of a thing which stands where beams had passed
_FADING = 1.0  # [s] in which evidence loses all but 1/e of its worth
_SETTING_OFF = 0.05  # [m/s] the least speed of a new mover, beyond the doubt about it
_WAITING = 30.0  # [s] for which a mover that stands is still one
_SHUFFLE = 0.4  # [m] from its last evidence: one that stands farther off has lost its thing
_HIDDEN = 1.0  # [s] for which a mover outlives its last outline, if it has been one so long
_OUT_OF_VIEW = 3.0  # [s] the same where no sensor faces it: it may be following the robot
_MISSED = 0.25  # [s] the same for any other track, and for a mover that is not where it should be
_STRAYING = 0.15  # [m/s] at which a hidden mover's zone grows
_ON_THE_MOVE = 0.3  # [s] between a mover's last evidence and its last outline, at most
_LEAST_RADIUS = 0.1  # [m]
_ROUNDED = 0.03  # [m] about a box
_CORNERS = np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])
_X, _Y, _VX, _VY, _RADIUS = range(5)


class Movers(NamedTuple):
    zones: Zones
    keys: Array  # rising: of the tracks whose returns are no walls, as a zone stands for them


class Tracker:
    """Takes the sweeps of all sensors, in one frame. Times are in seconds, from any origin."""

    def __init__(self) -> None:
        self._tracks, self._time = np.zeros(0, TRACK), 0.0
        self._cells = empty_cells()
        self._counts = np.zeros(2, np.int64)  # of the keys and the numbers given out
        self._latest: dict[int, Sighting] = {}
        self._earlier: dict[int, deque[Sighting]] = defaultdict(deque)

    def update(self, sensor: int, beams: Beams, time: float) -> tuple[Array, Array]:
        """The keys (n, 2) of each beam's track and body, or 0; and rising, the bodies moving on."""
        elapsed, self._time = time - self._time, time
        discs = np.empty((len(self._tracks), 3))
        returns, outlines = find_outlines(beams, discs[: _discs(self._tracks, elapsed, discs)])
        look_up(self._cells, returns, outlines, time)
        known = len(self._tracks)
        tracks = np.zeros(known + len(outlines), TRACK)
        tracks[:known] = self._tracks
        count = match(returns, outlines, tracks, known, elapsed, time, np.empty((known, 2)))
        tracks, found = tracks[:count], np.zeros(len(outlines))
        now = self._sighting(sensor, beams, time)
        compared = self._compared_with(sensor, now)
        slipped = any(find_arrivals(now, returns, outlines, then, found) for then in compared)
        if find_departures(now, returns, outlines, tracks, sensor, found) or slipped:
            self._earlier[sensor], compared = deque([now]), []  # the past lies in another frame
            tracks["mark_time"], tracks["proof"], found[:] = -math.inf, 0.0, 0.0
        labels, passing = np.zeros((len(beams.reach), 2)), np.zeros(len(returns.beam), bool)
        _judge(returns, outlines, found, tracks, time, self._counts, labels, passing)
        for then in compared if passing.any() else ():
            label_arrivals(now, returns, outlines, tracks, then, labels)
        mark(self._cells, returns, passing, time)
        gone, faced = np.empty(count), np.zeros(count, bool)
        for sighting in self._latest.values():
            _mark_faced(sighting.beams, tracks, faced)
        kept, moved = _age(tracks, faced, elapsed, time, gone)
        self._tracks = tracks[:kept]
        return labels, np.sort(gone[:moved])

    def movers(self, time: float, reported: Zones) -> Movers:
        """Where they are at `time`. Those that are among the `reported` zones have none here."""
        tracks = self._tracks
        states = np.empty((len(tracks), 5))
        _states(tracks, time - self._time, time, states)
        told = find_reported(tracks, states, reported)
        told &= ~tracks["lost"]
        moving = (tracks["number"] > 0) & ~tracks["lost"]
        own = np.flatnonzero(moving & ~told)
        return Movers(_zones(tracks[own], states[own]), tracks["key"][moving | told].astype(float))

    def _sighting(self, sensor: int, beams: Beams, time: float) -> Sighting:
        last = self._latest.get(sensor, Sighting(beams, time, 0.0, 0.0))
        turn = abs(math.remainder(beams.first - last.beams.first, math.tau))
        rate = turn / (time - last.time) if time > last.time else last.turn_rate
        self._latest[sensor] = Sighting(beams, time, last.turned + turn, rate)
        return self._latest[sensor]

    def _compared_with(self, sensor: int, now: Sighting) -> list[Sighting]:
        """The sensor's newest sweeps that are old enough, or its oldest. It keeps this one too."""
        kept, time = self._earlier[sensor], now.time
        while len(kept) > 1 and time - kept[1].time >= _LOOKING_BACK[-1]:
            kept.popleft()
        times = [then.time for then in kept]
        newest = {max(bisect.bisect(times, time - age + 1e-6) - 1, 0) for age in _LOOKING_BACK}
        chosen = [kept[index] for index in sorted(newest)] if kept else []
        if not kept or time - kept[-1].time >= _KEPT_APART - 1e-6:
            kept.append(now)
        return chosen


def _zones(tracks: Array, states: Array) -> Zones:
    count, numbers, boxy = len(tracks), tracks["number"].copy(), tracks["boxy"]
    vertices = np.zeros((0, 2))
    if boxy.any():
        boxes = tracks[boxy]
        along, across = (_CORNERS * np.c_[boxes["half_length"], boxes["half_width"]][:, None]).T
        cos, sin = np.cos(boxes["axis"]), np.sin(boxes["axis"])
        along, across = along + _CORNERS[:, :1] * 1e-3, across + _CORNERS[:, 1:] * 1e-3  # some area
        vertices = np.array([cos * along - sin * across, sin * along + cos * across]).T
    return Zones(
        id=numbers,
        center=states[:, _X : _Y + 1].copy(),
        radius=states[:, _RADIUS].copy(),
        velocity=states[:, _VX : _VY + 1].copy(),
        hard=np.ones(count, bool),
        weight=np.ones(count),
        priority=np.zeros(count, np.int32),
        vertex_count=len(_CORNERS) * boxy.astype(np.int64),
        vertices=np.ascontiguousarray(vertices).reshape(-1, 2),
        name=tuple(f"mover {number}" for number in numbers.tolist()),
    )


@step
def _from_proof(track: Record) -> float:
    return math.hypot(track["x"] - track["proved_x"], track["y"] - track["proved_y"])


@step
def _promote(outline: Record, track: Record, tracks: Array, counts: Array, time: float) -> None:
    """Make the track a mover, if it is proven to be one or is one that was lost."""
    speed = math.hypot(track["vx"], track["vy"]) - math.sqrt(track["var_velocity"])
    moves = track["proof"] > _PROOF and speed > _SETTING_OFF
    if moves or (outline["round"] and track["round"]):
        recognise(track, tracks, moves)
    if not track["number"] and (moves or track["arrivals"] >= _APPEARED):
        counts[1] += 1
        track["number"] = 1 + (counts[1] - 1) % MAX_ID
        track["set_off"] = track["moved"] = time


@kernel
def _discs(tracks: Array, elapsed: float, discs: Array) -> int:
    """Where the round movers will be."""
    count = 0
    for track in tracks:
        if track["number"] and not (
            track["lost"] or track["boxy"] or is_slim(track["radius"], 0.0)
        ):
            discs[count, 0] = track["x"] + elapsed * track["vx"]
            discs[count, 1] = track["y"] + elapsed * track["vy"]
            discs[count, 2], count = track["radius"], count + 1
    return count


@kernel
def _states(tracks: Array, elapsed: float, time: float, states: Array) -> None:
    for t in range(len(tracks)):
        track = tracks[t]
        vx, vy = track["vx"], track["vy"]
        radius = WALKER if track["has_legs"] else max(track["radius"], _LEAST_RADIUS)
        radius = _ROUNDED if track["boxy"] else radius
        if is_under_way(track):
            radius += _STRAYING * max(time - track["seen"], 0.0)
        else:
            vx = vy = 0.0
        states[t, _X], states[t, _Y] = track["x"] + elapsed * vx, track["y"] + elapsed * vy
        states[t, _VX], states[t, _VY], states[t, _RADIUS] = vx, vy, radius


@kernel
def _judge(
    returns: Returns,
    outlines: Array,
    found: Array,
    tracks: Array,
    time: float,
    counts: Array,
    labels: Array,
    passing: Array,
) -> None:
    """Label each outline's returns, weigh its evidence, and make movers."""
    for o in range(len(outlines)):
        track = tracks[outlines[o]["track"]]
        if not track["key"]:
            counts[0] += 1
            track["key"] = counts[0]
        keep_body(track, counts)
        label(returns, outlines[o], track, labels)
        for k in range(outlines[o]["first"], outlines[o]["last"] + 1):
            passing[k] = track["number"] and is_under_way(track)
        track["arrivals"] = (
            track["arrivals"] + 1 if found[o] == 1.0 and is_plain(outlines[o]) else 0
        )
        if found[o]:
            track["proved"] = time
            if _from_proof(track) > _PROGRESS:
                track["proof"] += found[o]
                track["proved_x"], track["proved_y"] = track["x"], track["y"]
        if not track["number"]:
            _promote(outlines[o], track, tracks, counts, time)


@kernel
def _mark_faced(beams: Beams, tracks: Array, faced: Array) -> None:
    """Mark the tracks whose bearings lie within the sweep's."""
    half = beams.increment * len(beams.reach) / 2
    for t in range(len(tracks)):
        off = math.atan2(tracks[t]["y"] - beams.y, tracks[t]["x"] - beams.x) - beams.first - half
        faced[t] |= abs((off + math.pi) % math.tau - math.pi) <= abs(half) + abs(beams.increment)


@kernel
def _age(tracks: Array, faced: Array, elapsed: float, time: float, gone: Array) -> tuple[int, int]:
    """End movers and tracks. Returns how many are kept, and how many bodies are put in `gone`."""
    kept = moved = 0
    for t in range(len(tracks)):
        track = tracks[t]
        track["proof"] *= math.exp(-abs(elapsed) / _FADING)
        if is_under_way(track):
            track["moved"] = track["seen"]
        elif track["outline"] < 0 and track["number"]:  # it stood when it was hidden
            track["vx"] = track["vy"] = 0.0
        adrift = not track["round"] and _from_proof(track) > _SHUFFLE
        if not is_under_way(track) and (time - track["moved"] > _WAITING or adrift):
            track["number"], track["has_legs"] = 0, False
        if track["number"] and track["seen"] - track["proved"] < _ON_THE_MOVE:
            gone[moved], moved = track["body"], moved + 1
        hidden = track["number"] and not track["missed"]
        longest = _HIDDEN if faced[t] or track["lost"] else _OUT_OF_VIEW
        lasts = min(_MISSED + track["seen"] - track["set_off"], longest) if hidden else _MISSED
        track["lost"] = time - track["seen"] > lasts
        if track["number"] and track["round"]:
            lasts = RECALLED
        if track["key"] and time - track["seen"] <= lasts:
            tracks[kept], kept = track, kept + 1
    return kept, moved
