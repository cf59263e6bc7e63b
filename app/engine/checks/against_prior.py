"""Sets an outcome's readings against its prior, and says whether a misfit bears on the choice."""

import math

import numpy as np
from scipy.special import log_ndtr

from app.engine.checks import rates, scans, wording
from app.engine.checks import rows as r
from app.engine.checks.case import Case
from app.engine.checks.priors import Means, astray
from app.engine.checks.stated import Normal, beta_prior, normal_prior
from app.engine.models.base import ListedModel
from app.engine.models.outcomes.worth import WorthBelief
from app.engine.models.stated.pooled.binary import PooledBinaryModel
from app.engine.models.stated.pooled.numeric import PooledModel
from app.engine.types import Bools, Floats, Ints, Misfit, Target

# The readings settle the choice without the prior if it leads by this many of their sds.
_CLEAR = 2.5
# A Beta prior is in play where the likelier one would move a rate by this many of its sds.
_IN_PLAY = 0.5


def normal_misfit(case: Case, rows: r.Rows, noise_multiple: float) -> Misfit | None:
    """`rows` are those that no other warning names. The noise's variance is taken times `noise_multiple`."""
    if not case.is_leading or case.is_unscaled or not len(rows.cells):
        return None
    prior = normal_prior(case.model, case.tallies, case.knowledge, case.outcome.sign)
    if prior is None or not prior.variance.min() < np.inf:
        return None
    all_means = _means(case, prior, rows, noise_multiple)
    cells, values, noise, is_learned, freedom, times = all_means
    total = prior.variance[cells] + noise
    if not (kept := (total > 0) & (total < np.inf)).any():
        return None
    means = all_means
    if not kept.all():
        means = Means(cells[kept], values[kept], noise[kept], is_learned[kept], freedom, times[kept])
    if (found := astray(prior, means)) is None:
        return None
    # One reading alone may be a slip, and a second will show it.
    is_once = len(found.cells) == 1 and np.count_nonzero(rows.cells == found.cells[0]) == 1
    holds_back = not _is_settled(case, all_means, found.cells[0] if is_once else None)
    probe = case.tallies.targets[found.cells[0]] if is_once and noise.all() else _unmeasured_part(case)
    return wording.far_from_prior(case, rows, found, prior.mean[found.cells[0]], holds_back, probe)


def _means(case: Case, prior: Normal, rows: r.Rows, noise_multiple: float) -> Means:
    count, table = len(case.tallies), rows.table[: r.SCATTER + 1].copy()
    noise, is_learned, freedom = rows.table[r.NOISE], np.zeros(count), 0.0
    if (unstated := np.isnan(noise)).any():
        noise = np.where(unstated, case.believed_noise[rows.cells], noise)
        is_learned[rows.cells[unstated]] = 1.0
        if not any(notice.code == "stand_in_noise" for notice in case.knowledge.belief.warnings):
            freedom = float(table[r.SIZE] @ unstated - is_learned.sum())
            freedom = min(freedom, 2.0) if case.model.traits.learned_noise == "per_target" else freedom
    if case.has_limits:
        table[r.VALUE], noise = _within_limits(prior, rows, noise)
    # An exact reading outweighs all others.
    table[r.COUNT] /= np.maximum(noise, 1e-150)
    weights, values = scans.cell_sums(rows.cells, table, count)[: scans.SCATTER]
    cells, times = weights.nonzero()[0], np.zeros(count)
    times[rows.cells[::-1]] = rows.table[r.TIME, ::-1]
    variance = noise_multiple / weights[cells]
    variance[variance < 1e-140] = 0.0
    return Means(cells, values[cells], variance, is_learned[cells], freedom, times[cells])


def _within_limits(prior: Normal, rows: r.Rows, noise: Floats) -> tuple[Floats, Floats]:
    """A limit stands for what the prior expects beyond it, and tells as little as the prior does."""
    values, sides = rows.table[[r.VALUE, r.SIDE]]
    mean, sd = prior.mean[rows.cells], np.sqrt(prior.variance[rows.cells] + noise)
    scores = sides * (values - mean) / sd
    beyond = mean + sides * sd * np.exp(-(scores**2) / 2 - log_ndtr(-scores)) / math.sqrt(2 * math.pi)
    is_limit = (sides != 0) & np.isfinite(beyond)
    repeats = np.bincount(rows.cells, is_limit * rows.table[r.COUNT])[rows.cells]
    return np.where(is_limit, beyond, values), np.where(is_limit, sd**2 * repeats, noise)


def _is_settled(case: Case, means: Means, doubted: int | None) -> bool:
    """Whether every candidate is measured, and the readings alone clearly make the same choice."""
    knowledge = case.knowledge
    choice, candidates = knowledge.decision.choice, knowledge.problem.candidates
    if choice is None or isinstance(knowledge.belief, WorthBelief) or not case.model.traits.listed:
        return False
    positions = case.positions[means.cells]
    if positions.min() < 0 or not knowledge.belief.knows(
        np.setdiff1d(candidates[: 2 * len(positions) + 1], positions)
    ):
        return False
    mean, variance = knowledge.belief.mean.copy(), np.where(knowledge.belief.variance > 0, np.inf, 0.0)
    mean[positions], variance[positions] = case.outcome.sign * means.values, means.noise_variance
    if doubted is not None and variance[case.positions[doubted]]:
        return False
    if np.isinf(variance[candidates]).any():
        return False
    alone = knowledge.problem.decide(mean)
    if alone.choice is None or not np.array_equal(alone.choice, choice):
        return False
    doubt = np.sqrt(variance[candidates] + variance[choice].sum())
    return bool((alone.margins[candidates] >= _CLEAR * doubt).all())


def _unmeasured_part(case: Case) -> Target | None:
    """Of the choice. A wrong prior misleads most where it is all that is known."""
    if (choice := case.knowledge.decision.choice) is None:
        return None
    open_ones = choice[~np.isin(choice, case.positions) & (case.knowledge.belief.variance_at(choice) > 0)]
    if not len(open_ones):
        return None
    return case.knowledge.target_at(int(open_ones[case.knowledge.keys[open_ones].argmin()]))


def beta_misfit(case: Case, rows: r.Rows) -> Misfit | None:
    model, decision = case.model, case.knowledge.decision
    if not isinstance(model, ListedModel) or model.traits.learned_prior or decision.choice is None:
        return None
    if isinstance(model, PooledModel | PooledBinaryModel):
        return None
    prior, size = beta_prior(model) if case.is_leading else None, len(model.keys)
    if (prior is None and case.is_leading) or not len(rows.cells):
        return None
    # Besides the measured, a few of the other candidates, so that no step looks at a million.
    candidates = decision.candidates
    shown = np.union1d(case.positions, np.append(decision.choice, candidates[: len(case.positions) + 100]))
    places, (values, counts) = shown.searchsorted(case.positions[rows.cells]), rows.table[: r.SIZE]
    trials = np.bincount(places, counts, len(shown))
    successes = np.bincount(places, counts * values, len(shown)).clip(0, trials)
    is_wanted = case.outcome.sign > 0 if case.outcome.goal else not math.isfinite(case.outcome.at_most)
    wins = successes if is_wanted else trials - successes
    ones = np.ones(len(shown))
    arms = rates.Arms(
        *((ones, ones) if prior is None else (prior.wins[shown], prior.losses[shown])), wins, trials - wins
    )
    is_open = np.isin(shown, candidates) if len(candidates) < size else ones > 0
    leader = int(shown.searchsorted(decision.choice[0]))
    for leads in (True, False):
        found = rates.unproven(arms if leads else arms.mirrored(), leads=leads)
        if case.matters and found is not None:
            thin, known = found[0][is_open[found[0]]], found[1]
            if (leader in thin) if leads else (len(thin) and leader not in thin):
                thin = np.array([leader]) if leads else thin[model.keys[shown[thin]].argsort()]
                rate = float(arms.mean[known].mean())
                rate = rate if is_wanted else 1 - rate
                return wording.rests_on_default(case, shown[thin], shown[known], rate, leads=leads)
    tried = np.flatnonzero(trials)
    if (multiples := rates.likelier_prior(arms.only(tried))) is None:
        return None
    other = arms.scaled(multiples)
    in_play = _in_play(arms, other, leader) & is_open
    # The default claims nothing, so it is only worth a word where it sways the choice.
    if not in_play.any() and arms.is_default[tried].all():
        return None
    off = (
        np.abs(wins / np.maximum(trials, 1) - arms._replace(wins=0 * ones, losses=0 * ones).mean)
        * trials**0.5
    )
    cells: Ints = case.positions.searchsorted(shown[tried[np.argsort(-off[tried], kind="stable")]])
    probe = int(shown[leader]) if in_play[leader] and not trials[leader] else None
    return wording.rates_far_from_prior(case, cells, bool(in_play.any()), probe)


def _in_play(arms: rates.Arms, other: rates.Arms, leader: int) -> Bools:
    """Where the other prior would bring a rival nearer to the leader, and within reach."""
    gaps = [
        (one.mean[leader] - one.mean) / np.sqrt(one.variance + one.variance[leader]) for one in (arms, other)
    ]
    in_play: Bools = (gaps[1] < _CLEAR) & (gaps[1] < gaps[0] - _IN_PLAY)
    in_play[leader] = in_play.any()
    return in_play
