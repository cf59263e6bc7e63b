"""What jointly normal readings predict of each other."""

import numpy as np
from scipy.linalg import lapack

from app.engine.types import Floats


def left_out(joint: Floats, noise: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of each reading, as all the others predict it. The prior mean is 0."""
    inverse_lower = lapack.dtrtri(lapack.dpotrf(joint + np.diag(noise), lower=1)[0], lower=1)[0]
    diagonal = (inverse_lower**2).sum(axis=0)
    return values - inverse_lower.T @ (inverse_lower @ values) / diagonal, 1 / diagonal
