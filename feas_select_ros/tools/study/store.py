"""Finished runs on disk: one line of JSON each, only ever appended to."""

from __future__ import annotations

import codecs
import json
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from feas_select_ros.core.textfile import FileError
from feas_select_ros.resources import release
from feas_select_ros.tools.study.design import Run
from feas_select_ros.tools.study.records import OPENING, Record, Result, parse_record

FILE = "runs.jsonl"
_CHANGES = {
    "code": "feas_select_ros has changed",
    "your code": "your selector or model has changed",
    "scenario": "the scenario or its tracks have changed",
}


class Store:
    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self._path, self._file, self._release = path, file, release()
        self._records: dict[str, list[Record]] = defaultdict(list)
        file.seek(0)
        content = _whole_lines(file.read())
        for record in _parse(path, content):
            self._records[record.key].append(record)
        file.truncate(len(content))
        if content and not content.endswith(b"\n"):
            file.write(b"\n")

    def find(self, run: Run) -> Record | None:
        """The run's record under its present conditions, if there is one."""
        records = self._records.get(run.key, ())
        return next((record for record in records if record.conditions == run.conditions), None)

    def missing(self, runs: Sequence[Run], redo: bool) -> list[Run]:
        """The runs still to do. Without `redo`, one stored under other conditions is refused."""
        missing = [run for run in runs if self.find(run) is None]
        for run in missing:
            if run.key in self._records and not redo:
                change = _change(self._records[run.key][-1].conditions, run.conditions)
                raise ValueError(
                    f"{self._path} holds {run.key!r} from another study: {change}. Read it with "
                    "--show, choose another --out, or add --redo to repeat the runs affected"
                )
        return missing

    def add(self, run: Run, result: Result) -> None:
        record = Record(
            run.place.name,
            run.world,
            run.contender,
            run.conditions,
            result,
            self._release,
            run.rank,
        )
        self._file.write(record.line())
        self._file.flush()
        self._records[record.key].append(record)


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


def read_store(folder: Path) -> list[Record]:
    """Every record, oldest first. It changes nothing, so a study may be running there."""
    path = folder / FILE
    if not path.is_file():
        raise ValueError(f"{folder} is not a study's folder: it holds no {FILE}")
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    if not (records := _parse(path, _whole_lines(content))):
        raise ValueError(f"{path} holds no finished run")
    return records


def _parse(path: Path, content: bytes) -> list[Record]:
    records = []
    for number, line in enumerate(content.splitlines(), 1):
        try:
            records += [parse_record(line)] if line.strip() else []
        except ValueError as error:
            raise FileError(path, number, str(error)) from None
    return records


def _whole_lines(content: bytes) -> bytes:
    """`content`, less what a killed study left of its last line."""
    end = max(content.rfind(b"\n"), content.rfind(b"\r")) + 1
    tail = content[end:].rstrip(b"\0 ")  # a power cut may leave zeros
    try:
        json.loads(tail)
    except ValueError:
        if tail.startswith(OPENING) or OPENING.startswith(tail):
            return content[:end]
    return content[:end] + tail


def _change(old: dict[str, Any], new: dict[str, Any]) -> str:
    name = next(name for name in (*new, *old) if old.get(name) != new.get(name))
    return _CHANGES.get(name, f"it had {name} {old.get(name)}, and this has {new.get(name)}")
