"""A definition's constraints as the engine's rules."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from app.engine.factors import rules
from app.engine.factors.kinds import Categories
from app.errors import InvalidInput, shown
from app.schemas.factors import Constraint
from app.studies.definition.factors.factor_set import FactorSet

_MOST_NAMED = 10


def rules_of(constraints: Sequence[Constraint], factors: FactorSet) -> list[rules.Constraint]:
    return [_rule(one, factors, f"constraints[{index}]") for index, one in enumerate(constraints)]


def _rule(given: Constraint, factors: FactorSet, field: str) -> rules.Constraint:
    kinds = [name for name in ("sum", "nonzero", "forbid") if getattr(given, name) is not None]
    if len(kinds) != 1:
        has = f"It has both {kinds[0]} and {kinds[1]}" if kinds else "It says nothing to constrain"
        raise InvalidInput.at(field, f"{has}. Give one of sum, nonzero and forbid in each constraint.")
    if given.forbid is not None:
        for name in (name for name in ("min", "max", "equals") if getattr(given, name) is not None):
            message = (
                f"{getattr(given, name):g} does not apply to forbid. Put it with its factor, or remove it."
            )
            raise InvalidInput.at(f"{field}.{name}", message)
        return rules.Forbid(factors.where(given.forbid, f"{field}.forbid"))
    low, high = _bounds(given, field)
    terms = given.sum or given.nonzero or []
    columns = _columns(list(terms), factors, f"{field}.{kinds[0]}")
    if given.sum is not None:
        coefficients = terms.values() if isinstance(terms, dict) else [1.0] * len(terms)
        counted = {column: one for column, one in zip(columns, coefficients, strict=True) if one}
        if not counted:
            raise InvalidInput.at(
                f"{field}.sum", "Every coefficient is 0. Give another, or remove the constraint."
            )
        return rules.Sum(counted, low, high)
    for name in ("min", "max", "equals"):
        if (count := getattr(given, name)) is not None and (count < 0 or not count.is_integer()):
            raise InvalidInput.at(f"{field}.{name}", f"{count:g} is not a count. Give a whole number from 0.")
    return rules.Nonzero(
        tuple(columns), int(min(max(low, 0), len(columns) + 1)), int(min(high, len(columns)))
    )


def _bounds(given: Constraint, field: str) -> tuple[float, float]:
    if given.equals is not None:
        if given.min is not None or given.max is not None:
            raise InvalidInput.at(
                f"{field}.equals", f"{given.equals:g} stands beside min or max. Keep one or the other."
            )
        return given.equals, given.equals
    if given.min is None and given.max is None:
        raise InvalidInput.at(field, "It has no bound. Give min, max or equals.")
    low, high = -math.inf if given.min is None else given.min, math.inf if given.max is None else given.max
    if low > high:
        raise InvalidInput.at(f"{field}.min", f"{low:g} is above the max, {high:g}. Swap them.")
    return low, high


def _columns(names: Sequence[str], factors: FactorSet, field: str) -> list[int]:
    [(commonest, times)] = Counter(names).most_common(1)
    if times > 1:
        raise InvalidInput.at(field, f"{shown(commonest)} is repeated. Name each factor once.")
    columns = [factors.column(name, field) for name in names]
    for name, column in zip(names, columns, strict=True):
        factor = factors.engine[column]
        # The engine numbers false and true 0 and 1, so they can be counted.
        if isinstance(factor, Categories) and list(map(repr, factor.levels)) != ["False", "True"]:
            message = f"{shown(name)} holds categories, which cannot be added up. Use forbid for it."
            raise InvalidInput.at(field, message)
    return columns


def written(constraints: Sequence[Constraint], index: int) -> str:
    """One constraint, for a message."""
    text = constraints[index].model_dump_json().replace(".0,", ",").replace(".0}", "}")
    return f"constraints[{index}] {text if len(text) <= 160 else text[:159] + '…'}"


@contextmanager
def leaving_something(constraints: Sequence[Constraint]) -> Iterator[None]:
    """Turns the engine's finding that the constraints leave nothing into an error that names them."""
    try:
        yield
    except rules.NothingAllowed as nothing:
        culprits = nothing.culprits
        named = " together with ".join(written(constraints, index) for index in culprits[:_MOST_NAMED])
        named += f" and {len(culprits) - _MOST_NAMED} more" if len(culprits) > _MOST_NAMED else ""
        finding = (
            "No combination of the factors meets" if nothing.proved else "A search found nothing that meets"
        )
        field = f"constraints[{culprits[0]}]" if len(culprits) == 1 else "constraints"
        message = f"{finding} {named}. Loosen one, or give the factors more room or finer steps."
        raise InvalidInput.at(field, message, code="infeasible") from None
