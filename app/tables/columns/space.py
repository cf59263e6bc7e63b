"""What the settings `space`, `factors` and `record` ask of a new study's columns, and what they rule out."""

from collections.abc import Mapping
from typing import Any

from app.errors import InvalidInput, shown
from app.schemas import limits
from app.schemas.tables import StudyTableOptions
from app.tables import headings
from app.tables.cells import key, word
from app.tables.columns import rows
from app.tables.columns.roles import Roles
from app.tables.table import Column, names

_OF_EACH_TARGET = ("mean", "sd", "measurement_cost")


def claim(roles: Roles, kind: str, options: StudyTableOptions, settings: Mapping[str, Any]) -> None:
    """Before any guess: a column that `factors` names is one, and the bookkeeping of results is none."""
    if options.historic and not options.record:
        raise InvalidInput.at(
            "historic", "It is for posting results. To store the file's, set record to true."
        )
    if options.space != "listed":
        _refuse_other_studies(kind, options.space, settings)
    if not isinstance(stated := settings.get("factors", {}), dict):
        message = (
            f'{shown(stated)} is not an object. Give one such as {{"celsius": {{"min": 20, "max": 90}}}}.'
        )
        raise InvalidInput.at("factors", message)
    if len(stated) > limits.FEATURES:
        raise InvalidInput.at("factors", f"{len(stated):,} are too many. Keep to {limits.FEATURES}.")
    headed = {column.name for column in roles.table.columns}
    wanted = stated.keys() - {column.name for column in roles.having("feature")}
    # Exact spellings go first, so that factors "t" and "T" keep their own columns.
    for name in sorted(wanted, key=lambda name: (name not in headed, name)) if kind == "alternatives" else ():
        if found := roles.called(headings.FEATURE_PREFIX + name) or roles.called(name):
            roles.give("feature", [roles.single(found)])
    if options.record or options.space != "listed":
        roles.give("ignored", roles.among(["reservationid"]))
        roles.give("ignored", filter(rows.holds_yes_or_no, roles.among(["historic"])))


def _refuse_other_studies(kind: str, space: str, settings: Mapping[str, Any]) -> None:
    if kind != "alternatives":
        message = f"{shown(space)} varies factors, and a {kind} study has none. Remove it"
        raise InvalidInput.at("space", message + (", or set size." if kind == "portfolio" else "."))
    for name in ("alternatives", "covariance"):
        if name in settings:
            message = f"{shown(space)} makes the targets from factors, so {name} cannot be given. Remove one."
            raise InvalidInput.at("space", message)


def check(roles: Roles, space: str) -> None:
    """Once the roles are given: the columns must describe runs, and not single targets."""
    own = roles.having(*_OF_EACH_TARGET, *(() if roles.having("result") else ("noise_sd",)))
    if lost := [column for column in own if any(column.cells)]:
        raise InvalidInput.at(
            "space",
            f"{shown(space)} makes targets that are in no row, so {names(lost)} cannot be given row by row. "
            "Name it in ignore_columns, or if it holds results in value_column; or remove space.",
        )
    if not roles.having("feature"):
        raise InvalidInput.at(
            "space",
            f"{shown(space)} varies factors, and no column of {names(roles.table.columns)} is taken as one. "
            "Name them in feature_columns, or remove space.",
        )


def stated_names(columns: Mapping[str, Column], stated: Mapping[str, Any]) -> dict[str, Column]:
    """The factors' columns by name. Where `factors` spells a heading in its own way, that is the name."""
    renamed = {}
    spare = {key(name): name for name in stated if name not in columns}
    for name, column in columns.items():
        spellings = () if name in stated else (key(name), word(name))
        renamed[next((spare.pop(one) for one in spellings if one in spare), name)] = column
    return renamed
