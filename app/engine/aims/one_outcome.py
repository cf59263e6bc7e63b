"""As much of one outcome as possible, or as little."""

from dataclasses import dataclass

import numpy as np

from app.engine.aims.base import Aim
from app.engine.beliefs.prediction import Prediction
from app.engine.types import Floats, Ints, Keys


@dataclass(frozen=True)
class OneOutcome(Aim):
    sign: float = 1.0

    def worth(self, outcomes: Floats) -> Floats:
        return self.sign * outcomes

    def predicted_worth(self, outcomes: Prediction) -> Prediction:
        return outcomes if self.sign > 0 else _Negated(outcomes)


MAXIMIZE, MINIMIZE = OneOutcome(1.0), OneOutcome(-1.0)


class _Negated(Prediction):
    def __init__(self, outcomes: Prediction) -> None:
        self._outcomes = outcomes
        self.mean, self.standard_mean = -outcomes.mean, -outcomes.standard_mean
        self.variance, self.scale = outcomes.variance, outcomes.scale
        self.learned_noise_variance = outcomes.learned_noise_variance
        self.is_one_of_many = outcomes.is_one_of_many

    @property
    def claimed_variance(self) -> Floats:
        return self._outcomes.claimed_variance

    def true_values(self, drawn: Floats, rng: np.random.Generator, ranks: Keys) -> Floats:
        return -self._outcomes.true_values(-drawn, rng, ranks)

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        return self._outcomes.covariance(rows, columns)

    @property
    def nbytes(self) -> int:
        return self._outcomes.nbytes + 2 * self.mean.nbytes
