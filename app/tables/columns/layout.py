"""Decides what each column of a new study's table is. Every guess is told in a warning."""

from collections.abc import Mapping
from typing import Any

from app.errors import InvalidInput, shown
from app.schemas.settings import Kind
from app.schemas.tables import StudyTableOptions
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import portfolios
from app.tables.columns.roles import Roles
from app.tables.columns.rows import OUTCOMES
from app.tables.table import Column, names
from app.tables.values.numbers import holds_numbers, is_missing, is_number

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
        groups = [group for group in roles.result_groups() if not all(map(_holds_categories, group))]
        roles.give("result", [column for group in groups for column in group])
    _refuse_variances(roles)
    if kind == "graph":
        root = _edges(roles)
    elif kind == "portfolio":
        root = _portfolios(roles, generated="size" in settings)
        if "max_price" in settings and roles.having("id"):
            roles.claim("price", ["cost"])
    else:
        root = _alternatives(roles, options, settings)
    roles.keep_rest_as_notes()
    return root


def _holds_categories(column: Column) -> bool:
    """A microscope's "objective" is a factor, though its heading is a result's."""
    present = {cell for cell in column.cells if not is_missing(cell)}
    return len(present) > 1 and not any(is_number(cell) or cell.casefold() in OUTCOMES for cell in present)


def _refuse_variances(roles: Roles) -> None:
    variances = roles.among(["variance", "var", "priorvariance"])
    if variances and roles.having("mean") and not roles.having("sd") and holds_numbers(variances[0]):
        raise roles.table.header_error(
            f"{names(variances)} holds variances, and a prior takes standard deviations. "
            "Give their square roots in a column 'sd', or set ignore_columns."
        )


def _claim_id(roles: Roles, others: list[Column]) -> None:
    """A "name" or "label" that is shared by rows which differ in `others` is no id."""
    named = roles.having("id")
    column = roles.claim("id", headings.IDS)
    if column and not named and word(column.name) in ("name", "label"):
        described = zip(column.cells, *(other.cells for other in others if other is not column), strict=True)
        if len(set(described)) > len(set(column.cells)):
            del roles.of[column]


def _edges(roles: Roles) -> str:
    ends = roles.claim("from"), roles.claim("to") or roles.claim("to", ["target"])
    if None in ends:
        raise roles.table.header_error(
            f"An edge list needs the columns 'from' and 'to', and this has {names(roles.table.columns)}. "
            'Rename them, or set columns, such as {"from": "Start", "to": "End"}.'
        )
    _claim_id(roles, roles.having("from", "to"))
    means = [column for column in roles.among(headings.EDGE_MEANS) if holds_numbers(column)]
    if len(means) == 1 and roles.having("sd") and not roles.having("mean"):
        roles.give("mean", means)
        roles.table.warn("assumed_mean", f"{names(means)} is taken as the prior means.")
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
    has_sd = any(any(column.cells) for column in roles.having("sd"))
    independent = (
        binary or "covariance" in settings or (has_sd and not _describes_by_features(roles, settings))
    )
    if not options.feature_columns and not independent:
        _find_features(roles)
    if not roles.having("feature"):
        _need_id(roles, "Add a column 'id', or set id_column or feature_columns.")
    roles.give("ignored", roles.counters())
    return "alternatives"


def _describes_by_features(roles: Roles, settings: Mapping[str, Any]) -> bool:
    """Beside priors, other columns are notes, unless a kernel needs them or no one of them can be the ids."""
    free = [column for column in roles.free() if word(column.name) not in headings.NOTES]
    repeat = all(len(set(column.cells)) < len(column.cells) for column in free)
    return "kernel" in settings or (len(free) > 1 and repeat and not roles.having("id", "result"))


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
    if ids := roles.one("id"):
        # A second name for each entry says nothing of how entries relate.
        aside |= {c for c in roles.among(headings.IDS) if len(set(c.cells)) == len(set(ids.cells))}
    candidates = [c for c in roles.free() if c not in aside and not all(map(is_missing, c.cells))]
    if guessed := _unnamed_results(roles, candidates):
        # Beside a known result they are other quantities, and not its replicates.
        roles.give("ignored" if roles.having("result") else "result", guessed)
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
    stands_out = distinct > levels and levels <= 0.75 * len(present)
    return distinct > 0.75 * len(present) and (stands_out or len(present) < len(last.cells))
