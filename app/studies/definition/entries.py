"""From the lists in a request to a study's listing: at creation, and when targets are added."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from app.engine.beliefs.covariance import check_covariance
from app.engine.types import Floats
from app.errors import Conflict, InvalidInput, shown
from app.schemas import limits
from app.schemas.entries import Entries
from app.studies.definition.factors.grids import grid, grid_with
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
    if given.factors:
        listing = grid(given.factors, has_grown=given.was is not None)
    else:
        listing = Listing.of(name, getattr(given, name))
    if given.was is not None:
        if not listing.has_factors:
            raise InvalidInput.at(
                "was", f"{shown(given.was)} names factors, and the study has none. Remove it."
            )
        listing = replace(listing, notes=replace(listing.notes, was=given.was))
    return _completed(listing, given)


def extended_listing(old: Listing, given: Entries) -> Listing:
    lists = ("factors",) if old.notes.definitions else (old.name, "factors") if old.features else (old.name,)
    name = _the_list(given, lists, "This study")
    if given.was is not None and not given.factors:
        raise InvalidInput.at("was", f"{shown(given.was)} goes with a new factor. Add factors, or remove it.")
    if (old.covariance is None) != (given.covariance is None):
        message = (
            "The study was made without a covariance. Remove it, and give each new entry an sd."
            if old.covariance is None
            else "The study has a covariance. Send the new entries' rows of it, or the whole matrix."
        )
        raise InvalidInput.at("covariance", message)
    if given.factors:
        return _completed(grid_with(old, given.factors, given.was or {}), given)
    return _completed(old.followed_by(Listing.of(name, getattr(given, name))), given)


def entries_of(listing: Listing) -> dict[str, Any]:
    """The listing as the lists of a definition, as an export shows them."""
    entries: dict[str, Any] = {"was": listing.notes.was} if listing.notes.was else {}
    if listing.notes.definitions:
        return {"factors": listing.notes.definitions} | entries
    entries[listing.name] = [listing.entry(place) for place in range(listing.size)]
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
    if listing.has_factors or listing.name not in ("alternatives", "portfolios"):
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
