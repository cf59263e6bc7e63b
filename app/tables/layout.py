"""Decides what each column of a new study's table is. Every guess is told in a warning."""

from collections.abc import Mapping
from typing import Any

from app.errors import InvalidInput, shown
from app.schemas.settings import Kind
from app.schemas.tables import StudyTableOptions
from app.tables import headings, portfolios
from app.tables.cells import word
from app.tables.numbers import holds_numbers, is_missing
from app.tables.roles import Roles
from app.tables.table import Column, names

_PRIOR = ("mean", "sd", "measurement_cost")
COORDINATES = ("from_x", "from_y", "to_x", "to_y")
NUMERIC = (*_PRIOR, "noise_sd", "alpha", "beta", "price", *COORDINATES)


def kind_of(roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any]) -> Kind:
    """The kind that the settings give, or else the one that they or the headings suggest."""
    given: Kind | None = settings.get("kind")
    if given in ("alternatives", "graph", "portfolio"):
        return given
    words = {word(column.name) for column in roles.table.columns} | set(options.columns)
    if "source" in settings or words >= {"from", "to"} or words >= {"source", "target"}:
        return "graph"
    return "portfolio" if "size" in settings or words & {"items", "portfolio"} else "alternatives"


def lay_out(roles: Roles, kind: Kind, options: StudyTableOptions, settings: Mapping[str, Any]) -> str:
    """Gives every column its role. Returns the list that the rows fill, such as "edges"."""
    for option in ("feature_columns", "text_columns"):
        if getattr(options, option) and kind != "alternatives":
            raise InvalidInput.at(option, f"A {kind} study has no features. Remove this option.")
    roles.apply(options)
    for role, name in options.columns.items():
        roles.claim_named(role, f"columns.{role}", [name])
    both = [*options.feature_columns, *options.text_columns]
    roles.claim_named("feature", "feature_columns" if options.feature_columns else "text_columns", both)
    roles.refuse_unnamed()
    for field in (*_PRIOR, "noise_sd", "metadata"):
        roles.claim(field)
    if roles.among(["knowledgegradient"]):
        roles.give("ignored", roles.among([*headings.COMPUTED, "count"]))
    if not options.value_column:
        roles.give("result", [column for group in roles.result_groups() for column in group])
    if kind == "graph":
        root = _edges(roles)
    elif kind == "portfolio":
        root = _portfolios(roles, generated="size" in settings)
    else:
        root = _alternatives(roles, options, settings)
    roles.keep_rest_as_notes()
    return root


def _edges(roles: Roles) -> str:
    ends = roles.claim("from"), roles.claim("to") or roles.claim("to", ["target"])
    if None in ends:
        raise roles.table.header_error(
            f"An edge list needs the columns 'from' and 'to', and this has {names(roles.table.columns)}. "
            'Rename them, or set columns, such as {"from": "Start", "to": "End"}.'
        )
    roles.claim("id", headings.IDS)
    for field in COORDINATES:
        roles.claim(field)
    roles.give("ignored", roles.counters())
    return "edges"


def _portfolios(roles: Roles, *, generated: bool) -> str:
    if generated and not roles.having("result") and roles.claim("id", (*headings.IDS, "items")):
        roles.claim("price")
        return "items"
    if not portfolios.claim_lists(roles):
        roles.give("ignored", roles.counters())
        members = [
            c for c in roles.free() if portfolios.is_membership(c) and word(c.name) not in headings.IDS
        ]
        if len(members) < 2:
            _need_id(roles, "Add a column 'items' that lists each portfolio, or a column 'id' of items.")
            roles.claim("price")
            return "items"
        roles.give("item", members)
    roles.give("note", roles.having("id"))
    return "items" if generated else "portfolios"


def _alternatives(roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any]) -> str:
    binary = settings.get("outcome") == "binary"
    if binary:
        roles.claim("alpha")
        roles.claim("beta")
        roles.give("result", roles.among(["successes", "trials"]))
    roles.claim("id", headings.IDS)
    independent = binary or "covariance" in settings or any(any(c.cells) for c in roles.having("sd"))
    if not options.feature_columns and not independent:
        _find_features(roles)
    if not roles.having("feature"):
        _need_id(roles, "Add a column 'id', or set id_column or feature_columns.")
    roles.give("ignored", roles.counters())
    return "alternatives"


def _need_id(roles: Roles, remedy: str) -> None:
    if roles.claim("id", headings.IDS):
        return
    counters = roles.counters()
    texts = [column for column in roles.free() if any(column.cells) and not holds_numbers(column)]
    texts = [column for column in texts if word(column.name) not in headings.NOTES]
    column = next(iter(texts or counters or roles.free()[:1]), None)
    if column is None or (column not in (*texts, *counters) and column is not roles.table.columns[0]):
        raise roles.table.header_error(f"No column of {names(roles.table.columns)} names the rows. {remedy}")
    roles.give("id", [column])
    roles.table.warn(
        "assumed_id", f"{shown(column.name)} is taken as the ids. To choose another, set id_column."
    )


def _find_features(roles: Roles) -> None:
    aside = {*roles.counters(), *roles.among([*headings.NOTES, *headings.FIELDS["observed_at"]])}
    candidates = [c for c in roles.free() if c not in aside and not all(map(is_missing, c.cells))]
    if guessed := _unnamed_results(roles, candidates):
        roles.give("result", guessed)
        candidates = candidates[: -len(guessed)]
        roles.table.warn(
            "assumed_result",
            f"Taken as results, and so not as features: {names(guessed)}. "
            "If that is wrong, list all the features in feature_columns.",
        )
    lone = len(candidates) == 1 and not roles.having("id", "feature")
    if not candidates or (lone and not holds_numbers(candidates[0])):
        # One category tells the rows apart and no more, as ids do.
        return
    roles.give("feature", candidates)
    roles.table.warn(
        "assumed_features",
        f"Taken as features: {names(candidates)}. "
        "If one holds results or notes, name it in value_column or ignore_columns.",
    )


def _unnamed_results(roles: Roles, candidates: list[Column]) -> list[Column]:
    """Results stand right of the factors: the last column may be one, or all that follow a known result."""
    split = len(candidates) - 1
    if known := roles.one("result"):
        position = roles.table.columns.index
        split = sum(position(column) < position(known) for column in candidates) or len(candidates)
    factors, rest = [*roles.having("id", "feature"), *candidates[:split]], candidates[split:]
    return rest if all(_looks_like_result(column, factors) for column in rest) else []


def _looks_like_result(last: Column, others: list[Column]) -> bool:
    """Whether a column behaves as measurements do, and not as a factor of a design."""
    if not others or not holds_numbers(last):
        return False
    present = [cell for cell in last.cells if not is_missing(cell)]
    if word(last.name) == "y" and "x" not in {word(column.name) for column in others}:
        return True
    # In a design the values repeat. Readings seldom do, and some may be missing.
    distinct = len(set(present))
    levels = max(len(set(column.cells)) for column in others)
    return distinct > 0.75 * len(present) and (distinct > levels or len(present) < len(last.cells))
