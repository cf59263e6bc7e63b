"""Finds the columns that hold results.

The evidence, from the strongest: `value_column`; a heading such as "value" or "rep1"; what only a
measurement has, such as "± 0.4" or an sd beside it; a word such as "purity"; and last the cells' pattern.
"""

import re
from collections.abc import Sequence

from app.tables import headings
from app.tables.cells import word
from app.tables.columns import evidence, replicates, spreads
from app.tables.columns.roles import Roles
from app.tables.columns.rows import OUTCOMES
from app.tables.table import Column, names
from app.tables.values.marks import holds_readings, is_mark, shows_measuring
from app.tables.values.numbers import holds_amounts, holds_numbers, is_amount, is_missing, rough, sample

# Numbered columns that are coordinates or descriptors, however alike their values.
_DESCRIPTORS = (*"xzfdp", "pc", "dim", "feature", "factor", "desc", "descriptor", "param", "var")
# Headings with another meaning, which are the result only if nothing else can be.
_KNOWN_OUTCOMES = ("count", "target")
# "12.3 (0.4)" holds a result, whatever its second number is.
_BRACKETED = re.compile(r"-?[\d.,]+%? ?\([\d.,]+%?\)")


def by_heading(roles: Roles) -> list[Column]:
    """The columns of a new study's table whose whole heading is a result's."""
    return [c for group in roles.result_groups() if not all(map(_holds_categories, group)) for c in group]


def _holds_categories(column: Column) -> bool:
    """A microscope's "objective" is a factor and "observations" are notes, whatever the heading."""
    present = {cell for cell in column.cells if not is_missing(cell)}
    is_text = not any(is_amount(cell) or cell.casefold() in OUTCOMES for cell in present)
    is_text = is_text and not any(map(_BRACKETED.fullmatch, present)) and not all(map(is_mark, present))
    return is_text and len(present) > (0 if headings.is_note(column.name) else 1)


def _may_be_result(column: Column) -> bool:
    is_called = headings.is_outcome(column.name)
    return holds_amounts(column) or shows_measuring(column) or (is_called and holds_readings(column))


def _holds_only_marks(column: Column) -> bool:
    """As a batch does in which nothing worked."""
    present = sample(column)
    return (
        bool(present)
        and not headings.is_note(column.name)
        and all(is_mark(c) or is_amount(c) for c in present)
    )


def by_company(roles: Roles, *, any_heading: bool) -> list[Column]:
    """Results known by their spread or replicates. Without `any_heading`, theirs must name an outcome."""
    free = [c for c in roles.free() if c is not roles.table.columns[0] and _may_be_result(c)]
    priors = spreads.prior_means(roles)
    groups = [
        group
        for group in replicates.numbered(free)
        if _are_replicates(roles, group) and all(spreads.sums_up(mean, group) for mean in priors)
    ]
    found = [column for group in groups for column in group] or spreads.averaged(roles)
    found = found or [c for c in free if c not in priors and evidence.holds_spreads(c)]
    means = [c for c in free if headings.statistic(c.name)[0] == "mean"]
    found = found or [c for c in means[:1] if len(means) == 1 and spreads.counts_beside(roles, c)]
    found = found or ([] if priors else _before_spread(roles, free))
    return found if any_heading or all(headings.is_outcome(column.name) for column in found) else []


def called_target(roles: Roles) -> list[Column]:
    """In machine learning the last column, "target", is what is predicted. Its fractions are no ids."""
    *others, last = roles.table.columns
    if not others or last not in roles.among(["target"]) or not holds_numbers(last):
        return []
    present = sample(last)
    has_fractions = 2 * sum(not (rough(cell) or 0.0).is_integer() for cell in present) > len(present)
    return [last] if has_fractions and not roles.result_groups() else []


def _are_replicates(roles: Roles, group: list[Column]) -> bool:
    if len(group) < 2 or replicates.stem(group[0]) in _DESCRIPTORS or headings.is_condition(group[0].name):
        return False
    later = (c for c in roles.after(group[-1]) if holds_amounts(c) and not headings.statistic(c.name)[0])
    if not all(headings.is_outcome(column.name) for column in later):
        return False
    if headings.is_outcome(group[0].name) or not replicates.stem(group[0]):
        return not evidence.is_crossed(group[0], roles.before(group[0]))
    return not any(map(evidence.repeats, group)) and evidence.agree(group)


def _before_spread(roles: Roles, free: list[Column]) -> list[Column]:
    """The column whose sd follows it, if the table has just one sd: descriptors may have many."""
    found = [column for column in free if headings.statistic(column.name)[0] in ("sd", "sem")]
    if len({headings.statistic(column.name)[1] for column in found}) != 1:
        return []
    column = roles.before(found[0])[-1]
    if column not in free or found[0] not in spreads.statistics_of(roles, [column], "sd", "sem"):
        return []
    is_set = headings.is_condition(column.name) and not headings.statistic(found[0].name)[1]
    is_field = word(column.name) in headings.KNOWN
    return [] if is_set or is_field or evidence.is_crossed(column, roles.before(column)) else [column]


def among_features(roles: Roles, candidates: list[Column]) -> list[Column]:
    """Of the columns that could be features, those that hold results. Results stand right of the factors."""
    known, named = roles.one("result"), roles.having("id", "feature")
    split = len(candidates) - 1
    if known:
        earlier = roles.before(known)
        split = sum(column in earlier for column in candidates)
        if not split and not named:
            return []
    factors = [*named, *candidates[:split]]
    later = candidates[split:] if split or not known else []
    found = later if all(evidence.stands_out(column, factors) for column in later) else []
    for at in reversed(range(len(candidates))):
        column, left = candidates[at], [*named, *candidates[:at]]
        is_after = known is not None and at >= split
        if column in found:
            continue
        if _is_measured(roles, column, factors if is_after else left, is_after=is_after):
            found = [column, *found]
        elif not is_after or not split:
            break
    if not found and not known:
        found = _amid_factors(roles, candidates)
    return [column for column in candidates if column in found]


def _amid_factors(roles: Roles, candidates: list[Column]) -> list[Column]:
    """A column such as "GC yield" that stands before the last factor, where all the others are a design."""
    called = [column for column in candidates if headings.is_result(column.name) and holds_readings(column)]
    others = [column for column in candidates if column not in called]
    return called if evidence.is_design(others) and not any(map(evidence.repeats, called)) else []


def _is_measured(roles: Roles, column: Column, left: Sequence[Column], *, is_after: bool) -> bool:
    """`left` holds the possible factors to its left. `is_after`: it stands right of a known result."""
    if column is roles.table.columns[0] or not holds_readings(column) or evidence.is_crossed(column, left):
        return False
    if headings.is_outcome(column.name) or evidence.holds_spreads(column):
        return True
    if headings.is_condition(column.name):
        return False
    if shows_measuring(column):
        return True
    if not holds_amounts(column) or evidence.repeats(column):
        return False
    if is_after:
        # After one column of names, a result may be followed by their descriptors.
        return len(left) > 1 or any(evidence.repeats(other) or holds_amounts(other) for other in left)
    # With no known result: a design, and then nothing but columns like this one.
    count = next((at for at, other in enumerate(left) if not evidence.repeats(other)), len(left))
    alike = (
        holds_amounts(c) and not evidence.repeats(c) and not headings.is_condition(c.name)
        for c in left[count:]
    )
    return not roles.having("result") and evidence.is_design(left[:count]) and all(alike)


def beside_targets(roles: Roles, targets: list[Column]) -> list[Column]:
    """The results in a table of edges or portfolios, whose other columns are notes otherwise."""
    aside = roles.counters()
    free = [
        c for c in roles.free() if c not in aside and word(c.name) not in headings.KNOWN and _may_be_result(c)
    ]
    if not free or roles.having("result", "mean"):
        return []
    # Rows that repeat a target are its replicates.
    has_replicates = evidence.distinct_rows(targets) < len(roles.table.rows)
    is_lone = len(free) == 1 and not roles.having("from") and headings.better(free[0].name) is None
    return [c for c in free if headings.is_outcome(c.name)] or (free if has_replicates or is_lone else [])


def take(roles: Roles, guessed: list[Column], remedy: str) -> None:
    """Gives guessed results their role, and tells of the guess."""
    if not guessed:
        return
    if known := roles.having("result"):
        # Beside a known result they are other quantities, and not its replicates.
        roles.give("ignored", guessed)
        message = f"Left out as other results than {names(known)}, and so not as features: {names(guessed)}."
    else:
        roles.give("result", guessed)
        message = f"Taken as results, and so not as features: {names(guessed)}."
    roles.table.warn("assumed_result", f"{message} If that is wrong, {remedy}.")


def quantities(roles: Roles) -> list[list[Column]]:
    """The columns that have the role of a result, with each quantity's replicates together."""
    results = roles.having("result")
    if len(results) > 2 and results == spreads.averaged(roles):
        return [results]
    unknown = [column for column in results if headings.result_stem(column.name) is None]
    return [*roles.result_groups(results), *replicates.numbered(unknown)]


def to_record(roles: Roles) -> list[Column]:
    """The one quantity in a table of observations, with its replicates. None or several are refused."""
    found = _one_quantity(roles)
    if len(found) > 1 and not replicates.are_called_replicates(found):
        roles.table.warn(
            "assumed_replicates",
            f"{names(found)} are taken as replicates of one result. If they are not, as times are not, name "
            "one in value_column.",
        )
    return found


def _one_quantity(roles: Roles) -> list[Column]:
    groups = roles.result_groups()
    filled = [group for group in groups if any(not is_missing(c) for column in group for c in column.cells)]
    filled = [group for group in filled if not all(map(_holds_categories, group))] or [
        group for group in filled if not headings.is_note(group[0].name)
    ]
    if len(filled) == 1 or (groups and not filled and not headings.is_note(groups[0][0].name)):
        return (filled or groups)[0]
    means = [column for column in roles.free() if headings.statistic(column.name) == ("mean", "")]
    if not filled and means and (roles.among(["n", "count"]) or spreads.counts_beside(roles, means[0])):
        roles.give(
            "count", [] if roles.having("count") else (roles.among(["count"]) or roles.among(["n"]))[:1]
        )
        return means[:1]
    groups = filled or _unknown_quantities(roles)
    if len(groups) == 1:
        message = (
            f"The results are taken from {names(groups[0])}. To choose another column, set value_column."
        )
        roles.table.warn("assumed_result", message)
        return groups[0]
    if groups:
        cause = f"The results may be in any of {names(group[0] for group in groups)}. Set value_column."
    else:
        roles.refuse_unsaved(roles.free())
        cause = (
            f"No column of {names(roles.table.columns)} holds results. Call it 'value', or set value_column."
        )
    raise roles.table.header_error(cause)


def _unknown_quantities(roles: Roles) -> list[list[Column]]:
    """The numeric columns with no other meaning; or just those called a result, as "Final yield" is."""
    if averaged := spreads.averaged(roles):
        return [averaged]
    aside = roles.counters()
    free = [column for column in roles.free() if column not in aside]
    numeric = list(filter(_may_be_result, free)) or list(filter(_holds_only_marks, free))
    unknown = [column for column in numeric if word(column.name) not in headings.KNOWN]
    groups = replicates.numbered(unknown)
    for group in [one for one in groups if headings.statistic(one[0].name)[0] in (None, "mean")][:3]:
        kinds = ("sd", "sem", "count", "other", *(["mean"] if len(group) > 1 else []))
        summaries = spreads.statistics_of(roles, group, *kinds)
        summaries += spreads.summaries_before(roles, group) if len(group) > 1 else []
        groups = [other for other in groups if other[0] not in summaries]
    called = [group for group in groups if headings.is_result(group[0].name)]
    return called or groups or [[column] for column in numeric if word(column.name) in _KNOWN_OUTCOMES]
