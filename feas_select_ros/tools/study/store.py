"""Finished runs on disk: one line of JSON each, only ever appended to."""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from feas_select_ros.core.textfile import FileError
from feas_select_ros.tools.study.design import Run
from feas_select_ros.tools.study.measure import Result

FORMAT = 1
FILE = "runs.jsonl"
_OPENING = b'{"version": '
_FIELDS = {"run": str, "conditions": dict, "result": dict}
_CHANGES = {
    "code": "feas_select_ros has changed",
    "your code": "your selector or model has changed",
    "scenario": "the scenario or its tracks have changed",
}


class Store:
    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self._path, self._file = path, file
        self._records: dict[str, list[dict[str, Any]]] = defaultdict(list)
        file.seek(0)
        content = file.read()
        *lines, tail = content.split(b"\n")
        for number, line in enumerate(lines, 1):
            if line.strip():
                self._remember(self._parse(line, number))
        if _is_cut_short(tail):
            file.truncate(len(content) - len(tail))
        else:
            self._remember(self._parse(tail, len(lines) + 1))
            file.write(b"\n")

    def result(self, run: Run) -> Result | None:
        """The run's result under its present conditions, if there is one."""
        records = self._records.get(run.key, ())
        return next((r["result"] for r in records if r["conditions"] == run.conditions), None)

    def missing(self, runs: Sequence[Run], redo: bool) -> list[Run]:
        """The runs still to do. Without `redo`, one stored under other conditions is refused."""
        missing = [run for run in runs if self.result(run) is None]
        for run in missing:
            if run.key in self._records and not redo:
                change = _change(self._records[run.key][-1]["conditions"], run.conditions)
                raise ValueError(
                    f"{self._path} holds {run.key!r} from another study: {change}. "
                    "Choose another --out, or add --redo to repeat the runs that this affects"
                )
        return missing

    def add(self, run: Run, result: Result) -> None:
        record = {"version": FORMAT, "run": run.key, "conditions": run.conditions, "result": result}
        self._file.write(json.dumps(record).encode() + b"\n")
        self._file.flush()
        self._remember(record)

    def _remember(self, record: dict[str, Any]) -> None:
        self._records[record["run"]].append(record)

    def _parse(self, line: bytes, number: int) -> dict[str, Any]:
        try:
            record = json.loads(line.decode("utf-8-sig"))
        except ValueError:
            record = None
        if isinstance(record, dict) and record.get("version", FORMAT) != FORMAT:
            cause = f"version is {record['version']!r}; this release reads version {FORMAT}"
            raise FileError(self._path, number, cause)
        if not isinstance(record, dict) or not all(
            isinstance(record.get(name), kind) for name, kind in _FIELDS.items()
        ):
            cause = "it is not a run in UTF-8 JSON; delete the line, or choose another --out"
            raise FileError(self._path, number, cause)
        return record


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """The folder's store, for this process alone."""
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / FILE, "a+b") as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"another study is writing to {folder}") from None
        yield Store(folder / FILE, file)


def _is_cut_short(tail: bytes) -> bool:
    """Whether what follows the last newline is nothing, or what a killed study left of a line."""
    tail = tail.strip(b"\0 \r")  # a power cut may leave zeros
    try:
        json.loads(tail)
    except ValueError:
        return tail.startswith(_OPENING) or _OPENING.startswith(tail)
    return False


def _change(old: dict[str, Any], new: dict[str, Any]) -> str:
    name = next(name for name in (*new, *old) if old.get(name) != new.get(name))
    return _CHANGES.get(name, f"it had {name} {old.get(name)}, and this has {new.get(name)}")
