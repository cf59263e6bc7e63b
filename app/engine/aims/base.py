"""An aim turns outcomes, in the user's units, into the one worth that policies maximise."""

from abc import ABC, abstractmethod

from app.engine.beliefs.prediction import Prediction
from app.engine.types import Floats


class Aim(ABC):
    """It knows nothing of points, kernels or readings. Immutable, and pickled by simulations."""

    # 1 if the study seeks high readings, and -1 if low ones. Tallies hold each reading times this. Searches
    # of sets follow it, and answers use it to turn a worth back into an outcome.
    sign: float

    @abstractmethod
    def worth(self, outcomes: Floats) -> Floats:
        """What each of these true outcomes is worth. NaN stays NaN."""

    @abstractmethod
    def predicted_worth(self, outcomes: Prediction) -> Prediction:
        """The mean and the covariance of the worth, at the points whose outcomes are predicted."""
