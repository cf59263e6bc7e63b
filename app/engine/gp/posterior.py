"""The posteriors under several settings of the hyperparameters, as one normal with the mixture's moments."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import blas, lapack

from app.engine.gp.kernels import NOISE_VARIANCE
from app.engine.gp.prior import JITTER, Block, Evidence, Prior
from app.engine.types import Floats, Ints

# Kernel values are made in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 2**16
_FEWEST_COLUMNS = 64
# Up to this many numbers of the whitened cross-covariance are kept; past it they are made again on demand.
_MOST_KEPT = 2**22


class Posterior:
    """Under one setting the covariance is K - V'V, with V = L^-1 K[rows] and L L' = K[rows, rows] + noise.

    The settings' disagreement about the means is added to their average covariance. No M x M matrix is built.
    Means and covariances are in the user's units.
    """

    def __init__(self, prior: Prior, evidence: Evidence, settings: Floats) -> None:
        self._prior, self._evidence, self._settings = prior, evidence, settings
        self._inverse_lowers = self._factor()
        count, size, rows = len(settings), len(prior.mean), evidence.positions
        whitened_values = (self._inverse_lowers @ evidence.values)[:, None, :]
        means, variance = np.empty((count, size)), np.empty(size)
        self._kept = np.empty((count, len(rows), size)) if count * len(rows) * size <= _MOST_KEPT else None
        for block in self._blocks(len(rows), size):
            columns = np.arange(*block.indices(size))
            spread = self._new_spread(columns)
            means[:, block] = (whitened_values @ spread)[:, 0]
            variance[block] = prior.variance(settings, evidence.scale, columns).sum(axis=0)
            variance[block] -= np.einsum("srm,srm->m", spread, spread)
            if self._kept is not None:
                self._kept[:, :, block] = spread
        # The means on the scale of the evidence, where units and offsets leave no trace in the rounding.
        offsets = np.nan_to_num(prior.mean - evidence.centre) / evidence.scale
        self.standard_mean: Floats = means.mean(axis=0) + offsets
        self._disagreement = means - means.mean(axis=0)
        variance += (self._disagreement**2).sum(axis=0)
        self.variance: Floats = np.maximum(variance, 0) * (evidence.scale**2 / count)
        prior_mean = np.where(np.isnan(prior.mean), evidence.centre, prior.mean)
        self.mean: Floats = prior_mean + evidence.scale * means.mean(axis=0)

    def _factor(self) -> Floats:
        """L^-1 for each setting."""
        evidence, rows = self._evidence, self._evidence.positions
        joints = np.empty((len(self._settings), len(rows), len(rows)))
        for block in self._blocks(len(rows), len(rows)):
            joints[:, block] = self._prior_covariance(rows[block], rows)
        for joint, learned in zip(joints, self._settings[:, NOISE_VARIANCE], strict=True):
            noise = evidence.stated_variance + learned * evidence.noise_share
            np.fill_diagonal(joint, joint.diagonal() + np.maximum(noise, JITTER * (1 + joint.diagonal())))
            if len(rows):
                lower = lapack.dpotrf(joint.T, lower=0, overwrite_a=True)[0]
                joint[:] = lapack.dtrtri(lower, lower=0, overwrite_c=True)[0].T
        return joints

    def _blocks(self, height: int, width: int) -> Iterator[slice]:
        depth = max(len(self._settings), len(self._prior.space))
        step = max(_FEWEST_COLUMNS, _BLOCK // max(depth * height, 1))
        return (slice(first, first + step) for first in range(0, width, step))

    def _prior_covariance(self, rows: Ints, columns: Ints) -> Floats:
        return Block(self._prior, self._evidence.scale, rows, columns).covariance(self._settings)

    def _new_spread(self, columns: Ints) -> Floats:
        spread = self._prior_covariance(self._evidence.positions, columns)
        if spread.size:
            for inverse_lower, part in zip(self._inverse_lowers, spread, strict=True):
                part[:] = blas.dtrmm(1.0, inverse_lower.T, part.T, side=1, overwrite_b=True).T
        return spread

    def _spread(self, columns: Ints) -> Floats:
        """Every setting's V for these columns, stacked."""
        spread = self._new_spread(columns) if self._kept is None else self._kept[:, :, columns]
        return spread.reshape(len(self._settings) * len(self._evidence.positions), len(columns))

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        result = np.empty((len(rows), len(columns)))
        row_spread, row_disagreement = self._spread(rows).T, self._disagreement[:, rows].T
        for block in self._blocks(max(len(rows), len(self._evidence.positions)), len(columns)):
            part = self._prior_covariance(rows, columns[block]).sum(axis=0)
            part -= row_spread @ self._spread(columns[block])
            part += row_disagreement @ self._disagreement[:, columns[block]]
            result[:, block] = part
        result *= self._evidence.scale**2 / len(self._settings)
        return result

    @property
    def nbytes(self) -> int:
        kept = 0 if self._kept is None else self._kept.nbytes
        return int(kept + self._inverse_lowers.nbytes + self._disagreement.nbytes)
