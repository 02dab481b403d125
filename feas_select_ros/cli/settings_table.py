"""Prints the table of settings for docs/interfaces.md: ``python -m`` this module."""

from __future__ import annotations

import json

from feas_select_ros.core.settings import DECLARATIONS, PRESETS


def settings_table() -> str:
    lines = ["| Name | Default | `paper` | Values | Nodes | Meaning |", "|---" * 6 + "|"]
    for name, declared in DECLARATIONS.items():
        paper = PRESETS["paper"].get(name)
        cells = (
            f"`{name}`",
            f"{_literal(declared.default)} {declared.unit}".strip(),
            "" if paper is None else _literal(paper),
            declared.allowed().removeprefix("a number "),
            ", ".join(node.split("_")[-1] for node in declared.nodes),
            declared.description + " May be changed while running." * declared.live,
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _literal(value: object) -> str:
    return f"`{value if value and isinstance(value, str) else json.dumps(value)}`"


if __name__ == "__main__":
    print(settings_table())
