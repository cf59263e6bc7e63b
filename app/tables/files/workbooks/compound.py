"""The compound file (MS-CFB) around an xls workbook: a small file system, which olefile reads."""

import io

from app.tables.files.workbooks.worksheet import Damaged

# The header's exponent for sectors of 512 or 4,096 bytes.
_SECTOR_SIZES = (b"\x09\0", b"\x0c\0")
# Several times what the table of sectors and the directory take in the largest workbook allowed.
_INDEX_BYTES = 2**19


class _Rationed(io.BytesIO):
    """Gives out only so many bytes. olefile follows a chain of sectors as far as told, even in a circle."""

    left = _INDEX_BYTES

    def read(self, size: int | None = -1) -> bytes:
        self.left -= max(size or 0, 1)
        if self.left < 0:
            raise Damaged
        return super().read(size)


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        from olefile import OleFileIO  # Few files need it.

        if data[30:32] not in _SECTOR_SIZES:
            raise Damaged
        source, self._size = _Rationed(data), len(data)
        self._file = OleFileIO(source)
        source.left += len(data)
        # The names of the streams at the top level, in lower case.
        self.streams = {path[0].lower() for path in self._file.listdir() if len(path) == 1}

    def read(self, name: str) -> bytes:
        """One stream, after which no other can be read."""
        size = self._file.get_size(name)
        content: bytes = self._file.openstream(name).read() if size <= self._size else b""
        # Its entries refer back to it, so the file would else stay in memory until the next collection.
        self._file.fp.close()
        if len(content) < size:
            raise Damaged
        return content
