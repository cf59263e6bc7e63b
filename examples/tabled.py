"""Turns a table of finished results into a study, and into the truth that answers its measurements."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from app.schemas.tables import TableOptions
from app.tables.reading import read_table
from app.tables.table import Column
from app.tables.values.numbers import Numbers, holds_numbers

Condition = tuple[Any, ...]


@dataclass(frozen=True)
class Table:
    """The results of each distinct condition. Rows that agree in every other column are replicates."""

    columns: list[str]
    results: dict[Condition, list[float]]

    @classmethod
    def read(cls, paths: Sequence[Path]) -> "Table":
        """The result is the last column, with others of its name such as rep1 and rep2."""
        results: dict[Condition, list[float]] = defaultdict(list)
        for path in paths:
            table = read_table(path.read_bytes(), TableOptions())
            stem = _stem(table.columns[-1])
            outcomes = [column for column in table.columns if _stem(column) == stem]
            others = [
                column for column in table.columns if column not in outcomes and not _counts_rows(column)
            ]
            numbers = Numbers(table, list(filter(holds_numbers, table.columns)), None)
            conditions = zip(*(_levels(column, numbers) for column in others), strict=True)
            for condition, *values in zip(conditions, *map(numbers.read, outcomes), strict=True):
                for value in values:
                    if value is not None:
                        results[condition].append(value)
        return cls([_heading(column) for column in others], dict(results))

    @property
    def means(self) -> np.ndarray:
        return np.array([np.mean(values) for values in self.results.values()])

    def noise_sd(self, added: float) -> float:
        variances = [np.var(values, ddof=1) for values in self.results.values() if len(values) > 1]
        return float(np.sqrt(added**2 + np.mean(variances or [0])))

    def natural_form(self) -> str:
        if {"from", "to"} <= set(self.columns):
            return "graph"
        return "generated" if set(itertools.chain(*self.results)) <= {0, 1} else "features"


@dataclass(frozen=True)
class Game:
    definition: dict[str, Any]
    # A target's tabled results, and what a final choice loses against the best there is.
    results: Callable[[Any], Sequence[float]]
    regret: Callable[[dict[str, Any]], float]


def _stem(column: Column) -> str:
    return column.name.lower().rstrip("0123456789")


def _heading(column: Column) -> str:
    return column.name.lower() if column.name.lower() in ("from", "to", "mean", "sd") else column.name


def _counts_rows(column: Column) -> bool:
    return any(
        all(cell == str(number) for number, cell in enumerate(column.cells, first)) for first in (0, 1)
    )


def _levels(column: Column, numbers: Numbers) -> Sequence[Any]:
    if _heading(column) in ("from", "to") or not holds_numbers(column):
        return column.cells
    return [
        int(level) if level is not None and level.is_integer() else level for level in numbers.read(column)
    ]


def _choose_one(definition: dict[str, Any], results: dict[Any, list[float]]) -> Game:
    best = max(np.mean(values) for values in results.values())

    def results_of(target: str | list[str]) -> list[float]:
        return results[target if isinstance(target, str) else frozenset(target)]

    return Game(definition, results_of, lambda choice: float(best - np.mean(results_of(choice["target"]))))


def _by_id(table: Table) -> dict[str, list[float]]:
    return {"|".join(map(str, condition)): values for condition, values in table.results.items()}


def _by_items(table: Table) -> dict[frozenset[str], list[float]]:
    return {
        frozenset(itertools.compress(table.columns, row)): values
        for row, values in table.results.items()
        if any(row)
    }


def features(table: Table, noise_sd: float) -> Game:
    """No prior and no noise level."""
    entries = [{"features": dict(zip(table.columns, row, strict=True))} for row in table.results]
    return _choose_one({"kind": "alternatives", "alternatives": entries}, _by_id(table))


def correlated(table: Table, noise_sd: float) -> Game:
    """The table's own mean, spread and noise; the correlation halves with each factor that differs."""
    levels = np.array(list(table.results), dtype=str)
    differing = sum(column[:, None] != column for column in levels.T)
    definition = {
        "kind": "alternatives",
        "alternatives": [{"id": name} for name in _by_id(table)],
        "covariance": (table.means.var() * 0.5**differing).tolist(),
        "prior": {"mean": table.means.mean()},
        "noise_sd": table.noise_sd(noise_sd),
    }
    return _choose_one(definition, _by_id(table))


def listed(table: Table, noise_sd: float) -> Game:
    """Columns of 0 and 1 say which items a row holds. The prior is the table's own mean, spread and noise."""
    definition = {
        "kind": "portfolio",
        "portfolios": [{"items": sorted(items)} for items in _by_items(table)],
        "prior": {"mean": table.means.mean(), "sd": table.means.std()},
        "noise_sd": table.noise_sd(noise_sd),
    }
    return _choose_one(definition, _by_items(table))


def generated(table: Table, noise_sd: float) -> Game:
    """Every subset, with no prior. Item and pair effects fitted to the table answer for those it lacks."""
    count = len(table.columns)
    subsets = [row for row in itertools.product((0, 1), repeat=count) if any(row)]
    first, second = np.triu_indices(count)

    def effects(rows: Sequence[Condition]) -> np.ndarray:
        held = np.array(rows, dtype=float)
        return np.column_stack([np.ones(len(rows)), held[:, first] * held[:, second]])

    fitted = effects(subsets) @ np.linalg.lstsq(effects(list(table.results)), table.means)[0]
    spread = table.noise_sd(0)
    filled = {row: [mean - spread, mean + spread] for row, mean in zip(subsets, fitted.tolist(), strict=True)}
    definition = {
        "kind": "portfolio",
        "items": [{"id": name} for name in table.columns],
        "size": {"min": 1, "max": count},
    }
    return _choose_one(definition, _by_items(Table(table.columns, filled | table.results)))


def graph(table: Table, noise_sd: float) -> Game:
    """Columns from, to, mean, sd and the true cost. Paths join the first row's start and the last's end."""
    edges = [dict(zip(table.columns, row, strict=True)) for row in table.results]
    results = {
        f"{edge['from']}->{edge['to']}": values
        for edge, values in zip(edges, table.results.values(), strict=True)
    }
    _, ends = np.unique(
        [[edge["from"] for edge in edges], [edge["to"] for edge in edges]], return_inverse=True
    )
    costs = coo_array((table.means, tuple(ends)), shape=(ends.max() + 1,) * 2)
    shortest = dijkstra(costs, indices=ends[0, 0])[ends[1, -1]]
    definition = {
        "kind": "graph",
        "edges": edges,
        "source": edges[0]["from"],
        "destination": edges[-1]["to"],
        "noise_sd": table.noise_sd(noise_sd),
    }
    return Game(
        definition,
        results.__getitem__,
        lambda path: sum(np.mean(results[edge]) for edge in path["edges"]) - shortest,
    )


FORMS = {form.__name__: form for form in (features, correlated, listed, generated, graph)}
