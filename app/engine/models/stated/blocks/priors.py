"""What each form of prior makes of the targets' mean readings, as evidence of the offsets."""

import numpy as np
from scipy import linalg, sparse

from app.engine.models.stated.blocks.offsets import Between, Pooled
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.models.stated.portfolios.listed import SharedItemModel
from app.engine.types import Bools, Floats, Ints

# Exact readings can make the covariance of the readings singular.
_RIDGE = 1e-10


def independent(
    means: Pooled, positions: Ints, mean: Floats, variance: Floats, shares_level: Bools | None = None
) -> Between:
    """A flat prior has infinite variance. The means that `shares_level` may all be off by any one amount."""
    precision = 1 / (variance + means.noise_variance)
    residuals = np.where(precision > 0, means.values - mean, 0.0)
    weighted = sparse.csr_array(means.shares * precision[:, None])
    information, pull = (means.shares.T @ weighted).toarray(), residuals @ weighted
    if shares_level is not None and (total := precision @ shares_level):
        level = shares_level.astype(np.float64) @ weighted
        information -= np.outer(level, level / total)
        pull -= level * ((precision * shares_level) @ residuals / total)
    gain = np.where(variance > 0, 1 - means.noise_variance * precision, 0.0)
    return Between(information, pull, positions, sparse.csr_array(means.shares * gain[:, None]))


def correlated(means: Pooled, positions: Ints, model: CorrelatedModel) -> Between:
    rows = model.prior.covariance.block(positions)
    information, pull, solved = by_covariance(means, rows[:, positions], model.prior.mean[positions])
    return Between(information, pull, np.arange(model.traits.size), rows.T @ solved)


def shared_items(means: Pooled, positions: Ints, model: SharedItemModel) -> Between:
    prior, everything = model.prior, np.arange(model.traits.size)
    loadings = prior.loadings(positions)
    if len(positions) <= prior.width:
        covariance = prior.rows(positions).against(prior.rows(positions))
        information, pull, solved = by_covariance(means, covariance, prior.mean(positions))
        return Between(information, pull, everything, prior.loadings(everything), loadings.T @ solved)
    # With more portfolios than items, it is a least-squares fit of the items' weights.
    scales = means.noise_variance[:, None] ** -0.5
    dense = loadings.toarray() if sparse.issparse(loadings) else loadings
    basis, upper = linalg.qr(np.vstack([dense * scales, np.eye(prior.width)]), mode="economic")
    given = np.column_stack([means.shares.toarray(), means.values - prior.mean(positions)]) * scales
    fitted = basis[: len(given)].T @ given
    left = np.vstack([given, np.zeros((prior.width, given.shape[1]))]) - basis @ fitted
    products, inner = left[:, :-1].T @ left, linalg.solve_triangular(upper, fitted[:, :-1])
    return Between(products[:, :-1], products[:, -1], everything, prior.loadings(everything), inner)


def by_covariance(means: Pooled, covariance: Floats, mean: Floats) -> tuple[Floats, Floats, Floats]:
    """The information, the pull, and the blocks' shares times the inverse covariance of the mean readings."""
    joint = covariance + np.diag(means.noise_variance + _RIDGE * covariance.diagonal())
    solved = np.linalg.solve(joint, means.shares.toarray())
    return means.shares.T @ solved, (means.values - mean) @ solved, solved
