"""Finds the target that each row of results is about."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.engine.types import Level
from app.errors import shown
from app.schemas.fields import TargetName
from app.tables import cells, headings, levels
from app.tables.columns import evidence, gaps, portfolios, results, rows
from app.tables.columns.roles import Roles
from app.tables.conditions import Conditions
from app.tables.outline import Outline
from app.tables.table import Column, listed, names
from app.tables.values import naming, numbers
from app.tables.writing import feature_heading

_SAMPLED_IDS = 20


class Matcher:
    """Claims the columns that name targets, and then reads them."""

    def __init__(self, roles: Roles, outline: Outline) -> None:
        self._roles, self._table, self._outline = roles, roles.table, outline
        self._traits: dict[str, Column] = {}
        if outline.kind == "portfolio":
            self._claim_portfolio()
        else:
            self._claim_traits()
            self._claim_id()

    @property
    def column(self) -> Column | None:
        """The column that holds the whole target, if one does."""
        found = self._roles.having("id", "items")
        return found[0] if len(found) == 1 else None

    @property
    def factor_columns(self) -> Mapping[str, Column]:
        return self._traits if self._outline.factors else {}

    @property
    def _absent(self) -> list[str]:
        """The traits that have no column, and cannot be taken for granted."""
        implied = {name for name, factor in self._outline.factors.items() if factor.default is not None}
        return [name for name in self._outline.names if name not in self._traits and name not in implied]

    def fill_gaps(self, choice: str | None) -> None:
        """Fills the empty cells that name a target. One may mean "none" only where the study has that."""
        if self._outline.kind == "portfolio":
            return
        if column := self.column:
            gaps.fill(self._table, [column], [column] if gaps.NONE in self._outline.places else [], choice)
            return
        traits = {name: one.levels for name, one in self._outline.factors.items()} or self._outline.traits
        categories = [column for name, column in self._traits.items() if gaps.NONE in traits[name]]
        gaps.fill(self._table, self._traits.values(), categories, choice)

    def targets(
        self, reserved: Sequence[TargetName | None], historic: Sequence[bool], decimal: str | None
    ) -> list[Any]:
        """Each row's target. `reserved` is that of its reservation. A row with no item gets an empty list."""
        if self._outline.kind == "portfolio":
            return list(self._portfolios())
        factors = self._outline.factors
        numeric = [column for name, column in self.factor_columns.items() if factors[name].is_quantity]
        reader = numbers.Numbers(self._table, [*numeric, *self._roles.having("result")], decimal)
        conditions = Conditions(self._table, self._outline, self._traits, reader, historic)
        if (column := self.column) is None:
            return conditions.from_columns() if factors and not self._absent else list(self._by_traits())
        texts = rows.required(self._table, column, "the target's id")
        naming.note_dates(self._table, column)
        ids = [
            wanted if isinstance(wanted, str) and self._respelled(text, wanted) else text
            for text, wanted in zip(texts, reserved, strict=True)
        ]
        ids = self._as_defined(ids)
        if factors:
            return conditions.from_ids(ids, reserved)
        self._check_traits(ids)
        return list(ids)

    def _claim_portfolio(self) -> None:
        roles = self._roles
        roles.give("items", roles.having("id"))
        by_key = {cells.key(item) for item in self._outline.places}
        has_members = any(cells.key(c.name) in by_key and portfolios.is_membership(c) for c in roles.free())
        if roles.having("items") or roles.among(["target"]) or not has_members:
            if not portfolios.claim_lists(roles) and not roles.claim("items", headings.IDS):
                raise self._unnamed(
                    "a column 'items' that lists each portfolio, or a 0/1 column for each item"
                )
            return
        self._claim_each({item: [item] for item in self._outline.places}, "item")

    def _claim_traits(self) -> None:
        if self._outline.kind != "graph":
            spellings = {name: [headings.FEATURE_PREFIX + name, name] for name in self._outline.names}
            # In our own sheets a feature called "value" has a prefix, and the plain heading is the result.
            self._claim_each(spellings, "feature")
            return
        roles = self._roles
        start = roles.claim("from")
        end = roles.claim("to") or (start and roles.claim("to", ["target"]))
        self._traits = {name: column for name, column in (("from", start), ("to", end)) if column}

    def _claim_each(self, spellings: Mapping[str, list[str]], role: str) -> None:
        """Exact spellings go first, so that features "t" and "T" keep their own columns."""
        present = {column.name for column in self._roles.free()}
        for name in sorted(spellings, key=lambda name: present.isdisjoint(spellings[name])):
            tried = (form for spelling in spellings[name] for form in (spelling, cells.tidied(spelling)))
            if found := next(filter(None, map(self._roles.called, tried)), None):
                self._traits[name] = self._roles.single(found)
                self._roles.give(role, found)

    def _claim_id(self) -> None:
        roles = self._roles
        measured = [
            c for c in results.called_target(roles) if self._outline.places.keys().isdisjoint(c.cells)
        ]
        if roles.claim("id", [] if measured else ["target"]):
            return
        # A column "id" or "name" may also hold the lab's own sample numbers.
        complete = bool(self._traits) and not self._absent
        named = [c for word in headings.IDS for c in roles.among([word]) if c not in measured]
        others = [] if self._traits else [c for c in roles.free() if evidence.may_be_ids(c)]
        first = [] if self._traits or roles.table.columns[0] in roles.of else roles.table.columns[:1]
        for column in named or [*others, *first]:
            if self._holds_ids(column):
                roles.give("id", [column])
                if not named:
                    roles.table.warn("assumed_id", f"{shown(column.name)} is taken as the targets' ids.")
                return
        if named and not complete:
            roles.give("id", named[:1])
        elif not self._traits:
            traits = listed([shown(feature_heading(name)) for name in self._outline.names])
            raise self._unnamed("a column 'target' of ids" + (f", or the columns {traits}" if traits else ""))
        elif self._absent and not self._outline.places:
            absent = listed([shown(feature_heading(name)) for name in self._absent])
            raise self._table.header_error(
                f"No column of {names(self._table.columns)} gives {absent}. Add it, or correct its heading."
            )

    def _holds_ids(self, column: Column) -> bool:
        joined = (cell for cell in column.cells[:_SAMPLED_IDS] if "|" in cell)
        return any(cell in self._outline.places for cell in column.cells) or any(
            map(self._outline.levels_of, joined)
        )

    def _unnamed(self, wanted: str) -> Exception:
        return self._table.header_error(
            f"No column of {names(self._table.columns)} names the targets. Add {wanted}, or set id_column."
        )

    def _respelled(self, text: str, wanted: str) -> bool:
        """Whether a spreadsheet has made `text` of the reserved id, as it makes 7 of 007."""
        number = numbers.rough(wanted)
        if number is None:
            return text.casefold() == wanted.casefold() in ("true", "false")
        return numbers.same(text, number)

    def _as_defined(self, texts: list[str]) -> list[str]:
        """Cells are tidied, and the study's ids may not be. An id that is unknown stays, to be refused."""
        places = self._outline.places
        if all(text in places for text in texts):
            return texts
        untidy = {tidy: name for name in places if (tidy := cells.tidied(name)) != name}
        return [text if text in places else untidy.get(text, text) for text in texts]

    def _portfolios(self) -> list[list[str]]:
        if not self._traits:
            lists = portfolios.from_lists(self._table, self._roles.having("items"), self._outline.places)
            return [self._as_defined(items) for items in lists]
        absent = [shown(item) for item in self._outline.places if item not in self._traits]
        strays = [column for column in self._roles.having("note") if portfolios.is_membership(column)]
        if strays and absent:
            raise self._table.header_error(
                f"{names(strays)} holds 0 and 1 but is no item of this study, and {listed(absent)} has no "
                "column. Correct the heading, or put it in ignore_columns."
            )
        if strays:
            self._table.warn("unknown_item", f"{names(strays)} holds 0 and 1, but is no item of this study.")
        return portfolios.from_membership(self._table, self._traits)

    def _check_traits(self, ids: list[str]) -> None:
        """A row that was run under other conditions than its id stands for must not count for that id."""
        places, traits = self._outline.places, self._outline.traits
        for name, column in self._traits.items():
            options = [traits[name]] if self._outline.directed else list(traits.values())
            self._table.refuse(
                column,
                (
                    (
                        index,
                        f"{shown(cell)} does not belong to {shown(target)}, which has "
                        f"{shown(traits[name][places[target]])}. Correct the row, or set ignore_columns.",
                    )
                    for index, (cell, target) in enumerate(zip(column.cells, ids, strict=True))
                    if cell
                    and target in places
                    and not any(levels.means(cell, o[places[target]]) for o in options)
                ),
            )

    def _by_traits(self) -> list[str]:
        table, traits = self._table, self._outline.traits
        nodes = [*traits["from"], *traits["to"]] if self._outline.kind == "graph" else None
        columns = [
            levels.known(table, column, nodes or traits[name]) for name, column in self._traits.items()
        ]
        keys = list(zip(*columns, strict=True))
        found: dict[tuple[Level, ...], list[str]] = {key: [] for key in keys}
        described = zip(*(traits[name] for name in self._traits), strict=True)
        for target, key in zip(self._outline.places, described, strict=True):
            for way in (key,) if self._outline.directed else {key, key[::-1]}:
                if way in found:
                    found[way].append(target)
        table.refuse(None, self._unmatched(keys, found))
        return [found[key][0] for key in keys]

    def _unmatched(
        self, keys: list[tuple[Level, ...]], found: Mapping[tuple[Level, ...], list[str]]
    ) -> Iterator[tuple[int, str]]:
        absent = [shown(name) for name in self._outline.traits if name not in self._traits]
        remedy = f"Add the columns {listed(absent)}, or" if absent else "Add"
        for index, key in enumerate(keys):
            if len(found[key]) == 1:
                continue
            described = listed(
                [f"{name} {shown(level)}" for name, level in zip(self._traits, key, strict=True)]
            )
            if found[key]:
                targets = listed([shown(target) for target in found[key][:2]])
                yield (
                    index,
                    f"{described} fits several targets: {targets}. {remedy} a column 'target' of ids.",
                )
            else:
                yield index, f"No target has {described}. Correct the row, or add the target to the study."
