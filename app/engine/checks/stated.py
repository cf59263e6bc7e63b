"""The prior that a definition states for its leading outcome, at the measured targets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.engine.beliefs.beta import BetaBelief
from app.engine.beliefs.conditioned import NormalPrior
from app.engine.beliefs.independent import IndependentBelief
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge, ListedModel, Model, WrappedModel
from app.engine.models.contenders import SpaceModel
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.models.learned.model import LearnedModel
from app.engine.models.outcomes.model import OutcomesModel
from app.engine.models.stated.portfolios.prior import LowRankPrior
from app.engine.types import Floats, Ints, Keys


class Normal(NamedTuple):
    """On the modelled scale, with the user's sign. The variance is infinite where none is stated."""

    mean: Floats
    variance: Floats
    # Where targets are correlated: the covariance of some of them, and a key for each that follows its name.
    covariance: Callable[[Ints], Floats] | None = None
    keys: Keys | None = None


def unwrapped(model: Model) -> tuple[OutcomesModel | None, Model]:
    """What the model says of outcomes, if anything, and the leading outcome's own model."""
    outer = None
    while isinstance(model, OutcomesModel | WrappedModel):
        outer, model = (model, model.plain) if isinstance(model, OutcomesModel) else (outer, model.wrapped)
    return outer, model


def stated_noise(model: Model, tallies: Tallies) -> Floats:
    """The variance of one reading of each measured target; NaN where it is learned."""
    stated = getattr(model, "noise_variance", None)
    if isinstance(stated, np.ndarray) and isinstance(tallies.targets[-1], int):
        return np.asarray(stated[tallies.positions])
    return np.array([model.stated_noise_variance(target) for target in tallies.targets], np.float64)


def beta_prior(model: Model) -> BetaBelief | None:
    prior = getattr(model, "prior", None)
    return prior if isinstance(prior, BetaBelief) and not model.traits.learned_prior else None


def normal_prior(model: Model, tallies: Tallies, knowledge: Knowledge, sign: float) -> Normal | None:
    if isinstance(model, LearnedModel):
        return _of_kernel(model, tallies, knowledge, sign)
    prior = getattr(model, "prior", None)
    if isinstance(prior, IndependentBelief):
        return Normal(sign * prior.mean[tallies.positions], prior.variance[tallies.positions])
    if isinstance(prior, NormalPrior) and isinstance(model, ListedModel):
        return _of_matrix(prior, tallies.positions, model.keys, sign)
    if not isinstance(prior, LowRankPrior):
        return None
    points = model.space.points(tallies.targets) if isinstance(model, SpaceModel) else tallies.positions
    rows = prior.rows(points)

    def covariance(some: Ints) -> Floats:
        own = rows[some]
        return own.against(own)

    return Normal(sign * prior.mean(points), rows.variance, covariance, prior.keys(points))


def _of_matrix(prior: NormalPrior, positions: Ints, keys: Keys, sign: float) -> Normal:
    return Normal(
        sign * prior.mean[positions],
        prior.covariance.variance[positions],
        lambda some: prior.covariance.block(positions[some], positions[some]),
        keys[positions],
    )


def _of_kernel(model: LearnedModel, tallies: Tallies, knowledge: Knowledge, sign: float) -> Normal | None:
    """Where means and sds are stated and the rest is learned, the rest is taken as it was learned."""
    if not model.space.kernel.states_scale:
        return None
    if not isinstance(knowledge, LearnedKnowledge):
        matrix = getattr(model, "_stated", None)
        is_held = matrix is not None and isinstance(tallies.targets[-1], int)
        return _of_matrix(matrix.prior, tallies.positions, matrix.keys, sign) if matrix and is_held else None
    parts = knowledge.parts
    kernel, scale, sample = (
        parts.posterior.kernel,
        parts.posterior.scaled.scale,
        parts.posterior.solver.samples,
    )
    points = parts.measured

    def covariance(some: Ints) -> Floats:
        return np.asarray(scale**2 * kernel.between(points[some], points[some], scale)(sample).mean(axis=0))

    return Normal(*kernel.before_readings(points), covariance, parts.space.keys(points))
