"""The error message for constraints that no portfolio satisfies."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from app.engine.spaces.sets.constraints import Constraints
from app.engine.spaces.sets.search import SetSearch
from app.errors import FieldError, InvalidInput, shown


def refusal(search: SetSearch, item_ids: Sequence[str]) -> InvalidInput:
    """An error that names constraints which cannot all hold, none of which could be left out."""
    if search.is_undecided:
        message = "The search found no portfolio that meets them in time. Use fewer lists, or a smaller size."
        return InvalidInput.at("exclusive", message)
    constraints = search.constraints
    low, high, count = constraints.min_size, constraints.max_size, len(item_ids)
    if low > count:
        return InvalidInput.at("size", f"{low} is more than the {count} items. Lower it, or add items.")
    if low > high:
        return InvalidInput.at("size", f"The min, {low}, is above the max, {high}. Swap them.")
    required = list(compress(item_ids, constraints.is_required))
    for row in np.flatnonzero(constraints.lists[:, constraints.is_required].sum(axis=1) > 1)[:1]:
        both = list(compress(item_ids, constraints.lists[row] & constraints.is_required))
        message = f"{shown(both)} are all required, but exclusive[{row}] allows one of them. Drop one."
        return InvalidInput.of([FieldError("required", message), FieldError(f"exclusive[{row}]", message)])
    words = {
        "exclusive": "the exclusive lists",
        "required": f"required {shown(required)}",
        "max_price": f"max_price {constraints.max_price or 0:g}",
        "size": f"size {low}" if low == high else f"size {low} to {high}",
    }
    for field in list(words):
        relaxed = SetSearch(_without(constraints, field), np.arange(count))
        if relaxed.example is None and not relaxed.is_undecided:
            constraints = relaxed.constraints
            del words[field]
    message = f"No portfolio satisfies {' together with '.join(reversed(words.values()))}."
    if "max_price" in words and "exclusive" not in words:
        message += f" The cheapest costs {_lowest_price(constraints):g}."
    message += " Relax one of them." if len(words) > 1 else " Raise it."
    return InvalidInput.of([FieldError(field, message) for field in reversed(words)])


def _without(constraints: Constraints, field: str) -> Constraints:
    if field == "size":
        return replace(constraints, min_size=1, max_size=len(constraints.price))
    if field == "max_price":
        return replace(constraints, max_price=None)
    return replace(constraints, required=()) if field == "required" else replace(constraints, exclusive=())


def _lowest_price(constraints: Constraints) -> float:
    price, required = constraints.price, constraints.is_required
    others = np.sort(price[~required])[: max(constraints.min_size - int(required.sum()), 0)]
    return float(price[required].sum() + others.sum())
