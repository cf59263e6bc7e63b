"""The zip archive of XML parts that an xlsx or ods file is."""

import codecs
import io
import zipfile
from collections.abc import Iterator

from app.tables.files.workbooks import markup, worksheet
from app.tables.files.workbooks.markup import Elements
from app.tables.files.workbooks.scanning import DEEPEST
from app.tables.files.workbooks.worksheet import MOST_PARTS, Damaged, check_count

# Of all the parts that are held in memory whole: an ods file's content, or an xlsx file's styles and links.
MOST_HELD_BYTES = 80 * 2**20
MOST_HELD_ELEMENTS = 1_500_000

_CHUNK_BYTES = 2**20
_START_BYTES = 2**16
_MOST_CELL_BYTES = 4 * 2**20
_DIRECTORY_ENTRY = b"PK\x01\x02"


class Archive:
    """Gives the XML elements of its parts by name, and refuses what would unpack too large.

    A part that is absent has no elements.
    """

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
        self._held_bytes = self._held_elements = 0
        # By path, so that a part counts once however often it is read.
        self._seen: dict[str, int] = {}

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._parts

    def start(self, path: str, *names: str) -> dict[str, Elements]:
        """The elements at the start of a part."""
        return markup.scanned(next(self._chunks(path, _START_BYTES), b""), names, level=DEEPEST).found

    def whole(self, path: str, *names: str) -> dict[str, Elements]:
        """All the elements of a part at once."""
        xml = bytearray()
        for chunk in self._chunks(path, _CHUNK_BYTES):
            self._held_bytes += len(chunk)
            check_count(self._held_bytes / 2**20, MOST_HELD_BYTES // 2**20, f"MB of XML in {path[:100]}")
            xml += chunk
        found, end, _, seen = markup.scanned(
            xml, names, level=0, most=MOST_HELD_ELEMENTS - self._held_elements
        )
        self._held_elements += seen
        check_count(self._held_elements, MOST_HELD_ELEMENTS, f"XML elements in {path[:100]}")
        if end < len(xml):
            raise Damaged
        return found

    def pieces(self, path: str, *names: str, level: int) -> Iterator[dict[str, Elements]]:
        """The elements of a part, a piece at a time. One that lies inside `level` others is never cut."""
        rest, depth, self._seen[path] = b"", 0, 0
        for chunk in self._chunks(path, _CHUNK_BYTES):
            check_count(len(rest) / 2**20, _MOST_CELL_BYTES // 2**20, "MB in one cell")
            rest += chunk
            found, end, depth, seen = markup.scanned(rest, names, level=level, depth=depth)
            self._seen[path] += seen
            count = self._held_elements + sum(self._seen.values())
            check_count(count, worksheet.MOST_ELEMENTS, "XML elements (about 2 million cells)")
            rest = rest[end:]
            yield found
        if rest or depth:
            raise Damaged

    def _chunks(self, path: str, size: int) -> Iterator[bytes]:
        """A part's text, in UTF-8."""
        if path not in self:
            return
        with self._zip.open(self._parts[path.lower()]) as stream:
            chunk = stream.read(size)
            is_utf16 = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            decoder = codecs.getincrementaldecoder("utf-16")()
            while chunk:
                yield decoder.decode(chunk).encode() if is_utf16 else chunk
                chunk = stream.read(size)
