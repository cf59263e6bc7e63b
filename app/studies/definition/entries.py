"""From the lists in a request to a study's listing: at creation, and when targets are added."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from app.engine.beliefs.covariance import check_covariance
from app.engine.types import Floats
from app.errors import Conflict, InvalidInput, shown
from app.schemas import limits
from app.schemas.entries import Entries
from app.studies.definition.listing import Listing

_LISTS = {
    "alternatives": ("alternatives", "factors"),
    "graph": ("edges",),
    "portfolio": ("portfolios", "items"),
}
_MOST_ENTRIES = {
    "alternatives": limits.INDEPENDENT_TARGETS,
    "edges": limits.INDEPENDENT_TARGETS,
    "portfolios": limits.CORRELATED_TARGETS,
    "items": limits.ITEMS,
}


def new_listing(kind: str, given: Entries) -> Listing:
    name = _the_list(given, _LISTS[kind], f"A study of kind {kind!r}")
    listing = _grid(given.factors) if given.factors else Listing.of(name, getattr(given, name))
    return _completed(listing, given)


def extended_listing(old: Listing, given: Entries) -> Listing:
    name = _the_list(given, (old.name, "factors") if old.features else (old.name,), "This study")
    added = _grid_beyond(old, given.factors) if given.factors else Listing.of(name, getattr(given, name))
    if (old.covariance is None) != (given.covariance is None):
        message = (
            "The study was made without a covariance. Remove it, and give each new entry an sd."
            if old.covariance is None
            else "The study has a covariance. Send the new entries' rows of it, or the whole matrix."
        )
        raise InvalidInput.at("covariance", message)
    return _completed(old.followed_by(added), given)


def entries_of(listing: Listing) -> dict[str, Any]:
    """The listing as the lists of a definition, as an export shows them."""
    entries: dict[str, Any] = {listing.name: [listing.entry(place) for place in range(listing.size)]}
    if listing.covariance is not None:
        entries["covariance"] = listing.covariance.tolist()
    if listing.nodes is not None:
        entries["nodes"] = from_json(listing.nodes)
    return entries


def _the_list(given: Entries, allowed: Sequence[str], subject: str) -> str:
    present = [name for names in _LISTS.values() for name in names if getattr(given, name) is not None]
    wanted = " or ".join(allowed)
    for name in present:
        if name not in allowed:
            raise InvalidInput.at(name, f"{subject} takes no {name}. Give {wanted}.")
    if not present:
        raise InvalidInput.at(allowed[0], f"{subject} needs something to measure. Give {wanted}.")
    if len(present) > 1:
        raise InvalidInput.at(present[1], f"Both {present[0]} and {present[1]} are given. Keep one of them.")
    return present[0]


def _completed(listing: Listing, given: Entries) -> Listing:
    most, which = _MOST_ENTRIES[listing.name], listing.name
    if listing.features:
        most, which = limits.CORRELATED_TARGETS, "alternatives with features"
    if given.covariance is not None:
        most, which = limits.COVARIANCE_ROWS, f"{listing.name} with a covariance"
    if listing.size > most:
        raise InvalidInput.at(listing.name, f"{listing.size:,} {which} are too many. Keep to {most:,}.")
    if given.covariance is not None:
        listing = replace(listing, covariance=_covariance(listing, given.covariance))
    if given.nodes is not None:
        if listing.name != "edges":
            raise InvalidInput.at("nodes", "Only a graph has nodes. Remove them.")
        placed = {node["id"]: node for node in [*from_json(listing.nodes or b"[]"), *given.nodes]}
        listing = replace(listing, nodes=to_json(list(placed.values())))
    return listing


def _covariance(listing: Listing, rows: Sequence[Sequence[float]]) -> Floats:
    if listing.features or listing.name not in ("alternatives", "portfolios"):
        message = "It is for listed portfolios, and for alternatives without features. Remove it."
        raise InvalidInput.at("covariance", message)
    size, stored = listing.size, listing.stored
    if len(rows) not in (size, size - stored):
        message = f"It has {len(rows)} rows for {size - stored} {listing.name}. Give one row for each."
        raise InvalidInput.at("covariance", message)
    for index, row in enumerate(rows):
        if len(row) != size:
            message = (
                f"It has {len(row)} numbers, and the study has {size} {listing.name}. Give one for each."
            )
            raise InvalidInput.at(f"covariance[{index}]", message)
    matrix = np.array(rows, np.float64)
    if listing.covariance is not None:
        if len(rows) < size:
            matrix = np.vstack([np.hstack([listing.covariance, matrix[:, :stored].T]), matrix])
        elif not np.allclose(matrix[:stored, :stored], listing.covariance, rtol=1e-8, atol=0):
            message = "It changes the covariance of the stored entries. Send only the new entries' rows."
            raise Conflict.at("covariance", message, code="changed_prior")
    for place in np.flatnonzero((matrix.diagonal() > 0) & (matrix.diagonal() < limits.SMALLEST_SD**2))[:1]:
        message = f"{matrix[place, place]:g} is too small. Give 0, or at least {limits.SMALLEST_SD**2:g}."
        raise InvalidInput.at(f"covariance[{place}][{place}]", message)
    check_covariance(matrix)
    symmetric: Floats = (matrix + matrix.T) / 2
    return symmetric


def _combinations(factors: Mapping[str, Sequence[Any]]) -> list[tuple[Any, ...]]:
    if (size := math.prod(map(len, factors.values()))) > limits.CORRELATED_TARGETS:
        count = f"{size:,}" if size < 10**18 else f"about 1e{len(str(size)) - 1}"
        message = (
            f"They make {count} combinations. Drop levels, to keep within {limits.CORRELATED_TARGETS:,}."
        )
        raise InvalidInput.at("factors", message)
    if (cells := size * len(factors)) > limits.GRID_CELLS:
        message = (
            f"The grid has {cells:,} cells. Drop factors of one level, to keep within {limits.GRID_CELLS:,}."
        )
        raise InvalidInput.at("factors", message)
    longest = sum(max(len(str(level)) + 1 for level in levels) for levels in factors.values()) - 1
    if longest > limits.ID_LENGTH:
        message = f"The levels join to an id of {longest:,} characters. Shorten it to {limits.ID_LENGTH}."
        raise InvalidInput.at("factors", message)
    for name, levels in factors.items():
        seen = set()
        for index, level in enumerate(levels):
            if level in seen:
                raise InvalidInput.at(
                    f"factors.{name}[{index}]", f"{shown(level)} is repeated. List it once."
                )
            seen.add(level)
    return list(itertools.product(*factors.values()))


def _listed(names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> Listing:
    return Listing.of_columns(
        "alternatives", len(rows), {}, dict(zip(names, zip(*rows, strict=True), strict=True))
    )


def _grid(factors: Mapping[str, Sequence[Any]]) -> Listing:
    return _listed(list(factors), _combinations(factors))


def _grid_beyond(old: Listing, factors: Mapping[str, Sequence[Any]]) -> Listing:
    """The combinations of these factors' levels that the study lacks.

    A factor that is left out of the request keeps all the levels that it has.
    """
    for name in factors:
        if name not in old.features:
            message = (
                f"{shown(name)} is not one of the study's features, {shown(list(old.features))}. Use those."
            )
            raise InvalidInput.at(f"factors.{name}", message)
    levels = {name: factors.get(name) or list(dict.fromkeys(column)) for name, column in old.features.items()}
    present = set(zip(*old.features.values(), strict=True))
    rows = [row for row in _combinations(levels) if row not in present]
    if not rows:
        raise Conflict.at(
            "factors", "The study has all these combinations. Name a new level.", code="repeated_id"
        )
    return _listed(list(levels), rows)
