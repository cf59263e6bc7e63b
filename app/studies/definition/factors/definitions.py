"""One factor as a request defines it: checked, made into the engine's, and widened.

A checked definition is plain data, as it is stored and exported: a list of levels, a range
{min, max, step, scale}, or {levels, smiles} with descriptors for every level.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from app.engine.factors.kinds import Categories, Factor, Range, factor_of, plain_number
from app.engine.types import Level
from app.errors import InvalidInput, shown
from app.schemas import limits
from app.studies.definition.molecules import descriptors_of

Definition = Any

_NUMBER = re.compile(r"\s*[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?\s*")
# A step, or the width of a range, must show within the digits that a float keeps of its numbers.
_FINEST = 1e-10


def checked(given: Definition, field: str) -> Definition:
    if isinstance(given, list):
        check_one_type(given, lambda index: f"{field}[{index}]")
        check_distinct(given, field)
        return given
    return _checked_range(given, field) if is_range(given) else _checked_described(given, field)


def is_range(definition: Definition) -> bool:
    return isinstance(definition, dict) and "min" in definition


def factor_from(name: str, definition: Definition) -> Factor:
    if isinstance(definition, list):
        return factor_of(name, definition)
    if not is_range(definition):
        return Categories(name, definition["levels"], definition["levels"])
    is_log = definition.get("scale") == "log"
    return Range(name, definition["min"], definition["max"], definition.get("step"), log=is_log)


def level_count(definition: Definition) -> float:
    """Infinite for a range with no step."""
    return factor_from("", definition).count if is_range(definition) else len(levels_of(definition))


def levels_of(definition: Definition) -> list[Level]:
    """In the order given. Only for a factor with few enough to list."""
    if is_range(definition):
        return list(map(plain_number, factor_from("", definition).every_value().tolist()))
    return list(definition if isinstance(definition, list) else definition["levels"])


def level_text(level: Level) -> str:
    """As it stands in an id."""
    return str(level).lower() if isinstance(level, bool) else str(level)


def check_one_type(levels: Sequence[Level], field_at: Callable[[int], str]) -> None:
    """Refuse the mixes of types that are slips. Numbers beside text such as "none" are categories."""
    types = set(map(type, levels))
    if types.isdisjoint((int, float)) or types <= {int, float}:
        return
    if bool in types:
        place = list(map(type, levels)).index(bool)
        message = f"{shown(levels[place])} stands among numbers. Give true and false alone, or 1 and 0."
        raise InvalidInput.at(field_at(place), message)
    texts = {place: level for place, level in enumerate(levels) if isinstance(level, str)}
    if all(map(_NUMBER.fullmatch, texts.values())):
        message = (
            f"{shown(levels[min(texts)])} is a number in quotes, among numbers. "
            "Remove the quotes, or to make them all categories, quote them all."
        )
        raise InvalidInput.at(field_at(min(texts)), message)


def check_distinct(levels: Sequence[Level], field: str) -> None:
    seen: set[Level] = set()
    for index, level in enumerate(levels):
        if level in seen or level_text(level) in seen:
            raise InvalidInput.at(f"{field}[{index}]", f"{shown(level)} is repeated. List it once.")
        seen.update((level, level_text(level)))


def _checked_range(given: Mapping[str, Any], field: str) -> Definition:
    low, high, step = plain_number(given["min"]), plain_number(given["max"]), given.get("step")
    if low > high:
        raise InvalidInput.at(f"{field}.min", f"{low} is above the max, {high}. Swap them.")
    if given.get("scale") == "log" and low < limits.SMALLEST_SD:
        message = f"{low} cannot start a log scale. Give a min above 0, or remove scale."
        raise InvalidInput.at(f"{field}.min", message)
    finest = max(_FINEST * max(abs(low), abs(high)), limits.SMALLEST_SD)
    if step is not None and low < high and step > (high - low) * (1 + 1e-9):
        message = f"{step:g} is more than the whole range, from {low} to {high}. Give a smaller step."
        raise InvalidInput.at(f"{field}.step", message)
    if step is not None and step < finest:
        message = f"{step:g} is too fine for numbers of this size. Give at least {finest:.2g}, or no step."
        raise InvalidInput.at(f"{field}.step", message)
    if 0 < high - low < finest:
        message = f"{high} is too close to the min, {low}. Give the range as a difference from {low}."
        raise InvalidInput.at(f"{field}.max", message)
    stepped = {} if step is None else {"step": plain_number(step)}
    return {"min": low, "max": high} | stepped | ({"scale": "log"} if given.get("scale") == "log" else {})


def _checked_described(given: Mapping[str, Any], field: str) -> Definition:
    levels, smiles = given.get("levels", {}), given.get("smiles", {})
    if undescribed := {name: text for name, text in smiles.items() if name not in levels}:
        levels = levels | descriptors_of(undescribed, f"{field}.smiles")
    _check_table_size(levels, field)
    return {"levels": levels} | ({"smiles": smiles} if smiles else {})


def _check_table_size(levels: Mapping[str, Mapping[str, Any]], field: str) -> None:
    descriptors = len(set().union(*levels.values()))
    if len(levels) * descriptors > limits.GRID_CELLS or descriptors > limits.DESCRIPTORS:
        message = (
            f"It has {len(levels):,} levels and {descriptors:,} descriptors. Keep to "
            f"{limits.DESCRIPTORS:,} descriptors, and to {limits.GRID_CELLS:,} numbers in all."
        )
        raise InvalidInput.at(field, message)


def widened(old: Definition, given: Definition, field: str) -> Definition:
    """The factor with what a request adds. It keeps every level, so no result or id loses its meaning."""
    if is_range(given):
        return _widened_range(old, given, field)
    added = checked(given, field)
    if is_range(old):
        for level in _lacking(old, levels_of(added))[:1]:
            message = f"{shown(level)} is not in the range {shown(old)}. Give a range that holds it."
            raise InvalidInput.at(field, message)
        return old
    if isinstance(old, list) and isinstance(added, list):
        return _with_levels(old, added, field)
    for level in [level for level in (*levels_of(old), *levels_of(added)) if not isinstance(level, str)][:1]:
        raise InvalidInput.at(field, f"{shown(level)} is not text. Only text levels take descriptors.")
    levels: dict[Any, Any] = {level: {} for level in (*levels_of(old), *levels_of(added))}
    smiles: dict[str, str] = {}
    for described in (one for one in (old, added) if isinstance(one, dict)):
        levels |= {level: levels[level] | numbers for level, numbers in described["levels"].items()}
        smiles |= described.get("smiles", {})
    return _checked_described({"levels": levels, "smiles": smiles}, field)


def _with_levels(old: list[Level], added: list[Level], field: str) -> list[Level]:
    holds_numbers = not any(isinstance(level, str | bool) for level in old)
    for index, level in enumerate(added):
        if holds_numbers and isinstance(level, str | bool):
            message = f"{shown(level)} is not a number, and this factor holds numbers. Give a number."
            raise InvalidInput.at(f"{field}[{index}]", message)
    check_one_type([*old, *added], lambda _: field)
    levels = list(dict.fromkeys([*old, *added]))
    if len(levels) > limits.CORRELATED_TARGETS:
        message = f"This would make {len(levels):,} levels. Keep to {limits.CORRELATED_TARGETS:,}."
        raise InvalidInput.at(field, message)
    check_distinct(levels, field)
    return levels


def _widened_range(old: Definition, given: Mapping[str, Any], field: str) -> Definition:
    """A step or a scale that the request leaves out stays; null clears it."""
    new = _checked_range((old if is_range(old) else {}) | dict(given), field)
    was = factor_from("", old)
    if isinstance(was, Categories):
        raise InvalidInput.at(
            field, "This factor holds categories, which have no range. Give a list of levels."
        )
    if new["min"] > was.low or new["max"] < was.high:
        message = (
            f"{new['min']} to {new['max']} leaves out some of {plain_number(was.low)} to "
            f"{plain_number(was.high)}. Give the whole new range. To rule out a part, retire it with where."
        )
        raise InvalidInput.at(field, message)
    if "step" in new and math.isinf(was.count):
        message = f"{new['step']} would drop the numbers between its steps. Leave it out."
        raise InvalidInput.at(f"{field}.step", message)
    if "step" in new:
        ends = [was.low, min(was.low + old.get("step", 0), was.high)] if is_range(old) else old
        for level in _lacking(new, ends)[:1]:
            message = (
                f"Steps of {new['step']} from {new['min']} miss the level {level:g}. "
                "Give a min and a step that keep every level, or null for no step."
            )
            raise InvalidInput.at(field, message)
    return new


def _lacking(definition: Definition, levels: Sequence[Level]) -> list[Level]:
    """Those that a range does not have."""
    if others := [level for level in levels if isinstance(level, str | bool)]:
        return list(others)
    factor, values = factor_from("", definition), np.array(levels, np.float64)
    has = np.isclose(factor.nearest(values), values, rtol=1e-12, atol=0)
    return [
        level
        for level, held in zip(levels, has if "step" in definition else factor.covers(values), strict=True)
        if not held
    ]
