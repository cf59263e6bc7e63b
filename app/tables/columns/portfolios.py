"""A portfolio in a row: a cell that lists its items, a column per place, or a 0/1 column per item."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import compress

from app.errors import shown
from app.tables import cells, headings
from app.tables.columns.roles import Roles
from app.tables.columns.rows import YES_OR_NO, choices, json_in, required
from app.tables.table import Column, Table

# A sign that stands inside ids more often comes later: "Na+; Cl-" is two items.
_SEPARATORS = (";", "|", " + ", ", ", "+", ",", " ")
# As Python and pandas write a list.
_SINGLE_QUOTED = re.compile(r"\['[^'\"\\]*'(, ?'[^'\"\\]*')*\]")
_PLAIN_ID = re.compile(r"\w([\w.\- ]*\w)?")
_JOINED = re.compile(r"\w ?[+;|] ?\w")
_PLACE = re.compile(r"(item|member)\d+")


def as_text(items: Sequence[str]) -> str:
    """A portfolio in one cell: "A + B", or JSON where its ids would not read back from that."""
    plain = all(_PLAIN_ID.fullmatch(item) and cells.tidied(item) == item for item in items)
    if plain and (len(items) > 1 or " " not in items[0]):
        return " + ".join(items)
    return json.dumps(list(items), ensure_ascii=False)


def is_membership(column: Column) -> bool:
    """Whether most of its cells say yes or no. The others are errors, once it is read."""
    filled = [cell.casefold() in YES_OR_NO for cell in column.cells if cell]
    return bool(column.heading) and 4 * sum(filled) > 3 * len(filled)


def lists_portfolios(column: Column) -> bool:
    """Whether cells such as "A + B" share items, which a list of items such as "Salt + pepper" does not."""
    texts = list(dict.fromkeys(column.cells[:1000]))
    separator = next((sign for sign in _SEPARATORS[:-1] if any(sign in text[1:-1] for text in texts)), ";")
    lists = [_array(text) or _parts(text, separator) for text in texts]
    items = [item for items in lists for item in items]
    return any(map(_array, texts)) or (all(items) and 4 * len(set(items)) <= 3 * len(items))


def check_items(table: Table, column: Column) -> None:
    """Among the ids of items, "A + B" may be a portfolio. Where such cells share their parts, it is one."""
    joined = [index for index, cell in enumerate(column.cells) if " + " in cell]
    # Other signs stand in many names, so they count only if every cell has one.
    is_doubtful = not joined and all(map(_JOINED.search, column.cells)) and lists_portfolios(column)
    joined = [0] if is_doubtful else joined
    if not joined:
        return
    example = shown(column.cells[joined[0]])
    remedy = f"If it is one item, set id_column to {shown(column.name)}. If not, give each item a row."
    if lists_portfolios(column) and not (is_doubtful and cells.word(column.name).startswith("item")):
        table.refuse(column, [(joined[0], f"{example} looks like a portfolio. {remedy}")])
    table.warn("assumed_items", f"{example} is taken as one item, though it may be a portfolio. {remedy}")


def claim_lists(roles: Roles) -> list[Column]:
    """The column that lists each row's items, or the columns "item 1", "item 2" and so on."""
    if roles.claim("items", (*headings.FIELDS["items"], "target")) is None:
        places = [column for column in roles.free() if _PLACE.fullmatch(cells.word(column.name))]
        if not all(map(is_membership, places)):
            roles.give("items", places)
    return roles.having("items")


def from_lists(table: Table, columns: Sequence[Column], known: Collection[str] = ()) -> list[list[str]]:
    """Each row's items. `known` holds the study's items, if there is one: they show how a cell divides."""
    if len(columns) > 1:
        return [[str(cell) for cell in row if cell] for row in zip(*(c.cells for c in columns), strict=True)]
    texts = required(table, columns[0], "the portfolio's items")
    arrays = [_array(text) for text in texts]
    joined = "\0".join(text for text, array in zip(texts, arrays, strict=True) if array is None)
    usual = next((separator for separator in _SEPARATORS if separator in joined), ";")
    lists = [array or _divided(text, usual, known) for text, array in zip(texts, arrays, strict=True)]
    if not known:
        _note_doubts(table, usual, [items for items, array in zip(lists, arrays, strict=True) if not array])
    cause = 'has an empty item. Write items as A + B, or as ["Na+", "Cl-"] if ids hold such signs.'
    faults = ((at, f"{shown(texts[at])} {cause}") for at, items in enumerate(lists) if not all(items))
    table.refuse(columns[0], faults)
    return lists


def _note_doubts(table: Table, usual: str, lists: list[list[str]]) -> None:
    """With no study to show the items, "a+b" among "b + c" may be one item or two, as may "Vitamin C"."""
    items = dict.fromkeys(item for items in lists for item in items)
    mixed = (item for item in items if any(sign in item[1:-1] for sign in ";|+,"))
    if usual == " ":
        message = "Spaces are taken to separate the items."
    elif doubtful := next(mixed, None):
        message = f"{shown(doubtful)} is taken as one item, since {shown(usual)} separates the others."
    else:
        return
    table.warn("assumed_items", f'{message} If that is wrong, write portfolios as ["A", "B C"].')


def _array(text: str) -> list[str] | None:
    if _SINGLE_QUOTED.fullmatch(text):
        text = text.replace("'", '"')
    value = json_in(text) if text.startswith("[") else None
    if isinstance(value, list) and value and all(type(item) in (str, int) for item in value):
        return list(map(str, value))
    return None


def _divided(text: str, usual: str, known: Collection[str]) -> list[str]:
    if text in known:
        return [text]
    for separator in _SEPARATORS if known else ():
        if all(part in known for part in _parts(text, separator)):
            return _parts(text, separator)
    return _parts(text, usual)


def _parts(text: str, separator: str) -> list[str]:
    return text.split() if separator == " " else [part.strip() for part in text.split(separator)]


def from_membership(table: Table, columns: Mapping[str, Column]) -> list[list[str]]:
    """Each row's items, from a column for each item. `columns` is keyed by item id."""
    remedy = "Give 1 or x where the item is in the portfolio, and 0 or nothing where it is not."
    marks = [choices(table, column, YES_OR_NO, remedy) for column in columns.values()]
    return [list(compress(columns, row)) for row in zip(*marks, strict=True)]


def without_empty(table: Table, lists: list[list[str]]) -> list[list[str]]:
    """Drops the rows with no item, such as a blank control."""
    table.skip([index for index, items in enumerate(lists) if not items], "empty_portfolio", "with no item")
    if not table.rows:
        raise table.header_error("No row has any item. Give each portfolio at least one.")
    return [items for items in lists if items]
