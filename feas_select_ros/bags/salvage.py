"""Reads a storage file from its start, for as far as it goes.

rosbags reads by the index, which a recorder that was killed, or a copy that was cut short, lacks.
The mcap library reads without one, but loses the chunk that is cut and all after a damaged one.
"""

from __future__ import annotations

import io
import shutil
import sqlite3
import struct
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import BinaryIO, NamedTuple

import lz4.frame

from feas_select_ros.bags import sqlite_pages

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MCAP_MAGIC = b"\x89MCAP0\r\n"
SQLITE_MAGIC = b"SQLite format 3\0"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6  # MCAP's opcodes
CUT_SHORT, DAMAGED = "is cut short", "is damaged"


class Topic(NamedTuple):
    name: str
    kind: str  # its type, as package/msg/Name


class Record(NamedTuple):
    topic: Topic
    time: int  # when it was recorded [ns]
    data: bytes


OnProblem = Callable[[str], None]


def unpack_message(data: bytes) -> bytes:
    """A message's CDR. No CDR begins as zstd does, so this needs no metadata."""
    try:
        return zstd.decompress(data) if data[:4] == ZSTD_MAGIC else data
    except zstd.ZstdError:
        return data  # and it is reported where it fails to decode


def unpack_file(source: Path, target: Path) -> None:
    """Decompress as much of a zstd file as there is. A lost end shows when `target` is read."""
    with zstd.open(source, "rb") as packed, target.open("wb") as plain:
        try:
            while block := packed.read1(2**16):
                plain.write(block)
        except (EOFError, zstd.ZstdError):
            return


def scan_mcap(path: Path, on_problem: OnProblem) -> Iterator[Record]:
    """The messages in file order. A damaged chunk is skipped; a cut one gives what it holds."""
    kinds: dict[int, str] = {}
    channels: dict[int, Topic] = {}
    for opcode, body in _all_records(path, on_problem):
        try:
            if opcode == _SCHEMA:
                kinds[_number(body, 0, "H")] = _text(body, 2)
            elif opcode == _CHANNEL:
                kind = kinds.get(_number(body, 2, "H"), "")
                channels[_number(body, 0, "H")] = Topic(_text(body, 4), kind)
            elif opcode == _MESSAGE:
                yield Record(channels[_number(body, 0, "H")], _number(body, 6, "Q"), body[22:])
        except (struct.error, KeyError):
            on_problem(DAMAGED)


def _all_records(path: Path, on_problem: OnProblem) -> Iterator[tuple[int, bytes]]:
    """The whole records of the file and of its chunks."""
    with path.open("rb") as file:
        file.seek(len(MCAP_MAGIC))
        for opcode, body, whole in _records(file, path.stat().st_size):
            if opcode == _FOOTER:
                return
            if opcode == _CHUNK:
                inner = _open_chunk(body, whole, on_problem)
                yield from ((o, b) for o, b, ok in _records(io.BytesIO(inner), len(inner)) if ok)
            elif whole:
                yield opcode, body
    on_problem(CUT_SHORT)


def _records(file: BinaryIO, end: int) -> Iterator[tuple[int, bytes, bool]]:
    """Each record's opcode and body, and whether all of the body is there."""
    while len(head := file.read(9)) == 9 and head[0]:  # a power cut can leave zeros
        size = _number(head, 1, "Q")
        body = file.read(min(size, end - file.tell()))
        yield head[0], body, len(body) == size


def _open_chunk(body: bytes, whole: bool, on_problem: OnProblem) -> bytes:
    try:
        size, checksum = struct.unpack_from("<QI", body, 16)
        compression = _text(body, 28)
        packed = body[40 + len(compression) :]
        if compression == "zstd":
            packed = zstd.ZstdDecompressor().decompress(packed)
        elif compression == "lz4":
            packed = lz4.frame.LZ4FrameDecompressor().decompress(packed)
        elif compression:
            raise RuntimeError(compression)
        if not whole or (len(packed) == size and checksum in (0, zlib.crc32(packed))):
            return packed
    except (struct.error, RuntimeError, zstd.ZstdError):
        pass
    if whole:
        on_problem(DAMAGED)
    return b""


def _number(data: bytes, offset: int, code: str) -> int:
    return int(struct.unpack_from(f"<{code}", data, offset)[0])


def _text(data: bytes, offset: int) -> str:
    return data[offset + 4 : offset + 4 + _number(data, offset, "I")].decode(errors="replace")


def needs_scan(path: Path) -> bool:
    """Whether rosbags would read this file without complaint, and wrongly."""
    with path.open("rb") as file:
        is_sqlite = file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC
    return is_sqlite and (_write_ahead_log(path) is not None or sqlite_pages.is_cut_short(path))


def scan_sqlite(path: Path, on_problem: OnProblem) -> Iterator[Record]:
    """The messages in the order of writing: through SQLite, and where that fails, page by page."""
    done, cut = 0, sqlite_pages.is_cut_short(path)
    if not cut or _write_ahead_log(path):
        try:
            for rowid, record in _query(path):
                done = rowid
                yield record
            return
        except sqlite3.DatabaseError:
            if not cut:
                on_problem(DAMAGED)
    topics = {}
    for rowid, columns in sqlite_pages.rows(path):
        match columns:
            case [None, bytes(name), bytes(kind), b"cdr", *_]:
                topics[rowid] = Topic(name.decode(errors="replace"), kind.decode(errors="replace"))
    for rowid, columns in sqlite_pages.rows(path):
        match columns:
            case [None, int(topic), int(time), bytes(data)] if topic in topics and rowid > done:
                yield Record(topics[topic], time, data)
    if cut:
        on_problem(CUT_SHORT)


def _query(path: Path) -> Iterator[tuple[int, Record]]:
    with ExitStack() as stack:
        address = f"{path.resolve().as_uri()}?immutable=1"
        if log := _write_ahead_log(path):  # reading it changes the files, so read copies
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            shutil.copyfile(log, Path(folder, log.name))
            address = shutil.copyfile(path, Path(folder, path.name)).as_uri()
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        named = database.execute("SELECT id, name, type FROM topics")
        topics = {number: Topic(str(name), str(kind)) for number, name, kind in named}
        for rowid, topic, time, data in database.execute(
            "SELECT id, topic_id, timestamp, data FROM messages ORDER BY id"
        ):
            if topic in topics and isinstance(time, int) and isinstance(data, bytes):
                yield rowid, Record(topics[topic], time, data)


def _write_ahead_log(path: Path) -> Path | None:
    """The file in which a killed recorder left its last messages, if there is one."""
    log = path.with_name(f"{path.name}-wal")
    return log if log.is_file() and log.stat().st_size else None
