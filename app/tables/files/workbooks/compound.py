"""The compound file (MS-CFB) around an xls workbook: a small file system of chained sectors."""

import struct
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from app.tables.files.workbooks.worksheet import MOST_PARTS, Damaged, check_count

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR_BYTES = 64
_SMALL_STREAM_BYTES = 4096
# A directory entry: its name and that name's length, its two siblings and its child, its start and its size.
_ENTRY = struct.Struct("<64sH2x3I36xII4x")


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        shift, directory, self._small_table, more_tables = struct.unpack_from("<H16xI8xI4xI", data, 30)
        if shift not in (9, 12):
            raise Damaged
        self._data, self._size = data, 1 << shift
        self._count = len(data) // self._size
        self._table = _numbers(b"".join(map(self._sector, self._table_sectors(more_tables))))
        self._directory = self._chained(directory)
        self._root = self._entry(0)
        # The start and the size of each stream at the top level, by its name in lower case.
        self.streams = dict(self._top_level())

    def read(self, name: str) -> bytes:
        start, size = self.streams[name]
        if size >= _SMALL_STREAM_BYTES:
            content = self._chained(start)
        else:
            store, table = self._chained(self._root[-2]), _numbers(self._chained(self._small_table))
            step = _SMALL_SECTOR_BYTES
            content = _followed(
                start, table, len(store) // step, lambda at: store[at * step : (at + 1) * step]
            )
        if len(content) < size:
            raise Damaged
        return content[:size]

    def _sector(self, index: int) -> bytes:
        return self._data[(index + 1) * self._size : (index + 2) * self._size]

    def _chained(self, start: int) -> bytes:
        return _followed(start, self._table, self._count, self._sector)

    def _table_sectors(self, more: int) -> list[int]:
        """The sectors that say which sector follows which. The header lists the first 109."""
        needed = self._count // (self._size // 4) + 1
        sectors = _numbers(self._data[76:512])
        while more < _LAST_SECTOR and len(sectors) < needed:
            *listed, more = _numbers(self._sector(more))
            if not listed:
                raise Damaged
            sectors += listed
        return [sector for sector in sectors[:needed] if sector < _LAST_SECTOR]

    def _entry(self, index: int) -> tuple[str, int, int, int, int, int]:
        name, length, left, right, child, start, size = _ENTRY.unpack_from(
            self._directory, index * _ENTRY.size
        )
        return name[: max(length - 2, 0)].decode("utf-16-le", "replace"), left, right, child, start, size

    def _top_level(self) -> Iterator[tuple[str, tuple[int, int]]]:
        waiting, seen = [self._root[3]], set()
        while waiting:
            if (index := waiting.pop()) < _LAST_SECTOR and index not in seen:
                seen.add(index)
                check_count(len(seen), MOST_PARTS, "parts")
                name, left, right, _, start, size = self._entry(index)
                waiting += left, right
                yield name.lower(), (start, size)


def _numbers(content: bytes) -> list[int]:
    numbers: list[int] = np.frombuffer(content, "<u4", len(content) // 4).tolist()
    return numbers


def _followed(start: int, table: Sequence[int], most: int, sector: Callable[[int], bytes]) -> bytes:
    """The content of a chain of sectors. One that is longer than the file runs in a circle."""
    chain: list[int] = []
    while start < _LAST_SECTOR:
        if len(chain) > most:
            raise Damaged
        chain.append(start)
        start = table[start]
    return b"".join(map(sector, chain))
