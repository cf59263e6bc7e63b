"""From a request's `factors` to a listing: at creation, and when levels or factors are added.

Plain levels make a list of alternatives like any other. Ranges and descriptors say more than such a list can,
so their definitions are kept in its notes. Where the combinations are too many, the notes are all there is.
"""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.engine.types import Level
from app.errors import Conflict, InvalidInput, shown
from app.schemas import limits
from app.studies.definition.factors.definitions import (
    Definition,
    check_distinct,
    checked,
    is_range,
    level_count,
    level_text,
    levels_of,
    widened,
)
from app.studies.definition.listing import FactorNotes, Listing

Definitions = Mapping[str, Definition]


def grid(given: Definitions, *, has_grown: bool = False) -> Listing:
    """A study to which a factor was added keeps its definitions, and so does a copy of it."""
    definitions = {name: checked(one, f"factors.{name}") for name, one in given.items()}
    if _are_plain(definitions) and _can_list(definitions) and not has_grown:
        return _listed(definitions)
    return _defined(definitions, FactorNotes())


def grid_with(old: Listing, given: Definitions, was: Mapping[str, Level]) -> Listing:
    """The listing after a request that adds levels, widens ranges or adds factors."""
    names = old.notes.definitions or old.features
    added = {name: one for name, one in given.items() if name not in names}
    for name in was.keys() - added.keys():
        message = f"{shown(name)} is not a new factor of this request. Remove it, or add the factor."
        raise InvalidInput.at(f"was.{name}", message)
    for name in [name for name in added if name not in was][:1]:
        message = (
            f"{shown(name)} is not one of the study's features, {shown(list(names))}. Use those, or to add "
            f"it, give the level that it has had so far: {json.dumps({'was': {name: '...'}})}."
        )
        raise InvalidInput.at(f"factors.{name}", message)
    if len(names) + len(added) > limits.FEATURES:
        message = f"This would make {len(names) + len(added)} factors. Keep to {limits.FEATURES}."
        raise InvalidInput.at("factors", message)
    notes = replace(old.notes, was={**old.notes.was, **was})
    if (definitions := old.notes.definitions or _as_whole_grid(old)) is None:
        return _longer_list(replace(old, notes=notes), given, added)
    if not (old.notes.definitions or added) and _are_plain(given) and _adds_few(old, definitions, given):
        return _longer_list(old, given, added)
    wider = dict(definitions)
    for name, one in given.items():
        field = f"factors.{name}"
        wider[name] = checked(one, field) if name in added else widened(definitions[name], one, field)
    if wider == definitions:
        raise _nothing_new()
    return _defined(wider, notes)


def _are_plain(definitions: Definitions) -> bool:
    return all(isinstance(one, list) for one in definitions.values())


def _can_list(definitions: Definitions, besides: int = 0) -> bool:
    size = 1.0
    for definition in definitions.values():
        size = min(size * level_count(definition), limits.CORRELATED_TARGETS + 1)
    return size + besides <= limits.CORRELATED_TARGETS and size * len(definitions) <= limits.GRID_CELLS


def _defined(definitions: Definitions, notes: FactorNotes) -> Listing:
    listing = (
        _listed(definitions) if _can_list(definitions) else Listing.of_columns("alternatives", 0, {}, {})
    )
    return replace(listing, notes=replace(notes, definitions=dict(definitions)))


def _listed(definitions: Definitions) -> Listing:
    return _of_rows(list(definitions), _combinations(definitions))


def _combinations(definitions: Definitions) -> list[tuple[Level, ...]]:
    levels = list(map(levels_of, definitions.values()))
    longest = sum(max(len(level_text(level)) + 1 for level in some) for some in levels) - 1
    if longest > limits.ID_LENGTH:
        message = f"The levels join to an id of {longest:,} characters. Shorten it to {limits.ID_LENGTH}."
        raise InvalidInput.at("factors", message)
    return list(itertools.product(*levels))


def _of_rows(names: Sequence[str], rows: Sequence[tuple[Level, ...]]) -> Listing:
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    return Listing.of_columns("alternatives", len(rows), {}, columns)


def _levels_by_feature(listing: Listing) -> dict[str, list[Level]]:
    return {name: list(dict.fromkeys(column)) for name, column in listing.features.items()}


def _as_whole_grid(listing: Listing) -> Definitions | None:
    """The factors of a list that is just every combination of them, and else None."""
    if listing.numbers or listing.others:
        return None
    levels = _levels_by_feature(listing)
    return levels if math.prod(map(len, levels.values())) == listing.size else None


def _adds_few(old: Listing, levels: Definitions, given: Definitions) -> bool:
    """Whether the list can hold the combinations that plain levels add."""
    wanted = {**levels, **given}
    shared = math.prod(len(set(wanted[name]) & set(levels[name])) for name in levels)
    return _can_list(wanted, besides=old.size - shared)


def _longer_list(old: Listing, given: Definitions, added: Definitions) -> Listing:
    """Its entries keep their places. A factor that the request leaves out takes all its levels."""
    levels = {name: _listable(one, f"factors.{name}") for name, one in given.items()}
    for name in added:
        old = _crossed(old, name, levels[name])
    wanted = _levels_by_feature(old) | levels
    if given.keys() == added.keys():
        return old
    if not _can_list(wanted):
        message = f"They make over {limits.CORRELATED_TARGETS:,} combinations. Name fewer levels."
        raise InvalidInput.at("factors", message)
    present = set(zip(*old.features.values(), strict=True))
    if rows := [row for row in _combinations(wanted) if row not in present]:
        return old.followed_by(_of_rows(list(wanted), rows))
    if not added:
        raise _nothing_new()
    return old


def _listable(given: Definition, field: str) -> list[Level]:
    if isinstance(given, list):
        check_distinct(given, field)
        return given
    if is_range(given) and level_count(stepped := checked(given, field)) <= limits.CORRELATED_TARGETS:
        return levels_of(stepped)
    message = (
        f"{shown(given)} cannot be listed, and this study is a list of alternatives that is no whole grid. "
        "Give levels, or start a study with factors and post these results to it as historic."
    )
    raise InvalidInput.at(field, message)


def _crossed(old: Listing, name: str, levels: Sequence[Level]) -> Listing:
    """Each entry at the level `was`, and then a copy of each at every other level."""
    if (was := old.notes.was[name]) not in levels:
        message = f"{shown(was)} is not a level of the new factor. Give one of {shown(levels)}."
        raise InvalidInput.at(f"was.{name}", message)
    if (size := old.size * len(levels)) > limits.CORRELATED_TARGETS:
        message = f"This would make {size:,} alternatives. Keep to {limits.CORRELATED_TARGETS:,}."
        raise InvalidInput.at(f"factors.{name}", message)
    ordered = sorted(levels, key=lambda level: level != was)
    others: dict[str, Any] = {key: column * len(levels) for key, column in old.others.items()}
    if "id" in others:
        copies = (one and f"{one}|{level_text(level)}" for level in ordered[1:] for one in old.others["id"])
        others["id"] = (*old.others["id"], *copies)
    features = {key: column * len(levels) for key, column in old.features.items()}
    features[name] = tuple(level for level in ordered for _ in range(old.size))
    numbers = {key: np.tile(column, len(levels)) for key, column in old.numbers.items()}
    return replace(old, size=size, numbers=numbers, others=others, features=features, stored=size)


def _nothing_new() -> Conflict:
    return Conflict.at(
        "factors", "The study has all these combinations. Name a new level.", code="repeated_id"
    )
