"""Gives every column of a new study's table its role, from the strongest evidence to the weakest."""

from collections.abc import Mapping
from typing import Any

from app.errors import InvalidInput, shown
from app.schemas.settings import Kind
from app.schemas.tables import StudyTableOptions
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import (
    evidence,
    factors,
    features,
    goal,
    outcomes,
    portfolios,
    results,
    space,
    spreads,
)
from app.tables.columns.roles import Roles
from app.tables.table import Column, names
from app.tables.values.numbers import holds_numbers

_PRIOR = ("mean", "sd", "measurement_cost")
COORDINATES = ("from_x", "from_y", "to_x", "to_y")
NUMERIC = (*_PRIOR, "noise_sd", "alpha", "beta", "price", *COORDINATES)
_NOT_RESULTS = "put it in ignore_columns, or name the result in value_column"


def kind_of(roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any]) -> Kind:
    """The kind that the settings give, or else the one that they or the headings suggest."""
    given: Kind | None = settings.get("kind")
    if given in ("alternatives", "graph", "portfolio"):
        return given
    words = {word(column.name) for column in roles.table.columns} | set(options.columns)
    if "source" in settings or words >= {"from", "to"} or _links_nodes(roles.table.columns, settings):
        return "graph"
    return "portfolio" if "size" in settings or words & {"items", "portfolio"} else "alternatives"


def _links_nodes(columns: list[Column], settings: Mapping[str, Any]) -> bool:
    """Whether "source" and "target" are the ends of edges. Beside a result they may be two factors."""
    ends = {word(column.name): column.cells for column in columns}
    if not ends.keys() >= {"source", "target"}:
        return False
    is_design = set(ends["source"]).isdisjoint(ends["target"])
    is_design = is_design and any(headings.is_outcome(c.name) for c in columns)
    return not is_design or bool(settings.keys() & {"destination", "steps", "directed"})


def lay_out(roles: Roles, kind: Kind, options: StudyTableOptions, settings: Mapping[str, Any]) -> str:
    """Gives every column its role. Returns the part of the definition that it fills, such as "edges"."""
    _claim_named(roles, kind, options)
    space.claim(roles, kind, options, settings)
    named = outcomes.named_in(settings)
    _claim_outcomes(roles, kind, options, named)
    if kind == "alternatives" and factors.claim(roles, options.layout):
        roles.refuse_unsaved()
        return "factors"
    _claim_results_and_priors(roles, kind, options, settings)
    if kind == "graph":
        root = _edges(roles)
    elif kind == "portfolio":
        root = _portfolios(roles, generated="size" in settings)
        if "max_price" in settings and roles.having("id"):
            roles.claim("price", ["cost"])
        if (ids := roles.one("id")) and not options.id_column:
            portfolios.check_items(roles.table, ids)
    else:
        root = _alternatives(roles, options, settings)
    if named:
        outcomes.leave_out_unnamed(roles, named)
    elif not roles.having("result"):
        roles.give("note", roles.having("failed"))
    _claim_count(roles, settings)
    _note_guesses(roles, options)
    goal.note_doubt(roles, kind, settings)
    roles.keep_rest_as_notes()
    roles.refuse_unsaved()
    return root


def _claim_named(roles: Roles, kind: Kind, options: StudyTableOptions) -> None:
    for option in ("feature_columns", "text_columns"):
        if getattr(options, option) and kind != "alternatives":
            raise InvalidInput.at(option, f"A {kind} study has no features. Remove this option.")
    if options.layout in ("plate", "levels") and kind != "alternatives":
        raise InvalidInput.at("layout", f"{shown(options.layout)} is for alternatives. Remove this option.")
    roles.apply(options)
    for role, name in options.columns.items():
        roles.claim_named(role, f"columns.{role}", [name])
    both = [*options.feature_columns, *options.text_columns]
    roles.claim_named("feature", "feature_columns" if options.feature_columns else "text_columns", both)
    roles.set_aside_logged()
    roles.refuse_unnamed()


def _claim_outcomes(roles: Roles, kind: Kind, options: StudyTableOptions, named: list[str]) -> None:
    outcomes.claim_known(roles, kind, options, named)
    if named:
        outcomes.claim_spelled(roles, [name for name in named if name not in roles.outcome_of.values()])
        outcomes.claim(roles, named)
    outcomes.claim_failed(roles, has_results=bool(named or roles.having("result")))
    if named and options.record:
        outcomes.refuse_strays(roles, named)
    # The outcomes' columns may be there to be filled in later.
    roles.give(
        "ignored", [c for c in roles.having("result") if named and not any(c.cells) and not options.record]
    )


def _claim_results_and_priors(
    roles: Roles, kind: Kind, options: StudyTableOptions, settings: Mapping[str, Any]
) -> None:
    """Results go first, since they decide whether a mean and an sd are priors."""
    for field in ("measurement_cost", "noise_sd", "metadata"):
        roles.claim(field)
    if is_ours := bool(roles.among(["knowledgegradient"])):
        # Our own beliefs, which become priors.
        roles.claim("mean")
        roles.claim("sd")
        roles.give("ignored", roles.among([*headings.COMPUTED, "count"]))
        roles.give("ignored", roles.estimates())
    if not options.value_column:
        roles.give("result", results.by_heading(roles))
    if settings.get("outcome") != "binary" and not is_ours and "outcomes" not in settings:
        if not roles.having("result", "mean", "sd") and "prior" not in settings:
            found = results.by_company(roles, any_heading=kind == "alternatives")
            results.take(roles, found, "name it in feature_columns or, for priors, in columns")
        spreads.drop_summaries(roles)
        if isinstance(prior := settings.get("prior"), dict) and "mean" in prior and "sd" not in prior:
            # That mean needs the table's sd.
            roles.claim("sd")
        if kind != "graph" or not roles.among(headings.EDGE_MEANS):
            spreads.claim_spread(roles)
        _claim_count(roles, settings)
    roles.claim("mean")
    roles.claim("sd")
    _refuse_variances(roles)


def _claim_count(roles: Roles, settings: Mapping[str, Any]) -> None:
    """Left of the result, "count" is a factor."""
    if (result := roles.one("result")) and not roles.outcome_of:
        named = [column for column in roles.after(result) if word(column.name) == "count"]
        found = [c for c in named if not evidence.is_crossed(c, roles.before(result))]
        spreads.claim_count(roles, found, binary=settings.get("outcome") == "binary")


def _note_guesses(roles: Roles, options: StudyTableOptions) -> None:
    if counters := roles.counters():
        roles.give("ignored", counters)
        message = f"Left out, since they only number the rows or the replicates: {names(counters)}."
        roles.table.warn(
            "counters_left_out", f"{message} To keep one, name it in id_column or feature_columns."
        )
    groups = results.quantities(roles)
    if len(groups) > 1 and not options.value_column and not roles.outcome_of:
        firsts = [group[0] for group in groups if word(group[0].name) not in ("successes", "trials")]
        if len(firsts) > 1:
            remedy = "Choose one in value_column, or name them in outcomes."
            roles.table.warn("several_results", f"{names(firsts)} are different results. {remedy}")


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
    results.take(roles, results.beside_targets(roles, roles.having("id", "from", "to")), _NOT_RESULTS)
    return "edges"


def _portfolios(roles: Roles, *, generated: bool) -> str:
    listed = any(map(portfolios.lists_portfolios, roles.among(["target", *headings.FIELDS["items"]])))
    if (
        generated
        and not listed
        and not roles.having("result")
        and roles.claim("id", (*headings.IDS, "items"))
    ):
        roles.claim("price")
        return "items"
    if not portfolios.claim_lists(roles):
        free = _without_counters(roles)
        members = [c for c in free if portfolios.is_membership(c) and word(c.name) not in headings.IDS]
        if len(members) < 2:
            _need_id(roles, "Add a column 'items' that lists each portfolio, or a column 'id' of items.")
            roles.claim("price")
            return "items"
        roles.give("item", members)
    roles.give("note", roles.having("id"))
    results.take(roles, results.beside_targets(roles, roles.having("items", "item")), _NOT_RESULTS)
    return "items" if generated else "portfolios"


def _without_counters(roles: Roles) -> list[Column]:
    counters = roles.counters()
    return [column for column in roles.free() if column not in counters]


def _alternatives(roles: Roles, options: StudyTableOptions, settings: Mapping[str, Any]) -> str:
    binary = settings.get("outcome") == "binary"
    if binary:
        roles.claim("alpha")
        roles.claim("beta")
        roles.give("result", roles.among(["successes", "trials"]))
    if not binary and len(roles.among(["target", "recordedat", "retracted"])) == 3:
        # Our own log, whose other columns are about the observations.
        of_each = roles.among(
            ["id", "reservationid", "observedat", "retracted", "historic", *headings.COMPUTED]
        )
        roles.give("ignored", [*of_each, *roles.having("noise_sd", "metadata")])
    if not binary and not roles.having("result", "mean", "id"):
        results.take(roles, results.called_target(roles), "name it in id_column")
    roles.claim("id", headings.IDS)
    has_sd = any(any(column.cells) for column in roles.having("sd"))
    has_priors = has_sd and options.space == "listed" and not _describes_by_features(roles, settings)
    independent = (binary and options.space == "listed") or "covariance" in settings or has_priors
    if not options.feature_columns and not independent:
        features.claim(roles, options)
    if not roles.having("feature") and options.space == "listed":
        _need_id(roles, "Add a column 'id', or set id_column or feature_columns.")
    return "alternatives"


def _describes_by_features(roles: Roles, settings: Mapping[str, Any]) -> bool:
    """Beside priors, other columns are notes, unless a kernel needs them or no one of them can be the ids."""
    free = [column for column in roles.free() if word(column.name) not in headings.NOTES]
    repeat = all(len(set(column.cells)) < len(column.cells) for column in free)
    return "kernel" in settings or (len(free) > 1 and repeat and not roles.having("id", "result"))


def _need_id(roles: Roles, remedy: str) -> None:
    """With no column headed as the ids, takes the first one of names, a counter, or the first of all."""
    if roles.claim("id", headings.IDS):
        return
    counters = roles.counters()
    texts = [column for column in roles.free() if any(column.cells) and evidence.may_be_ids(column)]
    texts = [column for column in texts if word(column.name) not in headings.NOTES]
    column = next(iter(texts or counters or roles.free()[:1]), None)
    if column is None or (column not in (*texts, *counters) and column is not roles.table.columns[0]):
        raise roles.table.header_error(f"No column of {names(roles.table.columns)} names the rows. {remedy}")
    roles.give("id", [column])
    roles.table.warn(
        "assumed_id", f"{shown(column.name)} is taken as the ids. To choose another, set id_column."
    )
