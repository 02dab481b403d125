"""Reads rows straight from the pages of a sqlite3 file that is cut short or damaged.

SQLite walks each table from its root, and the pages that lead to the first rows are often the
last in the file. The layout is that of https://www.sqlite.org/fileformat2.html.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

Row = tuple[int, list[int | bytes | None]]  # its rowid, and its columns; text is left as bytes

_TABLE_LEAF = b"\x0d"
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}


def is_cut_short(path: Path) -> bool:
    """Whether the file is shorter than its header says."""
    with path.open("rb") as file:
        page_size, _, pages = _geometry(file)
    return path.stat().st_size < page_size * pages


def rows(path: Path) -> Iterator[Row]:
    """Every whole row of every table, in the order of the pages."""
    with path.open("rb") as file:
        page_size, usable, _ = _geometry(file)
        for number in range(2, path.stat().st_size // page_size + 1):
            file.seek((number - 1) * page_size)
            page = file.read(page_size)
            cells = int.from_bytes(page[3:5], "big") if page[:1] == _TABLE_LEAF else 0
            for cell in range(cells):
                try:
                    (start,) = struct.unpack_from(">H", page, 8 + 2 * cell)
                    yield _row(file, page, start, usable)
                except (struct.error, LookupError):
                    break


def _geometry(file: BinaryIO) -> tuple[int, int, int]:
    """The size of a page, how much of it is used, and the number of pages."""
    size, reserved, pages = struct.unpack_from(">H2xB7xI", file.read(32).ljust(32, b"\0"), 16)
    size = 65536 if size == 1 else max(512, size)
    return size, size - reserved, pages


def _row(file: BinaryIO, page: bytes, at: int, usable: int) -> Row:
    size, at = _varint(page, at)
    rowid, at = _varint(page, at)
    local = _local_size(size, usable)
    payload = bytearray(page[at : at + local])
    link, followed = page[at + local : at + local + 4], set()
    while len(payload) < size:  # the rest lies in a chain of overflow pages
        (number,) = struct.unpack(">I", link)
        file.seek(max(0, number - 1) * len(page))
        overflow = file.read(usable)
        if number < 2 or number in followed or len(overflow) < usable:
            raise LookupError(number)
        followed.add(number)
        link = overflow[:4]
        payload += overflow[4:]
    return rowid, _columns(bytes(payload[:size]))


def _local_size(size: int, usable: int) -> int:
    """How much of a row's payload stays on its own page."""
    most, least = usable - 35, (usable - 12) * 32 // 255 - 23
    if size <= most:
        return size
    fitted = least + (size - least) % (usable - 4)
    return fitted if fitted <= most else least


def _columns(payload: bytes) -> list[int | bytes | None]:
    header_end, at = _varint(payload, 0)
    values: list[int | bytes | None] = []
    start = header_end
    while at < header_end:
        code, at = _varint(payload, at)
        if code in _CONSTANTS:
            values.append(_CONSTANTS[code])
            continue
        size = (code - 12) // 2 if code >= 12 else _INTEGER_SIZES[code]
        data, start = payload[start : start + size], start + size
        values.append(data if code >= 12 else int.from_bytes(data, "big", signed=True))
    return values


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number of one to nine bytes, and where it ends."""
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    return value << 8 | data[at + 8], at + 9
