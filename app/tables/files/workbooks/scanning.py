"""The compiled loops behind `markup`. Each makes one pass over bytes, and builds no Python object.

The innermost loops index with unsigned numbers, which spares Numba its test for a negative index.
They compare a byte twice, since `in` makes a loop of its own.
"""

import numpy as np
from numpy.typing import NDArray

from app.engine.numerics.compiled import compiled

Bytes = NDArray[np.uint8]
Offsets = NDArray[np.int32]

BYTES = "Array(u1, 1, 'C', readonly=True)"
LARGEST = 2**31 - 1
DEEPEST = 256
_OPEN, _CLOSE, _SLASH, _COLON, _EQUALS, _SPACE, _BANG, _QUERY, _DASH = b"<>/:= !?-"
_QUOTE, _APOSTROPHE, _OPEN_BRACKET, _CLOSE_BRACKET, _ZERO, _NINE, _A, _Z = b"\"'[]09AZ"


@compiled(f"UniTuple(i8, 2)({BYTES}, i8)")
def name_at(xml: Bytes, at: int) -> tuple[int, int]:
    """A hash of the name that starts here, without its namespace prefix; and where the name ends."""
    code = 0
    while at < len(xml):
        byte = xml[np.uint64(at)]
        if byte <= _SPACE or byte in (_CLOSE, _SLASH, _EQUALS):
            break
        code = 0 if byte == _COLON else (code * 131 + byte) & 0xFFFFFFFFFFFF
        at += 1
    return code, at


@compiled(f"i8({BYTES}, i8, u1)")
def _next(xml: Bytes, at: int, byte: int) -> int:
    while at < len(xml) and xml[np.uint64(at)] != byte:
        at += 1
    return at


@compiled(f"i8({BYTES}, i8)")
def _end_of_tag(xml: Bytes, at: int) -> int:
    while at < len(xml):
        byte = xml[np.uint64(at)]
        if byte == _CLOSE:
            break
        at += 1
        if byte == _QUOTE or byte == _APOSTROPHE:  # noqa: SIM109
            while at < len(xml) and xml[np.uint64(at)] != byte:
                at += 1
            at += 1
    return at


@compiled(f"i8({BYTES}, i8, u1)")
def _end_of_aside(xml: Bytes, at: int, doubled: int) -> int:
    """The end of a comment or of CDATA: a sign twice, and then ">"."""
    at = _next(xml, at, _CLOSE)
    while at < len(xml) and not (xml[at - 1] == doubled and xml[at - 2] == doubled):
        at = _next(xml, at + 1, _CLOSE)
    return at


@compiled(f"UniTuple(i8, 4)({BYTES}, i8, i8, i8[::1], u1[::1], i4[:, ::1])")
def find_elements(
    xml: Bytes, depth: int, level: int, wanted: NDArray[np.int64], kinds: Bytes, found: Offsets
) -> tuple[int, int, int, int]:
    """Notes each element whose name has a wanted hash, in XML that starts inside `depth` open elements.

    `kinds` gets each one's index in `wanted`. The rows of `found` get where its attributes start, and where
    its content starts and ends. It stops once it has seen as many elements as `kinds` has room for.

    Returns the last place at which no more than `level` elements were open, the depth there, and how many
    elements were noted and seen before it. The place is -1 if the XML is damaged. A document type counts as
    damage, since its entities could hide any size.
    """
    count = seen = 0
    opened = np.full(DEEPEST, -1, np.int64)
    at = _next(xml, 0, _OPEN)
    reached = (at, depth, 0, 0)
    while at + 2 < len(xml):
        sign, start = xml[at + 1], at
        if sign == _BANG:
            if xml[at + 2] not in (_DASH, _OPEN_BRACKET):
                return -1, 0, 0, 0
            at = _end_of_aside(xml, at, _DASH if xml[at + 2] == _DASH else _CLOSE_BRACKET)
        elif sign in (_SLASH, _QUERY):
            at = _next(xml, at, _CLOSE)
            if sign == _SLASH and at < len(xml):
                depth -= 1
                if depth >= 0 and opened[depth] >= 0:
                    found[2, opened[depth]] = start
        else:
            if seen == len(kinds):
                return reached[0], reached[1], reached[2], seen
            code, attributes = name_at(xml, at + 1)
            at = _end_of_tag(xml, attributes)
            seen, opened[depth] = seen + 1, -1
            for kind in range(len(wanted)):
                if wanted[kind] == code:
                    kinds[count], opened[depth] = kind, count
                    found[0, count], found[1, count], found[2, count] = attributes, at + 1, at + 1
                    count += 1
                    break
            depth += xml[at - 1] != _SLASH
        if at >= len(xml):
            break
        if not 0 <= depth < DEEPEST:
            return -1, 0, 0, 0
        at = _next(xml, at + 1, _OPEN)
        if depth <= level:
            reached = (at, depth, count, seen)
    return reached


@compiled(f"void({BYTES}, i4[::1], i4[::1], i8[::1], i4[:, ::1], i4[:, ::1])")
def find_attributes(
    xml: Bytes, firsts: Offsets, lasts: Offsets, wanted: NDArray[np.int64], starts: Offsets, ends: Offsets
) -> None:
    """For each tag, from `firsts` to `lasts`, notes where each wanted attribute's value starts and ends."""
    for index in range(len(firsts)):
        at, last, missing = int(firsts[index]), int(lasts[index]), len(wanted)
        while at < last and missing:
            code = byte = 0
            while at < last:
                byte = xml[np.uint64(at)]
                if byte == _QUOTE or byte == _APOSTROPHE:  # noqa: SIM109
                    break
                if byte > _SPACE and byte != _EQUALS:
                    code = 0 if byte == _COLON else (code * 131 + byte) & 0xFFFFFFFFFFFF
                at += 1
            start = at = at + 1
            while at < last and xml[np.uint64(at)] != byte:
                at += 1
            for kind in range(len(wanted)):
                if code == wanted[kind] and at < last:
                    starts[kind, index], ends[kind, index] = start, at
                    missing -= 1
            at += 1


@compiled(f"i4[::1]({BYTES}, i4[::1], i4[::1], b1, i8)")
def read_references(xml: Bytes, starts: Offsets, ends: Offsets, letters: bool, which: int) -> Offsets:
    """The number in each text such as "12" or "AB12", or with `letters` its column, counted from 1.

    In a range such as "A1:B2", `which` is 0 for the first corner and 1 for the second. -1 stands for none.
    """
    numbers = np.full(len(starts), -1, np.int32)
    for index in range(len(starts)):
        number, corner = -1, 0
        for at in range(starts[index], ends[index]):
            byte = int(xml[at])
            corner += byte == _COLON
            if corner == which and letters and _A <= byte <= _Z:
                number = min(max(number, 0) * 26 + byte - _A + 1, LARGEST)
            elif corner == which and not letters and _ZERO <= byte <= _NINE:
                number = min(max(number, 0) * 10 + byte - _ZERO, LARGEST)
            elif not (_A <= byte <= _Z or _ZERO <= byte <= _COLON or byte <= _SPACE):
                break
        numbers[index] = number
    return numbers


@compiled("void(i4[::1], i4[::1], i4[::1])")
def count_on(places: Offsets, steps: Offsets, groups: Offsets) -> None:
    """Replaces each place of -1 by the place before it plus that one's step. Each group starts at 1."""
    following = 1
    for index in range(len(places)):
        if index and groups[index] != groups[index - 1]:
            following = 1
        if places[index] < 0:
            places[index] = following
        following = min(int(places[index]) + int(steps[index]), LARGEST)
