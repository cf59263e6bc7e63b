"""Means with their standard errors, and Markdown tables of them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from textwrap import fill
from typing import NamedTuple, TypeAlias

import numpy as np

from app.engine.types import Floats


class Estimate(NamedTuple):
    mean: float
    error: float

    @classmethod
    def of(cls, samples: Floats) -> "Estimate":
        return cls(float(np.mean(samples)), float(np.std(samples, ddof=1)) / math.sqrt(len(samples)))


Cell: TypeAlias = Estimate | float | str


@dataclass
class Table:
    title: str
    method: str
    # The heading of the column that names the rows.
    corner: str
    decimals: int = 3
    rows: dict[str, dict[str, Cell]] = field(default_factory=dict)

    def put(self, row: object, columns: Iterable[object], cells: Iterable[Cell]) -> None:
        self.rows.setdefault(str(row), {}).update(zip(map(str, columns), cells, strict=True))

    def put_means(self, row: object, columns: Iterable[object], samples: Floats) -> None:
        """`samples` has one column for each of `columns`."""
        self.put(row, columns, map(Estimate.of, samples.T))

    def markdown(self) -> str:
        columns = list(dict.fromkeys(column for cells in self.rows.values() for column in cells))
        lines = [[self.corner, *columns], ["---"] + ["--:"] * len(columns)]
        for row, cells in self.rows.items():
            lines.append([row, *(self._text(cells.get(column, "")) for column in columns)])
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"## {self.title}\n\n{fill(self.method, 115, break_on_hyphens=False)}\n\n{body}\n"

    def _text(self, cell: Cell) -> str:
        if isinstance(cell, Estimate):
            return f"{self._text(cell.mean)} ± {self._text(cell.error)}"
        return cell if isinstance(cell, str) else f"{cell:z.{self.decimals}f}"


def error_at(runs: int, ours: Floats, theirs: Floats) -> float:
    """The unpaired standard error that a difference would have after `runs` runs, as the papers give it."""
    return math.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / runs)
