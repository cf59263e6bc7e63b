"""Finds the features of alternatives: what is left once results, notes and labels are set aside."""

from app.schemas.tables import StudyTableOptions
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import bookkeeping, evidence, results
from app.tables.columns.roles import Roles
from app.tables.table import Column, names
from app.tables.values.marks import holds_readings
from app.tables.values.numbers import holds_amounts, is_missing

_REMEDY = "list all the features in feature_columns"


def claim(roles: Roles, options: StudyTableOptions) -> None:
    candidates = _candidates(roles)
    labels = _labels(roles, candidates)
    candidates = [column for column in candidates if column not in labels]
    guessed = results.among_features(roles, candidates)
    # `record` is the user's word that some column holds results.
    if options.record and not guessed and not roles.having("result", "mean"):
        guessed = _last_measure(roles, candidates)
    candidates = [column for column in candidates if column not in guessed]
    # Beside another result, "count" may be its number of replicates, which is settled later.
    if len(guessed) > 1 or roles.having("result"):
        guessed = [column for column in guessed if word(column.name) != "count"]
    results.take(roles, guessed, _REMEDY)
    candidates = [column for column in candidates if not _is_remark(roles, column, candidates)]
    if labels:
        roles.give("note", labels)
        message = f"Kept in metadata, as labels of the runs: {names(labels)}. If they are factors, {_REMEDY}."
        roles.table.warn("labels_as_notes", message)
    if not options.id_column and (ids := roles.one("id")) and _is_factor(ids, candidates):
        candidates.insert(0, ids)
    lone = len(candidates) == 1 and not roles.having("id", "feature")
    if not candidates or (
        lone and evidence.may_be_ids(candidates[0]) and not evidence.is_quantity(candidates[0])
    ):
        # One category tells the rows apart and no more, as ids do.
        return
    roles.give("feature", candidates)
    roles.table.warn(
        "assumed_features",
        f"Taken as features: {names(candidates)}. "
        "If one holds results or notes, name it in value_column or ignore_columns.",
    )
    if result := roles.one("result"):
        _note_measured(roles, _like_results(roles, result, candidates))
        _note_replicates(roles, candidates, roles.having("id") if options.space == "listed" else [])
    elif not roles.having("mean", "sd"):
        # Rows that are widened to a space are mostly past runs, which end with their result.
        last = [] if options.space == "listed" else _last_measure(roles, candidates)
        varied = [column for column in last if not evidence.repeats(column)]
        _note_measured(roles, _like_the_result(roles, candidates) or varied)


def _candidates(roles: Roles) -> list[Column]:
    aside = {*roles.counters(), *roles.among([*headings.NOTES, *headings.FIELDS["observed_at"]])}
    aside |= {c for c in roles.free()[1:] if headings.is_note(c.name) and not holds_amounts(c)}
    if ids := roles.one("id"):
        # A second name for each entry says nothing of how entries relate.
        aside |= {c for c in roles.among(headings.IDS) if len(set(c.cells)) == len(set(ids.cells))}
    return [c for c in roles.free() if c not in aside and not all(map(is_missing, c.cells))]


def _last_measure(roles: Roles, candidates: list[Column]) -> list[Column]:
    """Where every column varies from run to run, only its place tells the result from the factors."""
    if len(candidates) + len(roles.having("id", "feature")) < 2:
        return []
    return [c for c in candidates[-1:] if holds_readings(c) and not headings.is_condition(c.name)]


def _labels(roles: Roles, candidates: list[Column]) -> list[Column]:
    """Wells and codes are set aside only if something else describes the targets."""
    labels = bookkeeping.labels(candidates)
    rest = [column for column in candidates if column not in labels]
    has_others = roles.having("id", "feature") or len(rest) > (0 if roles.having("result") else 1)
    return labels if has_others else []


def _is_remark(roles: Roles, column: Column, candidates: list[Column]) -> bool:
    """Text right of the result that only some rows have."""
    result = roles.one("result")
    if result is None or all(column.cells) or holds_amounts(column) or column not in roles.after(result):
        return False
    return bool(roles.having("id")) or candidates[0] not in roles.after(result)


def _is_factor(ids: Column, features: list[Column]) -> bool:
    """Whether a column such as a sputtering "Target" only has an id's heading: it recurs with other features.

    Under the heading "id" one that recurs is more likely a slip, so there all must.
    """
    if not features or not all(ids.cells):
        return False
    count, combined = len(set(ids.cells)), evidence.distinct_rows([ids, *features])
    if word(ids.name) == "target":
        return combined > count
    return combined >= 2 * count > 2 and any(map(evidence.repeats, features))


def _like_results(roles: Roles, result: Column, features: list[Column]) -> list[Column]:
    """The features that behave or stand as results do, though not plainly enough to be taken so."""
    later = roles.after(result, free=False)
    design = [column for column in features if evidence.repeats(column)]
    earlier = [column for column in features if column not in later]
    has_design = evidence.is_design(design)
    return [
        column
        for column in features
        if not headings.is_condition(column.name)
        and (
            (has_design and column not in design and holds_amounts(column))
            or (earlier and column in later and not evidence.is_crossed(column, earlier))
        )
    ]


def _like_the_result(roles: Roles, features: list[Column]) -> list[Column]:
    """Where no result was found: features that are called one, or else the last and only varied numbers."""
    varied = [c for c in features if not evidence.repeats(c) and evidence.starts_with_numbers(c)]
    is_last = varied == features[-1:] and varied[0] is not roles.table.columns[0]
    called = [column for column in varied if headings.is_outcome(column.name)]
    return called or (varied if is_last and not headings.is_condition(varied[0].name) else [])


def _note_replicates(roles: Roles, features: list[Column], ids: list[Column]) -> None:
    """Tells of a block, or a name for each row, that is all that keeps the runs of one setting apart."""
    count = len(roles.table.rows)
    named = [c for c in (*ids, *features) if len(set(c.cells)) == count]
    design = [column for column in features if column not in named]
    if blocks := [column for column in features if headings.may_name_replicates(column.name)]:
        named, design = blocks, [c for c in (*ids, *features) if c not in blocks]
    elif len(named) != 1 or (named[0] in features and holds_amounts(named[0])):
        return
    if design and (blocks or evidence.is_design(design)) and evidence.distinct_rows(design) < count:
        roles.table.warn(
            "possible_replicates",
            f"Some rows differ only in {names(named)}, and count as different targets. If they are "
            "replicates, put it in ignore_columns.",
        )


def _note_measured(roles: Roles, doubtful: list[Column]) -> None:
    if doubtful:
        roles.table.warn(
            "doubtful_features",
            f"{names(doubtful)} may have been measured, and not set. A measured column is no feature: "
            "put it in ignore_columns, or to optimise it, in value_column.",
        )
