"""The settings that a bag's nodes announced, with what the user wants changed."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.core.settings import (
    AGGREGATOR,
    CONTROLLER,
    DEFAULT_PRESET,
    GUIDE,
    PRESETS,
    SELECTOR,
    Settings,
    check_setting,
    make_settings,
)
from feas_select_ros.selection import METHODS

_PRECEDENCE = (GUIDE, CONTROLLER, SELECTOR, AGGREGATOR)  # where nodes disagree, later ones win
_IMPORTED = ("model", "method")


class RecordedSettings:
    """`values` holds what each node said first; `changes`, what restarted nodes said later."""

    def __init__(self, bag: Bag, layout: Layout) -> None:
        self.notes: list[str] = []
        self.changes: list[tuple[int, dict[str, Any]]] = []  # when recorded, and the new values
        first: dict[str, dict[str, Any]] = {}
        latest: dict[str, dict[str, Any]] = {}
        for _, time, message in bag.messages(layout.parts("settings")):
            values = self._parse(message.json)
            first.setdefault(message.node, values)
            before = latest.get(message.node, values)
            latest[message.node] = values
            # Each Selection carries its own method and depth.
            new = {n: v for n, v in values.items() if v != before.get(n)}
            if new := {n: v for n, v in new.items() if n not in ("method", "depth", "budget")}:
                self.changes.append((time, new))
        order = sorted(
            first, key=lambda node: _PRECEDENCE.index(node) if node in _PRECEDENCE else -1
        )
        self.values = {name: value for node in order for name, value in first[node].items()}

    def settings(self, asked: Mapping[str, Any], changes: int = 0) -> Settings:
        """The settings after so many `changes`, under what the user has `asked`.

        Another preset replaces all that presets decide. Only the user can name code to import.
        """
        values = dict(self.values)
        for _, new in self.changes[:changes]:
            values.update(new)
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

    def changed(self, settings: Settings) -> dict[str, Any]:
        """The values in `settings` that are not those of the recording."""
        recorded = Settings(**{**PRESETS[self.values.get("preset", DEFAULT_PRESET)], **self.values})
        return {n: v for n, v in vars(settings).items() if v != getattr(recorded, n)}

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
                if name == "method" and value not in METHODS and ":" not in str(value):
                    raise ValueError("no such method")
                values[name] = check_setting(name, value)
            except ValueError:
                self._note(f"this release does not know the setting {name!r:.60} = {value!r:.60}")
        return values

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
