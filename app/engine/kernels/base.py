"""What the learner asks of a kernel."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from app.engine.types import Bools, Floats, Ints, Points

# One sample of the hyperparameters is a row of numbers, with these columns in every kernel:
#   SD              how much true outcomes vary
#   OWN_SHARE       the share of that variance which each point has for itself, and no neighbour tells of
#   MAIN_SHARE      the share that comes from one level or item at a time; the rest comes from several jointly
#   NOISE_VARIANCE  of one measurement whose noise is not stated
#   EXTRAS          the first of the kernel's own columns
SD, OWN_SHARE, MAIN_SHARE, NOISE_VARIANCE, EXTRAS = range(5)


class Hyperprior(NamedTuple):
    """What is expected of each column before any reading: the mean and the sd of its logarithm.

    The two shares are given as odds against the joint share. The learner fills in the noise's column.
    """

    centres: Floats
    widths: Floats
    # Where set, far smaller values are possible too, for this column alone or for all such columns together.
    has_low_tail: Bools

    def sample(self, shifts: float | Floats = 0.0) -> Floats:
        """The sample whose logarithms lie these `shifts` from the centres."""
        sample: Floats = np.exp(self.centres + shifts)
        sample[OWN_SHARE : MAIN_SHARE + 1] /= 1 + sample[OWN_SHARE] + sample[MAIN_SHARE]
        return sample


class Kernel(ABC):
    """A prior over points: what the definition states, and hyperparameters for the rest.

    Stated means and sds are in the user's units. Covariances are in units of `scale` squared, where `scale`
    is how much the readings vary. Immutable, and pickled by simulations.
    """

    # Whether any of the covariance is left to learn.
    is_learned: bool
    # Whether it has OWN_SHARE. Then no exact readings of distinct points can contradict each other.
    has_own_terms: bool
    # Whether every point has a mean and an sd before any reading.
    is_stated_everywhere: bool
    # Whether stated sds say how much outcomes vary, and a typical one, which is 0 if none is stated.
    states_scale: bool
    stated_sd: float
    # The levels of all categories together. The more there are, the longer a study explores.
    category_levels = 0
    # Whether the points are sets of items.
    compares_sets = False
    # The hyperparameters are fitted to a random sample of this many rows of evidence.
    fitted_rows = 120

    @property
    @abstractmethod
    def hyperprior(self) -> Hyperprior: ...

    @abstractmethod
    def identities(self, points: Points) -> Ints:
        """A number for each point that no other point has."""

    @abstractmethod
    def stated_mean(self, points: Points) -> tuple[Floats, Bools]:
        """The stated part of each point's prior mean, and whether a learned level is added to it."""

    @abstractmethod
    def before_readings(self, points: Points) -> tuple[Floats, Floats]:
        """The mean and the variance that the definition gives each point; NaN and infinity if none."""

    @abstractmethod
    def between(self, rows: Points, columns: Points, scale: float) -> Callable[[Floats], Floats]:
        """A function from samples of the hyperparameters to new covariances, (samples, rows, columns).

        The sampler calls it hundreds of times, so whatever needs no hyperparameter is computed beforehand.
        """

    @abstractmethod
    def variance(self, samples: Floats, points: Points, scale: float) -> Floats:
        """The diagonal of `between`, (samples, points)."""

    @property
    @abstractmethod
    def unstated(self) -> "Kernel":
        """The kernel for another outcome of the same points: without the means and sds that were stated."""

    def around(self, measured: Points) -> Self:
        """The kernel to use once these points are measured."""
        return self

    def informed(self, points: Points, readings: Floats, noise_variance: Floats, scale: float) -> Self:
        """The kernel with what it fits to the readings, and does not sample.

        They are in random order, less their prior means, and in units of `scale`.
        """
        return self

    def contradiction(self, points: Points, values: Floats) -> tuple[int, float] | None:
        """The first of these exact readings that the prior and the others rule out, and its implied value."""
        return None

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """Roughly how many bytes it holds, so that the cache can limit its memory."""
