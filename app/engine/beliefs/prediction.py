"""What passes from the learner, through the aim, to a belief that policies can rank."""

from abc import ABC, abstractmethod

from app.engine.types import Floats, Ints


class Prediction(ABC):
    """One quantity at M points, jointly normal. Immutable, and shared between threads."""

    mean: Floats
    variance: Floats
    # Of one measurement whose noise is not stated. This and `scale` are in the units of `mean`.
    learned_noise_variance: float
    # How much the quantity varies from point to point.
    scale: float
    # The means less their usual level, divided by `scale`. Rounded, they are the same in any units.
    standard_mean: Floats

    @abstractmethod
    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        """A new C-ordered block of the M x M covariance, which is never built whole."""

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """Roughly how many bytes it holds, so that the cache can limit its memory."""
