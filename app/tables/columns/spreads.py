"""Columns that say how sure a result is: its standard deviation, and how many replicates it stands for.

A mean and an sd are priors by themselves. Beside results they may be worked out from those, and as priors
they would then count the data twice.
"""

import re
from itertools import takewhile

import numpy as np

from app.errors import shown
from app.tables import headings
from app.tables.cells import word
from app.tables.columns import evidence
from app.tables.columns.roles import Roles
from app.tables.table import Column, names
from app.tables.values import numbers

# A larger count is as likely one of colonies or cells.
_USUAL_REPLICATES = 24
_MOST_STATISTICS = 6
_QUANTILE = re.compile(r"(?i)\d\d?%|q[13]|iqr")


def prior_means(roles: Roles) -> list[Column]:
    """The columns that are, or may yet be, the prior means."""
    return [*roles.having("mean"), *roles.among(headings.FIELDS["mean"])]


def statistics_of(roles: Roles, results: list[Column], *kinds: str) -> list[Column]:
    """The free columns right of the first result that are headed as such a statistic: "SD" or "Yield SD".

    The spread of a single result may also stand just left of it.
    """
    subjects = {word(column.name) for column in results}
    # In "id, sd, value", values were added to a table of priors.
    is_single = len(results) == 1 and not subjects & {"value", "values"}
    left = [c for c in _just_before(roles, results[0]) if _is_spread(c)] if is_single else []
    left = [c for c in left if not evidence.is_crossed(c, roles.before(c))]
    return [
        column
        for column in (*roles.after(results[0]), *(c for c in left if c not in roles.of))
        if (found := headings.statistic(column.name))[0] in kinds
        and (found[1] in ("rep", "reps", "replicates") or any(found[1] in subject for subject in subjects))
    ]


def _just_before(roles: Roles, column: Column) -> list[Column]:
    """The run of statistics that ends left of a column, nearest first. The first column is never one."""
    earlier = reversed(roles.before(column)[1:][-_MOST_STATISTICS:])
    return list(takewhile(lambda other: headings.statistic(other.name)[0], earlier))


def _is_spread(column: Column) -> bool:
    return headings.statistic(column.name)[0] in ("sd", "sem")


def sums_up(mean: Column, replicates: list[Column]) -> bool:
    """Whether a column lies amid each row's replicates, as their mean does. Nothing to compare counts too."""
    values = evidence.first_values([mean, *replicates])
    slack = np.array([numbers.rounding(cell) for cell in mean.cells[: len(values)]])
    stated = ~np.isnan(values[:, 0])
    compared = stated & ~np.isnan(values[:, 1:]).all(axis=1)
    means, rows, slack = values[compared, 0], values[compared, 1:], slack[compared]
    is_amid = (np.nanmin(rows, axis=1) - slack <= means) & (means <= np.nanmax(rows, axis=1) + slack)
    return not stated.any() or 4 * is_amid.sum() > 3 * len(means)


def drop_summaries(roles: Roles) -> None:
    """Leaves out the mean, the sd and the like of replicates that the table holds too."""
    results = roles.having("result")
    if len(results) < 2:
        _drop_extremes(roles, results)
        return
    found = statistics_of(roles, results, "mean", "sd", "sem", "count", "other")
    found += [c for c in roles.among(["mean"]) if c not in found and _is_exact_mean(c, results)]
    found += [column for column in summaries_before(roles, results) if column not in found]
    if any(column not in found or not sums_up(column, results) for column in prior_means(roles)):
        found = [column for column in found if word(column.name) not in headings.DEFINING]
    elif found:
        found += [column for column in roles.among(["sd", "std", "stdev"]) if column not in found]
    if found:
        roles.give("ignored", found)
        roles.table.warn(
            "summary_columns",
            f"Left out as summaries of {names(results)}: {names(found)}. "
            'If they are priors, set columns, such as {"mean": "Mean", "sd": "SD"}.',
        )


def summaries_before(roles: Roles, replicates: list[Column]) -> list[Column]:
    """The mean and the spread just left of replicates. There "n" or "max" may be a factor."""
    left = [c for c in reversed(_just_before(roles, replicates[0])) if c not in roles.of]
    means = [c for c in left if headings.statistic(c.name)[0] == "mean" and _is_exact_mean(c, replicates)]
    return [column for column in left if means and (column in means or _is_spread(column))]


def _drop_extremes(roles: Roles, results: list[Column]) -> None:
    """Right of a measured mean, a minimum or a quartile describes the same replicates."""
    if not results or headings.statistic(results[0].name)[0] != "mean":
        return
    others = statistics_of(roles, results, "other")
    if found := [c for c in roles.after(results[0]) if c in others or _QUANTILE.fullmatch(c.name)]:
        roles.give("ignored", found)
        message = f"Left out as summaries of the same replicates as {names(results)}: {names(found)}."
        roles.table.warn("summary_columns", f"{message} To keep one, name it in feature_columns.")


def _is_exact_mean(mean: Column, replicates: list[Column]) -> bool:
    values = evidence.first_values([mean, *replicates])
    slack = np.array([numbers.rounding(cell) for cell in mean.cells[: len(values)]])
    whole = ~np.isnan(values).any(axis=1)
    return whole.sum() > 1 and bool((abs(values[:, 1:].mean(axis=1) - values[:, 0]) <= slack)[whole].all())


def averaged(roles: Roles) -> list[Column]:
    """The replicates, under any headings, from which the mean to their right, and any sd, are worked out."""
    mean, sd = (
        next((c for c in roles.table.columns if headings.statistic(c.name) == (kind, "")), None)
        for kind in ("mean", "sd")
    )
    if mean is None or roles.of.get(mean) == "mean":
        return []
    between = _just_before(roles, mean)
    before = [c for c in roles.before(mean)[1:] if c not in between][-_USUAL_REPLICATES:]
    for group in (before[start:] for start in range(len(before) - 2)):
        if all(roles.of.get(c, "result") == "result" for c in group) and _is_exact_mean(mean, group):
            if sd is None:
                return group
            values = evidence.first_values([sd, *group])
            slack = np.array([numbers.rounding(cell) for cell in sd.cells[: len(values)]])
            for ddof in (0, 1):
                if not (abs(values[:, 1:].std(axis=1, ddof=ddof) - values[:, 0]) > slack).any():
                    return group
    return []


def claim_spread(roles: Roles) -> None:
    """An sd or a standard error beside a single result is its noise, unless it belongs to a prior mean."""
    results = roles.having("result")
    if len(results) != 1 or prior_means(roles) or roles.having("sd", "noise_sd", "spread", "sem"):
        return
    for kind, role in (("sd", "spread"), ("sem", "sem")):
        if found := [c for c in statistics_of(roles, results, kind) if numbers.holds_amounts(c)][:1]:
            roles.give(role, found)
            roles.table.warn(
                "assumed_noise",
                f"{names(found)} is taken as the noise of {names(results)}. If not, set ignore_columns.",
            )
            return


def counts_beside(roles: Roles, mean: Column) -> list[Column]:
    """The column, such as "n", that says of how many replicates a column holds the means."""
    found = [c for c in roles.after(mean) if headings.statistic(c.name)[0] == "count"]
    for before in _just_before(roles, mean):
        # Left of the mean, "n" may be a factor. It is none if the other columns tell the rows apart.
        if before not in roles.of and headings.statistic(before.name)[0] == "count":
            others = [column for column in roles.before(before) if not _is_spread(column)]
            found += [before] if evidence.distinct_rows(others) == len(mean.cells) else []
    return [column for column in found if all(map(_is_whole, numbers.sample(column)))][:1]


def claim_count(roles: Roles, candidates: list[Column], *, binary: bool) -> None:
    """Settles whether a column headed "count", the first of `candidates`, counts replicates.

    Beside "value" or a mean it does. Beside any other result it may be a second outcome.
    """
    results = roles.having("result")
    if len(results) != 1 or roles.having("count"):
        return
    result = results[0]
    is_mean = headings.statistic(result.name)[0] == "mean" or roles.having("spread", "sem")
    if is_mean or evidence.holds_spreads(result):
        roles.give("count", counts_beside(roles, result) or candidates[:1])
    elif binary or word(result.name) in ("value", "values"):
        roles.give("count", candidates[:1])
    elif candidates and (present := numbers.sample(candidates[0])):
        count, of = names(candidates[:1]), names(results)
        if not all(_is_whole(cell) and (numbers.rough(cell) or 0) <= _USUAL_REPLICATES for cell in present):
            raise roles.table.header_error(
                f"{count} may say how many replicates each {of} stands for, or be another quantity, as "
                f"{shown(max(present, key=len))} suggests. Name it in count_column or in ignore_columns."
            )
        roles.give("count", candidates[:1])
        roles.table.warn(
            "assumed_count",
            f"{count} is taken as the number of replicates that each {of} is the mean of. "
            "Name it in count_column if so, and in ignore_columns if not.",
        )


def _is_whole(cell: str) -> bool:
    value = numbers.rough(cell)
    return value is not None and value >= 0 and value.is_integer()
