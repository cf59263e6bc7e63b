"""The combinations that can be set and that meet the constraints, where they are too many to list."""

from collections.abc import Sequence

import numpy as np

from app.engine.factors.kinds import Factor
from app.engine.factors.rules import Constraint, NothingAllowed, Where, allowed_by
from app.engine.types import Bools, Floats


class Region:
    """Values are (rows, factors), with the factors in the definition's order."""

    def __init__(self, factors: Sequence[Factor], constraints: Sequence[Constraint]) -> None:
        self.factors, self.constraints = factors, constraints
        if not len(self.sample(np.random.default_rng(0), 20_000)):
            raise NothingAllowed(range(len(constraints)), proved=False)

    def holds(self, values: Floats) -> Bools:
        """Whether each row can be set, and meets the constraints."""
        holds = allowed_by(self.constraints, values)
        for column, factor in enumerate(self.factors):
            holds &= factor.nearest(values[:, column]) == values[:, column]
        return holds

    def sample(self, rng: np.random.Generator, count: int, where: Where | None = None) -> Floats:
        """Up to `count` rows that it holds, spread over those that match `where`."""
        values = np.empty((count, len(self.factors)))
        for column in sorted(range(len(self.factors)), key=lambda column: self.factors[column].name):
            values[:, column] = self.factors[column].nearest(self.factors[column].at(rng.random(count)))
        values = values[self.holds(values)]
        return values if where is None else values[where.matches(values)]
