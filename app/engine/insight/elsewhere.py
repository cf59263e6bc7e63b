"""What the prior and the readings of other targets say of each measured target, on the modelled scale."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from app.engine.aims.outcome import Outcome
from app.engine.beliefs.base import Belief
from app.engine.beliefs.blocked import BlockedBelief
from app.engine.beliefs.conditioned import ConditionedBelief
from app.engine.beliefs.pooled import PooledBelief
from app.engine.evidence.log import Log
from app.engine.evidence.tallies import Tallies
from app.engine.insight.predictions import fit_of, strand_of
from app.engine.kernels.base import NOISE_VARIANCE
from app.engine.learning.posterior import Posterior
from app.engine.models.base import Knowledge, Model
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.models.stated.portfolios.belief import PortfolioBelief
from app.engine.models.stated.portfolios.knowledge import PortfolioKnowledge
from app.engine.numerics.left_out import left_out
from app.engine.numerics.lookup import Lookup
from app.engine.numerics.ties import priorities
from app.engine.types import Bools, Floats, Ints, Points, Target

# The dense formula takes up to this many targets under one set of hyperparameters, and half under several.
_MOST_DENSE = 2_000
_BLOCK = 500
# Cases of a list's learned prior, times measured targets.
_MOST_CASES = 2**19
# An exact reading, or a certain prior, outweighs all else with this variance.
EXACT = 1e-200
# The belief less a target's own readings is trusted where the others gave at least this share of it.
_LEAST_SHARE, _LEAST_SHARE_OF_MIXTURE = 1e-7, 0.05


class Pooled(NamedTuple):
    """Each target's readings as one. The variance is infinite for a target that has none."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class Elsewhere:
    """Under one sample of the hyperparameters."""

    # From the targets' pooled readings to each one's belief without its own; NaN and infinity if flat.
    given: Callable[[Pooled], Pooled]
    # The prior means.
    centre: Floats
    # The sample's noise variance, as a multiple of the belief's.
    noise_ratio: float = 1.0
    # How many multiplications `given` takes; 0 if it ignores the readings.
    work: float = 0.0


class _Prior(NamedTuple):
    mean: Floats
    # For each sample: from rows to their covariance.
    covariances: list[Callable[[Ints], Floats]]
    noise_ratios: Floats
    ranks: Ints
    # What stands in for the readings of a target that has nothing but limits.
    limits: Pooled | None = None


def elsewhere(
    knowledge: Knowledge,
    model: Model,
    outcome: Outcome,
    targets: list[Target],
    believed: Pooled,
    own: Pooled,
    has_limit: Bools,
) -> tuple[list[Elsewhere], bool]:
    """One for each sample, and whether the prior's spread is learned. `own` has the readings with numbers."""
    if isinstance(knowledge, LearnedKnowledge):
        fit = fit_of(knowledge, outcome)
        posterior = knowledge.parts.posterior if fit is None else fit.posterior
        if posterior.is_blank or (fit is not None and fit.is_all_known):
            return [_fixed(believed)], False
        prior = _of_posterior(posterior, knowledge, knowledge.space.points(targets), has_limit)
        is_learned, has_limit = posterior.kernel.is_learned, np.zeros(len(targets), bool)
    elif isinstance(source := source_of(knowledge, outcome), PooledBelief):
        return [_fixed(_of_pooled(source, outcome.sign, np.array(targets, np.int64)))], True
    elif (stated := _of_stated(knowledge, outcome, targets)) is None:
        return [_fixed(_independent(model, outcome, targets, believed, own, has_limit))], False
    else:
        prior, is_learned = stated, False
    is_mixture = len(prior.covariances) > 1
    if len(targets) <= _MOST_DENSE // (1 + is_mixture) and not has_limit.any():
        return [_dense(prior, index) for index in range(len(prior.covariances))], is_learned
    rest, is_sound = _less_own(believed, own, _LEAST_SHARE_OF_MIXTURE if is_mixture else _LEAST_SHARE)
    order = np.argsort(prior.ranks, kind="stable")
    # Readings that are all but exact leave nothing to subtract them from. A random block then speaks for all.
    for rows in np.array_split(order, 1 + len(order) // _BLOCK):
        if not is_sound[rows].all():
            some = _left_out(prior.covariances[0](rows), prior.mean[rows], own.mean[rows], own.variance[rows])
            rest.mean[rows], rest.variance[rows] = np.where(is_sound[rows], np.array(rest)[:, rows], some)
    return [_fixed(rest)], is_learned


def source_of(knowledge: Knowledge, outcome: Outcome) -> Belief | None:
    """The belief about one outcome, with the offsets of any blocks taken for known."""
    source = strand_of(knowledge.belief, outcome).source
    return source.base if isinstance(source, BlockedBelief) else source


def _fixed(belief: Pooled) -> Elsewhere:
    return Elsewhere(lambda _: belief, belief.mean)


def _dense(prior: _Prior, index: int) -> Elsewhere:
    joint = prior.covariances[index](np.arange(len(prior.mean)))

    def given(own: Pooled) -> Pooled:
        if prior.limits is not None:
            own = Pooled(*np.where(np.isinf(own.variance), prior.limits, own))
        return _left_out(joint, prior.mean, *own)

    return Elsewhere(given, prior.mean, float(prior.noise_ratios[index]), len(joint) ** 3)


def _left_out(joint: Floats, centre: Floats, values: Floats, noise: Floats) -> Pooled:
    size = joint.diagonal()
    # A target with no reading gets one too vague to count, and an exact one a trace of noise.
    is_read = noise < 1e9 * size
    noise = np.where(size > 0, np.where(is_read, np.maximum(noise, 1e-10 * size), 1e9 * size), 1.0)
    mean, variance = left_out(joint, noise, np.where(is_read, values - centre, 0.0))
    return Pooled(centre + mean, np.clip(variance - noise, 0.0, size))


def _less_own(believed: Pooled, own: Pooled, least_share: float) -> tuple[Pooled, Bools]:
    """The belief divided by the target's own readings, and where enough digits are left of it."""
    with np.errstate(all="ignore"):
        share = 1 - believed.variance / own.variance
        pull = np.where(np.isinf(own.variance), 0.0, (believed.mean - own.mean) * (1 - share) / share)
        is_sound = (share > least_share) & (own.variance > 2 * EXACT)
        rest = np.where(is_sound, [believed.mean + pull, believed.variance / share], [[np.nan], [np.inf]])
    return Pooled(*rest), is_sound


def _independent(
    model: Model, outcome: Outcome, targets: list[Target], believed: Pooled, own: Pooled, has_limit: Bools
) -> Pooled:
    rest, is_sound = _less_own(believed, own, _LEAST_SHARE)
    prior, at = strand_of(model.learn(Tallies().with_log(Log())).belief, outcome), np.array(targets, np.int64)
    is_flat = np.isnan(prior.shown(at)[0])
    stated = np.where(is_flat, [[np.nan], [np.inf]], [prior.mean[at], prior.variance[at]])
    return Pooled(*np.where(has_limit & is_sound, rest, stated))


def _of_pooled(belief: PooledBelief, sign: float, at: Ints) -> Pooled:
    """The shared prior, with each of its cases weighed as if the target's own readings were not there."""
    cases, is_tried = (
        belief.cases.fewer(max(_MOST_CASES // len(at), 4)),
        belief.kinds[at] < len(belief.seen.values),
    )
    shares, means, variances = cases.prior(belief.rows.at(at))
    seen = belief.seen.at(belief.kinds[at] * is_tried)
    total = variances + seen.noise_under(cases.noise_ratio[:, None, None])
    fits = logsumexp(-0.5 * ((seen.values - means) ** 2 / total + np.log(total)), axis=1, b=shares)
    weights = softmax(np.log(cases.weights)[:, None] - fits * is_tried, axis=0)[:, None] * shares
    mean = (weights * means).sum(axis=(0, 1))
    variance = (weights * (variances + (means - mean) ** 2)).sum(axis=(0, 1))
    return Pooled(
        sign * np.where(is_tried, mean, belief.mean[at]), np.where(is_tried, variance, belief.variance[at])
    )


def _of_stated(knowledge: Knowledge, outcome: Outcome, targets: list[Target]) -> _Prior | None:
    """None if the targets are independent."""
    belief = source_of(knowledge, outcome)
    if isinstance(belief, ConditionedBelief):
        at, matrix = np.array(targets, np.int64), belief.prior.covariance
        ranks = priorities(knowledge.keys[at], 0).view(np.int64)
        mean = outcome.sign * belief.prior.mean[at]
        return _Prior(mean, [lambda rows: matrix.block(at[rows], at[rows])], np.ones(1), ranks)
    if not isinstance(belief, PortfolioBelief):
        return None
    points = (
        knowledge.space.points(targets) if isinstance(knowledge, PortfolioKnowledge) else np.array(targets)
    )
    prior = belief.inference.prior

    def covariance(rows: Ints) -> Floats:
        some = prior.rows(points[rows])
        return some.against(some)

    return _Prior(
        outcome.sign * prior.mean(points), [covariance], np.ones(1), prior.keys(points).view(np.int64)
    )


def _of_posterior(
    posterior: Posterior, knowledge: LearnedKnowledge, points: Points, has_limit: Bools
) -> _Prior:
    kernel, samples, scale = posterior.kernel, posterior.solver.samples, posterior.scaled.scale
    stated, has_level = kernel.stated_mean(points)

    def under(sample: Floats) -> Callable[[Ints], Floats]:
        return lambda rows: scale**2 * kernel.between(points[rows], points[rows], scale)(sample[None])[0]

    evidence, noise = posterior.evidence, samples[:, NOISE_VARIANCE]
    rows = Lookup(kernel.identities(evidence.points)).places(kernel.identities(points))
    has_stand_in = has_limit & (rows >= 0)
    variance = evidence.noise_variance(float(noise.mean()) * scale**2)
    limits = (
        Pooled(*np.where(has_stand_in, [evidence.values[rows], variance[rows]], [[0.0], [np.inf]]))
        if (has_stand_in.any())
        else None
    )
    return _Prior(
        stated + posterior.scaled.level * has_level,
        list(map(under, samples)),
        noise / noise.mean() if noise.any() else np.ones(len(noise)),
        priorities(knowledge.space.keys(points), knowledge.space.seed).view(np.int64),
        limits,
    )
