"""XML as arrays of offsets: where its elements and attributes are, for millions of them at once."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self
from xml.parsers import expat

import numpy as np

from app.tables.files.workbooks import scanning
from app.tables.files.workbooks.scanning import Bytes, Offsets
from app.tables.files.workbooks.worksheet import Damaged, Indexes, Mask

# Text in these is no part of a cell: a phonetic guide in xlsx, and a comment or a drawing in ods.
_ASIDES = ("rPh", "annotation", "frame", "custom-shape")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_MOST_SPACES = 20
_LONGEST_NAME = 1_000


@dataclass
class Spans:
    """Stretches of one XML document, such as the values of an attribute. An absent one starts at 0."""

    xml: Bytes
    starts: Offsets
    ends: Offsets

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Indexes | Mask | slice) -> "Spans":
        return Spans(self.xml, self.starts[which], self.ends[which])

    @property
    def lengths(self) -> Offsets:
        return self.ends - self.starts

    def numbers(self, *, letters: bool = False, corner: int = 0) -> Offsets:
        """The whole number in each, or -1. In a reference such as "C7" that is 7, and with `letters` 3."""
        return scanning.read_references(self.xml, self.starts, self.ends, letters, corner)

    def among(self, *words: str) -> Mask:
        found = np.zeros(len(self), bool)
        for word in words:
            alike = np.flatnonzero(self.lengths == len(word))
            for offset, byte in enumerate(word.encode()):
                alike = alike[self.xml[self.starts[alike] + offset] == byte]
            found[alike] = True
        return found

    def raw(self) -> Iterator[bytes]:
        view = self.xml.data
        return (view[a:b].tobytes() for a, b in zip(self.starts.tolist(), self.ends.tolist(), strict=True))

    def texts(self) -> list[str]:
        return list(map(text_of, self.raw()))

    def names(self) -> list[str]:
        """As `texts`, for titles and paths, which no program writes long."""
        if self.lengths.max(initial=0) > _LONGEST_NAME:
            raise Damaged
        return self.texts()


@dataclass
class Elements(Spans):
    """Elements in the document's order. As spans, they are their contents."""

    # Where the attributes of each start.
    tags: Offsets

    def __getitem__(self, which: Indexes | Mask | slice) -> Self:
        return type(self)(self.xml, self.starts[which], self.ends[which], self.tags[which])

    def attribute(self, name: str) -> Spans:
        return self.attributes(name)[0]

    def attributes(self, *names: str) -> list[Spans]:
        """The values of several attributes, found in one pass."""
        starts, ends = (np.zeros((len(names), len(self)), np.int32) for _ in range(2))
        wanted = np.array(list(map(_hash, names)))
        scanning.find_attributes(self.xml, self.tags, self.starts, wanted, starts, ends)
        return [Spans(self.xml, *bounds) for bounds in zip(starts, ends, strict=True)]

    def within(self, parent: "Elements") -> Self:
        """Those inside the first of `parent`."""
        bounds = np.array([parent.starts[0], parent.ends[0]] if len(parent) else [0, 0], np.int32)
        return self[slice(*np.searchsorted(self.tags, bounds))]

    def parents(self, candidates: "Elements") -> Offsets:
        """For each, the index of the candidate that holds it, or -1."""
        found = np.searchsorted(candidates.starts, self.tags).astype(np.int32)
        found -= 1
        if len(candidates):
            found[self.tags >= candidates.ends[found]] = -1
        return found

    def child(self, children: "Elements") -> Spans:
        """For each, the content of the one of `children` that it holds."""
        starts, ends = np.zeros(len(self) + 1, np.int32), np.zeros(len(self) + 1, np.int32)
        parents = children.parents(self)
        starts[parents], ends[parents] = children.starts, children.ends
        return Spans(self.xml, starts[:-1], ends[:-1])


class Scanned(NamedTuple):
    """The elements of each name in a stretch of XML, and how far that stretch reaches."""

    found: dict[str, Elements]
    end: int
    # How many elements are open at the end, and how many of any name there are before it.
    depth: int
    seen: int


def scanned(
    text: bytes | bytearray, names: Collection[str], *, level: int, depth: int = 0, most: int | None = None
) -> Scanned:
    """The elements of each name, in any namespace. "a|b" gives both kinds together.

    The text starts inside `depth` open elements, and is read up to the last place where at most `level`
    are open. It stops early once it has seen more than `most` elements.
    """
    xml = np.frombuffer(memoryview(text).toreadonly(), np.uint8)
    groups = [name.split("|") for name in names]
    wanted = np.array([_hash(name) for group in groups for name in group])
    room = 1 + (len(text) // 2 if most is None else min(most, len(text) // 2))
    kinds, found = np.empty(room, np.uint8), np.empty((3, room), np.int32)
    end, depth, count, seen = scanning.find_elements(xml, depth, level, wanted, kinds, found)
    if end < 0:
        raise Damaged
    kinds = np.repeat(np.arange(len(groups), dtype=np.uint8), list(map(len, groups)))[kinds[:count]]
    tags, starts, ends = found[:, :count]
    places = ((name, np.flatnonzero(kinds == kind)) for kind, name in enumerate(names))
    by_name = {name: Elements(xml, starts[at], ends[at], tags[at]) for name, at in places}
    return Scanned(by_name, end, depth, seen)


def _hash(name: str) -> int:
    return scanning.name_at(np.frombuffer(name.encode(), np.uint8), 0)[0]


def text_of(content: bytes) -> str:
    """The text that a piece of XML shows, without its markup."""
    for opening, closing in ((b"<t>", b"</t>"), (b"<text:p>", b"</text:p>")):
        if content.startswith(opening) and content.endswith(closing) and content.count(b"<") == 2:
            content = content[len(opening) : -len(closing)]
    if b"<" not in content and b"&" not in content:
        return content.decode()
    parts: list[str] = []
    path: list[str] = []

    def add(text: str) -> None:
        # Between the runs of a text, white space only indents the XML.
        is_shown = len(path) == 1 and b"</" not in content
        if (is_shown or "t" in path or "p" in path) and not any(name in _ASIDES for name in path):
            parts.append(text)

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name.rpartition(":")[2])
        if path[-1] == "p" and parts:
            add("\n")
        elif path[-1] in _SPACES:
            add(_SPACES[path[-1]] * min(int(attributes.get("text:c", 1)), _MOST_SPACES))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, add
    parser.EndElementHandler = lambda name: path.pop()
    parser.Parse(b"<cell>" + content + b"</cell>", True)
    return "".join(parts)
