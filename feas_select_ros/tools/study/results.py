"""Records sorted into places and contenders. The tables and figures need nothing else."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any

from feas_select_ros.tools.study.contenders import BEST_PATH, Contender
from feas_select_ros.tools.study.records import Record
from feas_select_ros.tools.study.statistics import Estimate, estimates

_CODE = ("code", "your code")  # the conditions that belong to a contender, and not to its place


@dataclass
class Entry:
    """One contender's runs in one place, in the order of the worlds."""

    label: str
    records: list[Record]

    @property
    def contender(self) -> Contender:
        return self.records[0].contender

    @property
    def is_limit(self) -> bool:
        return self.contender.method == BEST_PATH

    @cached_property
    def figures(self) -> dict[str, Estimate]:
        return estimates([record.result for record in self.records])

    def column(self, name: str) -> list[Any]:
        return [record.result[name] for record in self.records if name in record.result]

    def histogram(self) -> Counter[int]:
        """Ticks by the percentage of soft rows that they dropped."""
        return sum((Counter(dict(bins)) for bins in self.column("drop_histogram")), Counter())


@dataclass
class Group:
    """The entries of one place, all under the same conditions."""

    name: str
    seed: int | None  # of random worlds
    settings: dict[str, Any]  # those given for all contenders
    entries: list[Entry]
    remark: str = ""  # what tells it from the other groups

    @property
    def zones(self) -> int | None:
        return None if self.seed is None else _zones(self.name)

    @property
    def worlds(self) -> set[float]:
        return {record.world for entry in self.entries for record in entry.records}

    def title(self) -> str:
        count, parts = len(self.worlds), [self.name]
        plural = "s" * (count != 1)
        if self.seed is not None:
            parts += [f"{count} world{plural}", f"seed {self.seed}"]
        elif any(isinstance(world, float) for world in self.worlds):
            parts += [f"{count} start time{plural}"]
        return ", ".join(filter(None, [*parts, self.remark]))


class Results:
    """Groups and entries stand in the order of their first records."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.runs = len(records)
        self.releases = sorted({record.release for record in records})
        contenders = list({record.contender for record in records})
        self.groups = [_group(part, contenders) for part in _split(records, _place_of)]
        first = self.groups[0].settings
        self.settings = {
            name: value
            for name, value in first.items()
            if all(group.settings.get(name) == value for group in self.groups)
        }
        for group in self.groups:
            own = {k: v for k, v in group.settings.items() if k not in self.settings}
            group.remark = ", ".join(f"{name}={value}" for name, value in own.items())

    @property
    def entries(self) -> list[Entry]:
        return [entry for group in self.groups for entry in group.entries]

    @property
    def sweeps(self) -> list[list[Group]]:
        """Random worlds that differ only in their size."""
        sweeps = defaultdict(list)
        for group in self.groups:
            if group.seed is not None:
                sweeps[group.seed, group.remark, _kind(group.name)].append(group)
        return list(sweeps.values())

    @property
    def featured(self) -> list[Group]:
        """The groups that get tables: each sweep's largest size, and each file."""
        files = [group for group in self.groups if group.seed is None]
        return [*(sweep[-1] for sweep in self.sweeps), *files]


def newest(records: Sequence[Record]) -> list[Record]:
    """Each run's latest record, in the order of a study that asks for them all."""
    latest = list({record.key: record for record in records}.values())
    places = _split(latest, lambda record: record.place)
    random = [part for part in places if "seed" in part[0].conditions]
    random.sort(key=lambda part: (_kind(part[0].place), _zones(part[0].place)))
    files = [part for part in places if "seed" not in part[0].conditions]
    return [record for part in (*random, *files) for record in _by_contender(part)]


def _kind(name: str) -> str:
    return name.partition(",")[2]


def _zones(name: str) -> int:
    """The size of random worlds, which begins their name."""
    return int(name.split()[0])


def _by_contender(records: Sequence[Record]) -> list[Record]:
    """Where ranks do not tell, the contender whose runs usually ended first comes first."""
    turns = defaultdict(list)
    for world in _split(records, lambda record: record.world):
        for turn, record in enumerate(world):
            turns[record.contender].append(turn)
    ranks = {record.contender: record.rank for record in records}
    order = {who: (who.method == BEST_PATH, ranks[who], fmean(turns[who])) for who in turns}
    return sorted(records, key=lambda record: order[record.contender])


def _split(records: Iterable[Record], key: Callable[[Record], Hashable]) -> list[list[Record]]:
    parts = defaultdict(list)
    for record in records:
        parts[key(record)].append(record)
    return list(parts.values())


def _place_of(record: Record) -> str:
    conditions = {k: v for k, v in record.conditions.items() if k not in _CODE}
    # A contender that has a depth of its own is stored without the depth given for all.
    conditions["settings"] = {k: v for k, v in conditions["settings"].items() if k != "depth"}
    return json.dumps([record.place, conditions], sort_keys=True)


def _group(records: Sequence[Record], contenders: Sequence[Contender]) -> Group:
    parts = _split(records, lambda r: (r.contender, json.dumps(r.conditions, sort_keys=True)))
    variants = Counter(part[0].contender for part in parts)
    entries = []
    for part in parts:
        first = part[0]
        label = first.contender.label(contenders)
        if variants[first.contender] > 1:  # only some of its runs were repeated
            label += f" (code {''.join(str(first.conditions.get(name))[:4] for name in _CODE)})"
        entries.append(Entry(label, sorted(part, key=lambda record: record.world)))
    settings = max((record.conditions["settings"] for record in records), key=len)
    return Group(records[0].place, records[0].conditions.get("seed"), settings, entries)
