"""The zip archive of XML parts that an xlsx or ods file is."""

import codecs
import io
import zipfile

import numpy as np

from app.tables.files.workbooks import markup, worksheet
from app.tables.files.workbooks.markup import Elements
from app.tables.files.workbooks.worksheet import MOST_PARTS, Damaged, check_count

_CHUNK_BYTES = 2**18
_DIRECTORY_ENTRY = b"PK\x01\x02"


class Archive:
    """Refuses what would unpack too large, and counts the XML elements of all the parts that are read."""

    def __init__(self, data: bytes) -> None:
        # Counted in the bytes, since merely listing a million parts takes many seconds.
        check_count(data.count(_DIRECTORY_ENTRY), MOST_PARTS, "parts")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        # zipfile hands out no more than a part's stated size.
        megabytes = sum(part.file_size for part in parts) / 2**20
        check_count(megabytes, worksheet.MOST_UNPACKED_BYTES // 2**20, "MB when unpacked")
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise Damaged("Workbooks are deflated; other methods unpack with no bound.")
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        self._elements = 0

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._parts

    def start_of(self, path: str) -> bytes:
        """The first quarter megabyte of a part, in UTF-8; nothing if there is no such part."""
        if path not in self:
            return b""
        with self._zip.open(self._parts[path.lower()]) as stream:
            start = stream.read(_CHUNK_BYTES)
        return start.decode("utf-16", "ignore").encode() if _is_utf16(start) else start

    def elements(self, path: str, *names: str, only_start: bool = False) -> dict[str, Elements]:
        """A part's elements of these names. A part that is absent has none."""
        if only_start or path not in self:
            start = self.start_of(path)
            return markup.elements(np.frombuffer(start, np.uint8), start.count(b"<"), names, whole=False)
        before, xml = self._elements, bytearray()
        decoder = codecs.getincrementaldecoder("utf-16")() if self._is_utf16(path) else None
        with self._zip.open(self._parts[path.lower()]) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                chunk = decoder.decode(chunk).encode() if decoder else chunk
                self._elements += _count_elements(chunk)
                check_count(self._elements, worksheet.MOST_ELEMENTS, "XML elements (about 2 million cells)")
                xml += chunk
        view = np.frombuffer(memoryview(xml).toreadonly(), np.uint8)
        return markup.elements(view, self._elements - before, names)

    def _is_utf16(self, path: str) -> bool:
        with self._zip.open(self._parts[path.lower()]) as stream:
            return _is_utf16(stream.read(2))


def _is_utf16(start: bytes) -> bool:
    return start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def _count_elements(chunk: bytes) -> int:
    signs = np.frombuffer(chunk + b" ", np.uint8)
    return int(np.count_nonzero((signs[:-1] == ord("<")) & (signs[1:] != ord("/"))))
