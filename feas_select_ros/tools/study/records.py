"""A line of the store: one finished run. It is read without the code that made the run."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any

from feas_select_ros.tools.study.contenders import Contender

Result = dict[str, Any]

FORMAT = 1
OPENING = b'{"version": '  # of every line
_FIRST_RELEASE = "0.1.0"  # which did not name itself
_KEY = re.compile(
    r"(?P<place>.*), world (?P<world>[\d.e+-]+), (?P<preset>\w+)\+(?P<method>.+?)"
    r"(?: D=(?P<depth>\d+))?",
    re.DOTALL,
)


def run_key(place: str, world: float, contender: Contender) -> str:
    """What a run is called in the store."""
    depth = "" if contender.depth is None else f" D={contender.depth}"
    return f"{place}, world {world}, {contender.preset}+{contender.method}{depth}"


@dataclass(frozen=True)
class Record:
    place: str
    world: float  # an int is a world's index, and a float a start time
    contender: Contender
    conditions: dict[str, Any]  # all else that the result depends on
    result: Result
    release: str
    rank: int  # the contender's position in its study: runs end in any order

    @property
    def key(self) -> str:
        return run_key(self.place, self.world, self.contender)

    def line(self) -> bytes:
        head = {"version": FORMAT, "release": self.release, "run": self.key, "rank": self.rank}
        body = {"conditions": self.conditions, "result": self.result}
        return json.dumps(head | body).encode() + b"\n"


def parse_record(line: bytes) -> Record:
    """The record on a line, or a ValueError."""
    try:
        fields = json.loads(line.decode("utf-8-sig"))
        version = fields.get("version", FORMAT)
        if version == FORMAT:
            return _record(fields)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(
            "it is not a run in UTF-8 JSON; delete the line, or choose another --out"
        ) from None
    raise ValueError(f"version is {version!r}; this release reads version {FORMAT}")


def _record(fields: dict[str, Any]) -> Record:
    key, conditions, result = _KEY.fullmatch(fields["run"]), fields["conditions"], fields["result"]
    if not (
        key
        and isinstance(conditions["settings"], dict)
        and isinstance(result["zone_seconds"], int | float)
    ):
        raise ValueError("not a run")
    contender = Contender(key["preset"], key["method"], int(key["depth"]) if key["depth"] else None)
    release, rank = str(fields.get("release", _FIRST_RELEASE)), int(fields.get("rank", 0))
    world = json.loads(key["world"])
    return Record(key["place"], world, contender, conditions, result, release, rank)
