"""The settings that a bag's nodes announced, with what the user wants changed."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any, NamedTuple

from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.recorded_ticks import WINDOW
from feas_select_ros.core.settings import (
    AGGREGATOR,
    CONTROLLER,
    DECLARATIONS,
    DEFAULT_PRESET,
    GUIDE,
    PRESETS,
    SELECTOR,
    Settings,
    check_setting,
    make_settings,
)
from feas_select_ros.core.stamps import read_time
from feas_select_ros.selection import AUTO, METHODS

_PRECEDENCE = (GUIDE, CONTROLLER, SELECTOR, AGGREGATOR)  # where nodes disagree, later ones win
_IMPORTED = ("model", "method")


class SettingsChange(NamedTuple):
    """New values of one node. A live change is stamped just after the node's last tick."""

    time: int  # when it was recorded
    stamp: int
    node: str
    values: dict[str, Any]

    @property
    def needs_restart(self) -> bool:
        return not all(DECLARATIONS[name].live for name in self.values)

    def precedes(self, stamp: int, time: int) -> bool:
        """Whether it holds for the tick of this stamp, which was recorded at `time`."""
        if self.needs_restart or not self.stamp or abs(time - self.time) > WINDOW:
            return self.time <= time
        return self.stamp <= stamp


class RecordedSettings:
    """`values` holds what the nodes said first; `changes`, what they said later."""

    def __init__(self, bag: Bag, layout: Layout) -> None:
        self.notes: list[str] = []
        self.changes: list[SettingsChange] = []
        self._first: dict[str, dict[str, Any]] = {}
        latest: dict[str, dict[str, Any]] = {}
        for _, time, message in bag.messages(layout.parts("settings")):
            node, values = message.node, self._parse(message.json)
            self._first.setdefault(node, values)
            before, latest[node] = latest.get(node, values), values
            if new := {n: v for n, v in values.items() if v != before.get(n)}:
                self.changes.append(
                    SettingsChange(time, read_time(message.header.stamp), node, new)
                )
        nodes = sorted(self._first, key=_precedence)
        self.values = {name: value for node in nodes for name, value in self._first[node].items()}
        # Any recorder may have stored the bag, and the nodes' settings tell the first release.
        first_release = "gain" in self.values and "max_acceleration" not in self.values
        self.release = "0.1.0" if first_release else bag.release

    def settings(
        self, asked: Mapping[str, Any], node: str = "", changes: Iterable[SettingsChange] = ()
    ) -> Settings:
        """The settings of `node` after some `changes`, under what the user has `asked`.

        Another preset replaces all that presets decide. Only the user can name code to import.
        """
        own = self._first.get(node, {})
        values = {**self.values, **own}
        for change in changes:
            values |= {
                n: v for n, v in change.values.items() if change.node == node or n not in own
            }
        recorded_preset = values.get("preset", DEFAULT_PRESET)
        if asked.get("preset", recorded_preset) != recorded_preset:
            values = {n: v for n, v in values.items() if not any(n in p for p in PRESETS.values())}
        for name in _IMPORTED:
            if ":" in values.get(name, "") and name not in asked:
                raise ValueError(
                    f"the bag was recorded with the {name} {values[name]!r}, and a bag may not "
                    f"import code: if you trust it, repeat it with --set {name}=..."
                )
        return make_settings(values, asked)

    def as_recorded(self) -> Settings:
        """The first settings, unchecked: their model or method may not be there to import."""
        return Settings(**{**PRESETS[self.values.get("preset", DEFAULT_PRESET)], **self.values})

    def changed(self, asked: Mapping[str, Any]) -> dict[str, Any]:
        """The settings that differ at some time from the recorded ones, given what is `asked`."""
        recorded = self.as_recorded()
        pinned = {name for change in self.changes for name in change.values if name in asked}
        settings = vars(self.settings(asked))
        return {n: v for n, v in settings.items() if n in pinned or v != getattr(recorded, n)}

    def _parse(self, text: str) -> dict[str, Any]:
        """The values that this release knows. Another release may have had others."""
        try:
            given = dict(json.loads(text))
        except (ValueError, TypeError, RecursionError):
            self._note("a message on settings is not a JSON object, and was left out")
            return {}
        values = {}
        for name, value in given.items():
            try:
                if name == "method" and value not in (*METHODS, AUTO) and ":" not in str(value):
                    raise ValueError("no such method")
                values[name] = check_setting(name, value)
            except ValueError:
                self._note(f"this release does not know the setting {name!r:.60} = {value!r:.60}")
        return values

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


class SettingsInForce:
    """Follows the recorded changes through one pass over a bag."""

    def __init__(self, recorded: RecordedSettings, asked: Mapping[str, Any]) -> None:
        self._recorded, self._asked = recorded, asked
        self._made: list[SettingsChange] = []
        self._to_come = list(recorded.changes)

    def advance(self, stamp: int, time: int) -> list[SettingsChange]:
        """Make and return the changes that precede the tick of `stamp`, recorded at `time`."""
        near = takewhile(lambda change: change.time <= time + WINDOW, self._to_come)
        due = [change for change in near if change.precedes(stamp, time)]
        for change in due:
            self._to_come.remove(change)
        self._made += due
        return due

    def of(self, node: str) -> Settings:
        return self._recorded.settings(self._asked, node, self._made)


def _precedence(node: str) -> int:
    return _PRECEDENCE.index(node) if node in _PRECEDENCE else -1
