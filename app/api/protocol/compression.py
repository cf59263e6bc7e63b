"""Request bodies that come compressed."""

import codecs
import re
import zlib

from app.errors import InvalidInput, TooLarge, UnsupportedEncoding, shown

_GZIP_START = b"\x1f\x8b\x08"
_READ = {"gzip", "x-gzip", "deflate"}
_NOT_READ = {"br", "zstd", "compress", "x-compress", "bzip2", "xz"}
# Has zlib tell gzip from deflate by the header.
_EITHER_HEADER = 32 + zlib.MAX_WBITS
_CHUNK = 2**16
# Files that were compressed apart and then joined. Each costs time, however small it is.
_MOST_MEMBERS = 10_000


def is_compressed(body: bytes, content_encoding: str | None) -> bool:
    """Whether to unpack the body. Its first bytes outrank the header, which clients and proxies get wrong."""
    if body.startswith(_GZIP_START):
        return True
    if content_encoding is None or not body or _is_text(body):
        return False
    named = {name.strip() for name in content_encoding.lower().split(",")}
    if named & _NOT_READ:
        message = f"{shown(content_encoding)} cannot be read. Send the body as it is, or with gzip."
        raise UnsupportedEncoding.at("Content-Encoding", message)
    return bool(named & _READ)


def _is_text(body: bytes) -> bool:
    """Whether it starts as UTF-8 with no control characters, which packed data does not."""
    try:
        start = codecs.getincrementaldecoder("utf-8")().decode(body[:1024])
    except UnicodeDecodeError:
        return False
    return not re.search(r"[\x00-\x08\x0e-\x1f]", start)


def decompressed(body: bytes, limit: int) -> bytes:
    """The unpacked body. Unpacking stops, with a 413, as soon as the result passes `limit` bytes."""
    parts: list[bytes] = []
    place, room = 0, limit
    for _ in range(_MOST_MEMBERS):
        member = zlib.decompressobj(_EITHER_HEADER)
        while not member.eof:
            if not (chunk := body[place : place + _CHUNK]):
                raise _damaged("it ends too early")
            try:
                parts.append(member.decompress(chunk, room + 1))
            except zlib.error as error:
                raise _damaged(str(error).rpartition(": ")[2]) from None
            if (room := room - len(parts[-1])) < 0:
                message = f"Unpacked, it is larger than the {limit // 2**20} MB allowed. Send it in parts."
                raise TooLarge.at("body", message)
            place += len(chunk) - len(member.unused_data)
        if place == len(body):
            return b"".join(parts)
    raise _damaged(f"it has more than {_MOST_MEMBERS:,} members")


def _damaged(cause: str) -> InvalidInput:
    message = (
        f"It is not whole gzip or deflate data: {cause}. Compress it again, and with curl send it by "
        "--data-binary; or send it as it is, without Content-Encoding."
    )
    return InvalidInput.at("body", message, code="invalid_encoding")
