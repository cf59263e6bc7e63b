"""A study's alternatives, edges, portfolios or items, here called entries.

They are held column by column, since there may be a million.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from app.engine.types import Floats
from app.errors import InvalidInput, shown
from app.store.studies import EntriesRow

_NUMERIC = frozenset({"mean", "sd", "noise_sd", "measurement_cost", "price", "alpha", "beta"})

Column = tuple[Any, ...]


@dataclass(frozen=True)
class FactorNotes:
    """What a study with factors or features keeps beside its list. All of it is plain data."""

    # Each factor as it was defined, where the list does not tell all. The list is then their combinations.
    definitions: dict[str, Any] = field(default_factory=dict)
    # For a factor that was added midway, the level of a target that leaves it out.
    was: dict[str, Any] = field(default_factory=dict)
    # What was retired or restored by a match, in order: {"where": ..., "retired": true}.
    rules: list[dict[str, Any]] = field(default_factory=list)
    # With no list: the exceptions to those rules, each as its features and whether it is retired.
    named: Sequence[tuple[dict[str, Any], bool]] = ()

    @property
    def given(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if part}


@dataclass(frozen=True)
class Listing:
    # The definition's field that holds the list: alternatives, edges, portfolios or items.
    name: str
    size: int
    # Only the fields that some entry gives. A gap is NaN among numbers, and None elsewhere.
    numbers: dict[str, Floats]
    others: dict[str, Column]
    features: dict[str, Column] = field(default_factory=dict)
    covariance: Floats | None = None
    # JSON, since only the picture and the export read it.
    nodes: bytes | None = None
    # How many entries were stored before the request that is being checked.
    stored: int = 0
    notes: FactorNotes = field(default_factory=FactorNotes)

    @property
    def is_searched(self) -> bool:
        """Whether its factors have too many combinations to list."""
        return bool(self.notes.definitions) and not self.size

    @property
    def has_factors(self) -> bool:
        return bool(self.features or self.notes.definitions)

    @classmethod
    def of(cls, name: str, entries: Sequence[Mapping[str, Any]]) -> "Listing":
        columns = {key: [entry.get(key) for entry in entries] for key in sorted(set().union(*entries))}
        columns = {key: column for key, column in columns.items() if column.count(None) < len(column)}
        features = _feature_columns(columns.pop("features")) if "features" in columns else {}
        return cls.of_columns(name, len(entries), columns, features)

    @classmethod
    def of_columns(
        cls, name: str, size: int, columns: Mapping[str, Sequence[Any]], features: Mapping[str, Sequence[Any]]
    ) -> "Listing":
        numbers = {key: np.array(column, np.float64) for key, column in columns.items() if key in _NUMERIC}
        # Tuples of text are left alone by the garbage collector.
        others = {key: tuple(column) for key, column in columns.items() if key not in _NUMERIC}
        return cls(name, size, numbers, others, {key: tuple(column) for key, column in features.items()})

    @classmethod
    def from_row(cls, row: EntriesRow) -> "Listing":
        stored = from_json(row.columns)
        notes, listing = FactorNotes(**stored.pop("notes", {})), cls.of_columns(**stored)
        covariance = None
        if row.covariance is not None:
            covariance = np.frombuffer(row.covariance, "<f8").astype(np.float64).reshape(listing.size, -1)
        return replace(listing, covariance=covariance, nodes=row.nodes, notes=notes)

    def to_row(self) -> EntriesRow:
        columns = {key: column.tolist() for key, column in self.numbers.items()} | self.others
        stored = {"name": self.name, "size": self.size, "columns": columns, "features": self.features}
        stored |= {"notes": self.notes.given} if self.notes.given else {}
        covariance = None if self.covariance is None else self.covariance.astype("<f8").tobytes()
        return EntriesRow(to_json(stored, inf_nan_mode="null"), self.nodes, covariance)

    def entry(self, place: int) -> dict[str, Any]:
        """One entry, in the definition's own form."""
        entry = {key: column[place] for key, column in self.others.items() if column[place] is not None}
        if self.features:
            entry["features"] = self.features_of(place)
        numbers = ((key, column.item(place)) for key, column in self.numbers.items())
        return entry | {key: number for key, number in numbers if number == number}

    def features_of(self, place: int) -> dict[str, Any]:
        return {name: column[place] for name, column in self.features.items()}

    def number(self, key: str, default: float | None = None) -> Floats:
        """One numeric field of every entry, as a new array. An entry that lacks it gets `default`, or NaN."""
        gap = np.nan if default is None else default
        column = self.numbers.get(key)
        return (
            np.full(self.size, gap, np.float64) if column is None else np.where(np.isnan(column), gap, column)
        )

    def other(self, key: str) -> Column:
        return self.others.get(key) or (None,) * self.size

    def at(self, place: int, key: str = "") -> str:
        """The path of an entry's field in the request that is being checked, for an error to name."""
        entry = f"{self.name}[{place - self.stored}]" if place >= self.stored else self.name
        return f"{entry}.{key}" if key else entry

    def refuse(self, key: str, message: str) -> None:
        """Raise if any entry gives the field `key`. The error shows the first such value, then `message`."""
        if key in self.numbers:
            place = int(np.argmax(~np.isnan(self.numbers[key])))
            raise InvalidInput.at(self.at(place, key), f"{self.numbers[key][place]:g} {message}")

    def followed_by(self, added: "Listing") -> "Listing":
        if added.features.keys() != self.features.keys():
            raise InvalidInput.at(f"{self.name}[0].features", _other_features(added.features, self.features))
        for name, column in added.features.items():
            if not any(isinstance(level, str | bool) for level in self.features[name]):
                for place in [place for place, level in enumerate(column) if isinstance(level, str)][:1]:
                    message = (
                        f"{shown(column[place])} is text, and this feature holds numbers. Give a number."
                    )
                    raise InvalidInput.at(f"{self.name}[{place}].features.{name}", message)
        numbers = {
            key: np.append(self.number(key), added.number(key)) for key in self.numbers | added.numbers
        }
        others = {key: self.other(key) + added.other(key) for key in self.others | added.others}
        features = {name: column + added.features[name] for name, column in self.features.items()}
        size = self.size + added.size
        return replace(self, size=size, numbers=numbers, others=others, features=features, stored=self.size)

    @property
    def nbytes(self) -> int:
        sample = slice(None, None, 1 + self.size // 64)
        text = sum(
            (60 + 3 * len(to_json(column[sample])) // len(column[sample])) * self.size
            for column in self.others.values()
        )
        matrix = 0 if self.covariance is None else self.covariance.nbytes
        return (
            text
            + matrix
            + self.size * (8 * len(self.numbers) + 40 * len(self.features))
            + len(self.nodes or b"")
            + 4 * len(to_json(self.notes.given))
        )


def _feature_columns(rows: Sequence[Mapping[str, Any] | None]) -> dict[str, list[Any]]:
    names = next(row for row in rows if row)
    for place, row in enumerate(rows):
        if row is None or row.keys() != names.keys():
            raise InvalidInput.at(f"alternatives[{place}].features", _other_features(row or {}, names))
    return {name: [row[name] for row in rows if row] for name in names}


def _other_features(given: Mapping[str, Any], usual: Mapping[str, Any]) -> str:
    if missing := [name for name in usual if name not in given]:
        return f"It lacks {shown(missing[0])}, which other alternatives have. Give all the same features."
    extra = next(name for name in given if name not in usual)
    return f"It has {shown(extra)}, which other alternatives lack. Give all the same features."
