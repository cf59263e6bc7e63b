"""What a study may try beyond a table's rows: every combination of the levels seen, or the ranges between."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from math import prod
from typing import Any, cast

import numpy as np

from app.engine.factors.kinds import plain_number
from app.engine.types import Level
from app.errors import shown
from app.tables import cells, headings, mixtures
from app.tables.mixtures import Mixture
from app.tables.table import Table, counted, listed
from app.tables.values import amounts

Seen = Mapping[str, Sequence[Level]]

_TRUTHS = {"true": True, "false": False, "wahr": True, "falsch": False, "vrai": True, "faux": False}
_TWO_DECADES = 100
_MOST_SET_DIGITS = 6


def widened(
    table: Table, seen: Seen, space: str, settings: Mapping[str, Any], *, are_runs: bool
) -> dict[str, Any]:
    """The `factors` and `constraints` of a definition. Those in `settings` add to the table's, or win.

    `seen` has each column's levels: row by row if `are_runs`, and else as a list of its own.
    """
    stated, constraints = settings.get("factors", {}), settings.get("constraints", [])
    if space != "listed":
        seen = {name: _as_meant(levels) for name, levels in seen.items()}
    numeric = {name: cast(Sequence[float], one) for name, one in seen.items() if _are_numbers(one)}
    found = mixtures.find(numeric, may_be_rounded=space == "ranges") if are_runs else []
    factors: dict[str, Any] = {name: list(dict.fromkeys(levels)) for name, levels in seen.items()}
    if space == "ranges":
        factors |= _ranges(numeric, found)
    if space != "listed":
        _tell_of_factors(table, {name: one for name, one in factors.items() if name not in stated})
    # After the user's own, whose places an error must name as they were given.
    if isinstance(constraints, list) and settings.get("constraints") != []:
        constraints = [*constraints, *(_sum(table, one) for one in found if not _is_stated(one, constraints))]
    return {"factors": factors | stated, "constraints": None if constraints == [] else constraints}


def _are_numbers(levels: Sequence[Level]) -> bool:
    return bool(levels) and not isinstance(levels[0], str | bool)


def _as_meant(levels: Sequence[Level]) -> Sequence[Level]:
    """TRUE is no text, and 0.30000000000000004 beside 0.3 no second level."""
    distinct = set(levels)
    meant: dict[Level, Level] = {}
    if _are_numbers(levels):
        meant = {level: plain_number(float(f"{level:.14g}")) for level in distinct if type(level) is float}
    elif all(str(level).casefold() in _TRUTHS for level in distinct):
        meant = {level: _TRUTHS[str(level).casefold()] for level in distinct}
    return [meant.get(level, level) for level in levels]


def _ranges(numeric: Mapping[str, Sequence[float]], found: Sequence[Mixture]) -> dict[str, dict[str, Any]]:
    """The columns that become ranges. The parts of a mixture are treated alike, so that they can add up."""
    parts_with = {name: one.parts for one in found for name in one.parts}
    distinct = {name: sorted(set(values)) for name, values in numeric.items()}
    ranges: dict[str, dict[str, Any]] = {}
    for name, values in distinct.items():
        alike = parts_with.get(name, [name])
        is_switch = all(distinct[one] == [0, 1] for one in alike)
        if len(values) == 1 or is_switch:
            continue
        ranges[name] = _ends(values[0], values[-1])
        if all(_counts(one, distinct[one]) for one in alike):
            ranges[name]["step"] = 1
        if name not in parts_with and _is_geometric(values):
            ranges[name]["scale"] = "log"
    return ranges


def _ends(low: float, high: float) -> dict[str, float]:
    """An end with more digits than anyone sets, as a logger writes them, is rounded outwards."""

    def rounded(end: float, direction: str) -> float:
        if float(f"{end:.{_MOST_SET_DIGITS}g}") == end or isinstance(end, int):
            return end
        last = Decimal(min(abs(end), high - low)).adjusted() - 3
        return plain_number(float(Decimal(repr(end)).scaleb(-last).to_integral(direction).scaleb(last)))

    return {"min": rounded(low, ROUND_FLOOR), "max": rounded(high, ROUND_CEILING)}


def _counts(heading: str, values: Sequence[float]) -> bool:
    """Whole numbers may count layers or cycles, which cannot be split. A temperature or a mass can."""
    is_measure = headings.is_condition(heading) or amounts.is_unit(_unit(heading))
    return not is_measure and all(type(value) is int and abs(value) < 10**12 for value in values)


def _unit(heading: str) -> str:
    """In the heading's own case, which tells mM from mm."""
    return heading.removeprefix(cells.without_unit(heading)).strip()[1:-1].strip()


def _is_geometric(values: Sequence[float]) -> bool:
    """Whether rising values span two decades, and lie at least as evenly on a log scale as on a plain one."""
    if values[0] <= 0 or values[-1] < _TWO_DECADES * values[0] * (1 - 1e-9):
        return False
    plain, even = np.array(values, np.float64), np.linspace(0, 1, len(values))
    by_log, by_value = (np.abs((one - one[0]) / np.ptp(one) - even).sum() for one in (np.log(plain), plain))
    return bool(by_log <= by_value)


def _is_stated(mixture: Mixture, constraints: Sequence[Any]) -> bool:
    """Whether the user bounds the parts' total, or makes them part of a larger whole."""
    for constraint in (one for one in constraints if isinstance(one, dict)):
        terms = constraint.get("sum")
        if isinstance(terms, list | dict) and all(part in terms for part in mixture.parts):
            weights = [terms[part] if isinstance(terms, dict) else 1 for part in mixture.parts]
            is_whole = len(terms) == len(weights) or constraint.get("equals") is not None
            if is_whole and weights.count(weights[0]) == len(weights):
                return True
    return False


def _sum(table: Table, mixture: Mixture) -> dict[str, Any]:
    table.warn(
        "assumed_mixture",
        f"{listed([shown(part) for part in mixture.parts])} add up to {mixture.total:g} in every row, and so "
        "will every recommendation. If they need not, set constraints to [], or give your own sum of them.",
    )
    return {"sum": mixture.parts, "equals": plain_number(mixture.total)}


def _tell_of_factors(table: Table, factors: Mapping[str, Any]) -> None:
    if factors:
        described = "; ".join(f"{shown(name)} {_in_words(one)}" for name, one in list(factors.items())[:20])
        more = f"; and {len(factors) - 20} more" if len(factors) > 20 else ""
        table.warn(
            "assumed_space", f"The study may try {described}{more}. To change one, give it in factors."
        )


def _in_words(factor: Any) -> str:
    if isinstance(factor, list):
        levels = " or ".join(map(shown, factor))
        return f"at {levels} only" if len(factor) <= 2 else f"at its {counted(len(factor), 'level')}"
    whole = " in whole numbers" if "step" in factor else ""
    scale = " on a log scale" if "scale" in factor else ""
    return f"from {factor['min']:.6g} to {factor['max']:.6g}{whole}{scale}"


def note_only_listed(table: Table, features: Sequence[Mapping[str, Level]]) -> None:
    """Past results seldom are all that could be tried. `features` are those of each target."""
    covered = len({tuple(one.values()) for one in features})
    possible = prod(len({one[name] for one in features}) for name in features[0])
    if 2 * covered < possible:
        of_all = f"{possible:,}" if possible < 10**12 else "more than a trillion"
        table.warn(
            "only_listed",
            f"The rows cover {covered:,} of the {of_all} combinations of their levels, and the study will "
            "recommend no others. To try new ones, create it with space 'combinations', or 'ranges' for "
            "numbers in between too, and set record to true to keep these results.",
        )
