"""What passes from the learner, through the aim, to a belief that policies can rank."""

from abc import ABC, abstractmethod

import numpy as np

from app.engine.types import Floats, Ints, Keys


class Prediction(ABC):
    """One quantity at M points, jointly normal. Immutable, and shared between threads."""

    mean: Floats
    variance: Floats
    # Of one measurement whose noise is not stated. This and `scale` are in the units of `mean`.
    learned_noise_variance: float | Floats
    # How much the quantity varies from point to point.
    scale: float
    # The means less their usual level, divided by `scale`. Rounded, they are the same in any units.
    standard_mean: Floats
    # Whether it is one of many that are drawn from, so that its draws may be coarse.
    is_one_of_many = False

    @property
    def claimed_variance(self) -> Floats:
        """`variance`, with a margin for the model being wrong. Users see this one; the search does not."""
        return self.variance

    def true_values(self, drawn: Floats, rng: np.random.Generator, ranks: Keys) -> Floats:
        """Draws (count, M) from the normal, with whatever it leaves out. `ranks` put the points in order."""
        return drawn

    @abstractmethod
    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        """A new C-ordered block of the M x M covariance, which is never built whole."""

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """Roughly how many bytes it holds, so that the cache can limit its memory."""
