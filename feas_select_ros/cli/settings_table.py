"""Prints the table of settings for docs/interfaces.md: ``python -m`` this module."""

from __future__ import annotations

import json

from feas_select_ros.core.settings import (
    AGGREGATOR,
    CONTROLLER,
    DECLARATIONS,
    GUIDE,
    PRESETS,
    SELECTOR,
    SIM_ROBOT,
)

_LETTERS = {AGGREGATOR: "A", SELECTOR: "S", CONTROLLER: "C", GUIDE: "G", SIM_ROBOT: "R"}


def settings_table() -> str:
    lines = ["| Name | Default | Values | Nodes | Meaning |", "|---" * 5 + "|"]
    for name, declared in DECLARATIONS.items():
        plain = isinstance(declared.default, (bool, str, tuple)) and not declared.choices
        cells = (
            f"`{name}`",
            f"{_literal(declared.default)} {declared.unit}".strip(),
            "" if plain else declared.allowed().removeprefix("a number "),
            "".join(_LETTERS[node] for node in _LETTERS if node in declared.nodes),
            declared.description + " **Live.**" * declared.live,
        )
        lines.append(f"| {' | '.join(cells)} |")
    paper = ", ".join(f"`{name}` {_literal(value)}" for name, value in PRESETS["paper"].items())
    return "\n".join([*lines, "", f"The `paper` preset sets {paper}."])


def _literal(value: object) -> str:
    return f"`{value if value and isinstance(value, str) else json.dumps(value)}`"


if __name__ == "__main__":
    print(settings_table())
