"""Opens a rosbag2 in any of its forms, and streams its messages."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from rosbags.rosbag2 import Reader

from feas_select_ros.bags import salvage
from feas_select_ros.bags.codec import codec
from feas_select_ros.bags.salvage import Record, Topic
from feas_select_ros.bags.writer import FORMAT, FORMAT_KEY, RELEASE_KEY

_SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")


class Message(NamedTuple):
    topic: Topic
    time: int  # when it was recorded [ns]
    value: Any


class Bag:
    """A folder, its metadata.yaml, or a bare storage file. What is not a bag is a ValueError.

    Each file says for itself how it is stored, so the metadata may be missing.
    """

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path).expanduser()
        self.release: str | None = None  # of ours that wrote it, if the metadata says
        self._notes: dict[object, str] = {}
        self._start: int | None = None
        self._scratch: Path | None = None
        self._files: list[tuple[str, Path]] = []
        self.counts: Counter[Topic] = Counter()  # of the topics that have messages
        refusals = []
        for file in self._storage_files():
            try:
                self._files.append((file.name, self._unpacked(file)))
            except ValueError as error:
                refusals.append(str(error))
        if not self._files:
            raise ValueError(refusals[0])
        self._notes.update((refusal, f"{refusal}; it was left out") for refusal in refusals)
        for name, file in self._files:
            self.counts += self._count(name, file)
        if not self.counts:
            raise ValueError("; ".join([f"{self.path} holds no messages", *self.notes]))

    @property
    def name(self) -> str:
        """The bag's name, without folders or a storage suffix."""
        path = Path(os.path.abspath(self.path))
        name = path.parent.name if path.name == "metadata.yaml" else path.name
        return re.sub(r"\.(mcap|db3)(\.zstd)?$", "", name) or "bag"

    @property
    def notes(self) -> list[str]:
        """What is wrong with the bag, as far as it has been read."""
        return list(self._notes.values())

    def records(self, wanted: Collection[Topic]) -> Iterator[Record]:
        """The undecoded messages of some topics, in the order of recording."""
        for name, file in self._files if wanted else ():
            for topic, time, data in self._read(name, file, wanted):
                yield Record(topic, time, salvage.unpack_message(data))

    def messages(self, wanted: Collection[Topic]) -> Iterator[Message]:
        """The same, decoded. Those that cannot be are left out."""
        for record in self.records(wanted):
            if (value := self.decode(record)) is not None:
                yield Message(record.topic, record.time, value)

    def decode(self, record: Record) -> Any:
        """The record's message; or None, and a note."""
        name, kind = record.topic
        try:
            return codec().decode(kind, record.data)
        except ValueError:
            note = f"messages on {name} that are not a valid {kind} were left out"
            self._notes[record.topic] = note
            return None

    def _storage_files(self) -> list[Path]:
        if not self.path.exists():
            raise ValueError(f"there is no bag at {self.path}")
        folder = self.path.parent if self.path.name == "metadata.yaml" else self.path
        if not folder.is_dir():
            return [folder]
        present = {
            f.name: f for f in folder.iterdir() if f.name.endswith(_SUFFIXES) and f.is_file()
        }
        listed = self._listed(folder / "metadata.yaml")
        if found := [present[name] for name in listed if name in present]:
            for name in sorted(set(listed) - set(present)):
                self._notes[name] = f"{name} is listed in metadata.yaml, but is missing"
            return found
        # A player leaves its decompressed copy beside the original.
        names = [name for name in present if f"{name}.zstd" not in present]
        if not names:
            inner = sorted(file.parent.name for file in folder.glob("*/metadata.yaml"))
            hint = f"; name one of the bags in it, such as {folder / inner[0]}" if inner else ""
            raise ValueError(f"{folder} is not a bag: it holds no .mcap or .db3 file{hint}")
        return [present[name] for name in sorted(names, key=_natural_order)]

    def _listed(self, metadata: Path) -> list[str]:
        """The names of the storage files, as far as the metadata can tell."""
        try:
            about = yaml.safe_load(metadata.read_bytes())["rosbag2_bagfile_information"]
            names = [Path(name).name for name in about["relative_file_paths"]]
            custom = about.get("custom_data") or {}
            version = int(custom.get(FORMAT_KEY, FORMAT))
            if FORMAT_KEY in custom:
                self.release = str(custom.get(RELEASE_KEY, "0.1.0"))  # which did not say
        except (OSError, yaml.YAMLError, LookupError, TypeError, ValueError, AttributeError):
            self._notes[metadata] = "metadata.yaml is missing or unreadable; the files were read"
            return []
        if version > FORMAT:
            raise ValueError(
                f"{self.path} is of format {version}, and this release reads up to {FORMAT}"
            )
        return names

    def _unpacked(self, file: Path) -> Path:
        """An MCAP or sqlite3 file with the contents of `file`."""
        plain = file
        if _first_bytes(file).startswith(salvage.ZSTD_MAGIC):
            if self._scratch is None:
                self._scratch = Path(tempfile.mkdtemp(prefix="feas-select-"))
                weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
            plain = self._scratch / file.stem
            salvage.unpack_file(file, plain)
        head = _first_bytes(plain)
        if head.startswith(b"#ROSBAG"):
            raise ValueError(f"{file} is a ROS 1 bag: convert it with rosbags-convert")
        if not head.startswith((salvage.MCAP_MAGIC, salvage.SQLITE_MAGIC)):
            cause = "it is neither MCAP nor sqlite3" if head else "it is empty"
            raise ValueError(f"{file} is not a bag: {cause}")
        return plain

    def _count(self, name: str, file: Path) -> Counter[Topic]:
        try:
            counts: Counter[Topic] = Counter()
            with _indexed(file) as reader:
                for connection in reader.connections:
                    counts[Topic(connection.topic, connection.msgtype)] += connection.msgcount
                self._note_start(reader.start_time)
            if counts.total():
                return counts
        except Exception:  # rosbags and its decompressors each fail in their own way
            pass
        return Counter(record.topic for record in self._scan(name, file))

    def _read(self, name: str, file: Path, wanted: Collection[Topic]) -> Iterator[Record]:
        """Through the index, which gives the order of time; from where that fails, by a scan."""
        latest, ties = -1, 0
        try:
            with _indexed(file) as reader:
                topics = {c.id: Topic(c.topic, c.msgtype) for c in reader.connections}
                chosen = [c for c in reader.connections if topics[c.id] in wanted]
                for connection, time, data in reader.messages(chosen) if chosen else ():
                    latest, ties = time, ties + 1 if time == latest else 1
                    yield Record(topics[connection.id], time, data)
            if topics:
                return
        except Exception:  # as in _count
            pass
        for record in self._scan(name, file):
            if record.topic in wanted and record.time >= latest:
                ties -= record.time == latest
                if record.time > latest or ties < 0:
                    yield record

    def _scan(self, name: str, file: Path) -> Iterator[Record]:
        is_mcap = _first_bytes(file).startswith(salvage.MCAP_MAGIC)
        last: int | None = None
        seen: set[str] = set()

        def on_problem(problem: str) -> None:
            if problem not in seen:
                seen.add(problem)
                self._notes[name, problem] = f"{name} {problem}{self._place(problem, last)}"

        for record in (salvage.scan_mcap if is_mcap else salvage.scan_sqlite)(file, on_problem):
            last = record.time
            self._note_start(last)
            yield record

    def _note_start(self, time: int) -> None:
        self._start = time if self._start is None else min(self._start, time)

    def _place(self, problem: str, time: int | None) -> str:
        if time is None or self._start is None:
            return " before its first message"
        place = f"{(time - self._start) / 1e9:.2f} s into the bag (at time {time / 1e9:.3f})"
        if problem == salvage.CUT_SHORT:
            return f": it ends {place}"
        return f" from {place}; what could not be read was left out"


@contextmanager
def _indexed(file: Path) -> Iterator[Reader]:
    """The file as rosbags opens it, or a LookupError if it has no index to trust."""
    if salvage.needs_scan(file):
        raise LookupError(file)
    with Reader(file) as reader:
        if not getattr(reader.storage, "chunks", True):
            raise LookupError(file)
        yield reader


def _first_bytes(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(16)


def _natural_order(name: str) -> list[str]:
    """So that bag_10 follows bag_9."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
