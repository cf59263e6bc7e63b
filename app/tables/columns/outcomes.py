"""Finds the columns of a study's named outcomes, and the one that says which runs failed."""

from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.tables import StudyTableOptions
from app.tables import headings
from app.tables.cells import key, tidied, word
from app.tables.columns import replicates, rows, spreads
from app.tables.columns.roles import Roles
from app.tables.table import Column, listed, names
from app.tables.values import marks
from app.tables.values.numbers import is_missing, rough


def claim_spelled(roles: Roles, outcomes: Collection[str], features: Collection[str] = ()) -> None:
    """Before the targets are looked for: the headings that can only be an outcome's."""
    taken = {*map(key, features), *headings.IDS} if outcomes else set()
    for name in outcomes:
        plain = [] if key(name) in taken else [name, tidied(name)]
        for spelling in (headings.OUTCOME_PREFIX + name, *plain):
            if found := [column for column in roles.free() if column.name == spelling]:
                _give(roles, name, found)
                break


def claim(roles: Roles, outcomes: Collection[str]) -> None:
    """The other outcomes' columns, in any case and spacing, with a unit, or numbered as replicates."""
    # All whole names go first, so that "IC50" is no replicate of "IC".
    for name in _absent(roles, outcomes):
        if found := roles.called(name):
            _give(roles, name, roles.among([key(name)]) if word(found[0].name) == key(name) else found)
    for name in _absent(roles, outcomes):
        _give(roles, name, roles.numbered(name))
    chosen = [column for column in roles.having("result") if column not in roles.outcome_of]
    if len(outcomes) == 1 and not roles.outcome_of:
        _give(roles, next(iter(outcomes)), chosen or roles.among(["value", "values"]))
    elif chosen:
        raise InvalidInput.at(
            "value_column",
            f"{names(chosen)} does not say which outcome it holds. Remove this option, and head each column "
            f"by its outcome: {_listed(outcomes)}.",
        )
    for columns in roles.by_outcome().values():
        roles.give("note", spreads.statistics_of(roles, columns, "sd", "sem", "count", "other", "mean"))


def _give(roles: Roles, name: str, columns: list[Column]) -> None:
    if len(replicates.quantities(columns)) > 1:
        raise roles.table.header_error(
            f"The outcome {shown(name)} may be any of {names(columns)}, which do not look like replicates. "
            f"Put the others in ignore_columns, or call them {shown(f'{name} rep 1')} and so on."
        )
    roles.give("result", columns)
    roles.outcome_of.update(dict.fromkeys(columns, name))


def _absent(roles: Roles, outcomes: Collection[str]) -> list[str]:
    return [name for name in outcomes if name not in roles.outcome_of.values()]


def _listed(outcomes: Collection[str]) -> str:
    return listed([shown(name) for name in outcomes])


def refuse_strays(roles: Roles, outcomes: Collection[str]) -> None:
    """Results under a heading that is nearly an outcome's would be kept as notes, and never counted."""
    absent = {key(name): name for name in _absent(roles, outcomes)}
    for column in filter(marks.holds_readings, roles.free() if absent else ()):
        near = [one for one in absent if one in headings.words(column.name)]
        near = near or get_close_matches(word(column.name), absent, n=1, cutoff=0.8)
        if near or word(column.name) in ("value", "values"):
            meant = [absent[one] for one in near or absent]
            raise roles.table.header_error(
                f"{names([column])} is no outcome of this study, and {_listed(meant)} has no column. "
                "Correct the heading, or put it in ignore_columns."
            )
    if not roles.having("result", "failed"):
        raise roles.table.header_error(
            f"No column of {names(roles.table.columns)} is an outcome of this study. "
            f"Head each by its name: {_listed(outcomes)}."
        )


def named_in(settings: Mapping[str, Any]) -> list[str]:
    """The outcomes of a new study. Settings of the wrong shape are refused with the definition."""
    stated = settings.get("outcomes")
    return list(filter(None, stated))[: limits.OUTCOMES] if isinstance(stated, dict) else []


def claim_known(roles: Roles, kind: str, options: StudyTableOptions, outcomes: Sequence[str]) -> None:
    """The columns of outcomes that need no measuring, such as a price."""
    if not options.known_columns:
        return
    if kind != "alternatives" or options.space != "listed" or options.layout == "levels":
        message = f"{shown(options.known_columns)} needs a row for each alternative. Remove this option."
        raise InvalidInput.at("known_columns", message)
    roles.claim_named("known", "known_columns", options.known_columns)
    for column in roles.having("known"):
        heading = column.name.removeprefix(headings.OUTCOME_PREFIX)
        same = [name for name in outcomes if name == heading]
        same = same or [name for name in outcomes if key(name) in (key(heading), word(heading))]
        if not same or same[0] in roles.outcome_of.values():
            raise InvalidInput.at(
                "known_columns",
                f"{names([column])} is not among the outcomes, or is there twice. Give each of these columns "
                f'its own entry in outcomes, such as {{"{heading[:60]}": {{"goal": "minimize"}}}}.',
            )
        roles.outcome_of[column] = same[0]


def leave_out_unnamed(roles: Roles, outcomes: Collection[str]) -> None:
    """Where a new study names its outcomes, no other column is a result."""
    if others := [column for column in roles.having("result") if column not in roles.outcome_of]:
        roles.give("ignored", others)
        roles.table.warn(
            "assumed_result",
            f"Left out as other results than {_listed(outcomes)}: {names(others)}. If that is wrong, add "
            "them to outcomes, or list all the features in feature_columns.",
        )


def claim_failed(roles: Roles, *, has_results: bool) -> None:
    """A column "failed" of yes and no. With nothing else that could be the result, it may be that itself."""
    if not (found := roles.among(headings.FAILED)):
        return
    flags = _flags(column := found[0])
    flagged = [index for index, flag in enumerate(flags) if flag]
    others = [other for other in (*roles.having("result"), *roles.free()) if other is not column]
    has_gaps = bool(flagged) and any(
        all(is_missing(other.cells[index]) for index in flagged) and marks.holds_readings(other)
        for other in others
    )
    strays = [index for index, flag in enumerate(flags) if flag is None]
    if has_gaps:
        cause = "does not say whether the run failed. Give true or false, or set ignore_columns."
        roles.table.refuse(column, ((at, f"{shown(column.cells[at])} {cause}") for at in strays))
    has_results = has_results or has_gaps or any(headings.is_outcome(other.name) for other in others)
    if not strays and (has_results or all(flags)):
        roles.give("failed", [roles.single(found)])


def _flags(column: Column) -> list[bool | None]:
    """None for a cell that says neither yes nor no."""

    def flag(cell: str) -> bool | None:
        if is_missing(cell) or marks.is_failure(cell):
            return not is_missing(cell)
        return rows.YES_OR_NO.get(cell.casefold(), {0.0: False, 1.0: True, None: None}.get(rough(cell)))

    meanings = {cell: flag(cell) for cell in set(column.cells)}
    return [meanings[cell] for cell in column.cells]


def failed_rows(roles: Roles) -> list[bool]:
    """For each row, whether the column "failed" says so."""
    column = roles.one("failed")
    return list(map(bool, _flags(column))) if column else [False] * len(roles.table.rows)
