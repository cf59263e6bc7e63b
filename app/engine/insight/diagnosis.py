"""Leave-one-out: how well a study predicts each of its readings from all the others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.beliefs.base import TAIL
from app.engine.beliefs.beta import BetaBelief
from app.engine.evidence.log import Log
from app.engine.evidence.readings import Modelled, Readings, Runs
from app.engine.evidence.tallies import Tallies
from app.engine.insight.elsewhere import Pooled, elsewhere
from app.engine.insight.forecasts import Forecast, Normal, Results, as_trials, of_beta
from app.engine.insight.predictions import placed, strand_of
from app.engine.insight.suspects import suspects
from app.engine.models.base import Knowledge, Model
from app.engine.models.outcomes.prepared import with_noise
from app.engine.models.outcomes.strands import Strand, noise_at
from app.engine.numerics.lookup import Lookup
from app.engine.types import Bools, Floats, Ints, Misfit, Target

# About how many multiplications the search for suspects may take, and what one reading costs a round.
_WORK, _WORK_PER_READING, _ROUNDS = 1e10, 1e4, (4, 30)


@dataclass(frozen=True)
class Diagnosis:
    """In the user's units, with a row for each reading that has a number. NaN where nothing can be said."""

    labels: list[str]
    targets: list[Target]
    values: Floats
    predicted: Floats
    sds: Floats
    is_suspect: Bools
    coverage: float = np.nan
    rank_correlation: float = np.nan
    noise_sd: float = np.nan


@dataclass(frozen=True)
class _Believed:
    """At each measured target, on the modelled scale."""

    scaling: Scaling
    belief: Pooled
    noise_variance: Floats
    # How many sds either side of the mean its interval reaches.
    reach: Floats


def diagnose(knowledge: Knowledge, model: Model, tallies: Tallies, log: Log, outcome: Outcome) -> Diagnosis:
    """`log` holds the results that the tallies sum up. If they hold a log themselves, it must be that one."""
    runs = Runs(tallies.with_log(log))
    given = runs.readings(outcome.name)
    modelled = None if tallies.log is None else knowledge.modelled.get(outcome.name)
    if modelled is None:
        stated = np.array([model.stated_noise_variance(target) for target in runs.targets], np.float64)
        modelled = Modelled(with_noise(given, stated))
    if not len(given := given.only(given.sides == 0)):
        return Diagnosis([], [], np.empty(0), np.empty(0), np.empty(0), np.empty(0, bool))
    believed, slots = (
        _believed(knowledge, outcome, runs.targets),
        Lookup(modelled.readings.entries).places(given.entries),
    )
    results, counts = _results(given, modelled, slots, believed)
    offsets = _offsets(modelled, given)
    with np.errstate(all="ignore"):
        seen = (np.log(np.maximum(given.values, 0.0)) if modelled.is_log else given.values) - offsets
    forecast, is_suspect = _judged(knowledge, model, outcome, modelled, believed, results, counts)
    # These are ignored as botched, or lie far outside the bounds or the scale.
    is_suspect |= np.isinf(seen) | ((slots >= 0) & ~(counts & np.isclose(seen, results.values, 1e-9, 0.0)))
    labels = [runs.labels[entry] for entry in given.entries]
    misfits = [one for one in knowledge.notices if isinstance(one, Misfit) and one.outcome == outcome.name]
    named = {label for one in misfits for label in one.observations}
    is_suspect |= np.array([label in named for label in labels])

    mean, noise = forecast.mean + offsets, forecast.noise
    if modelled.is_log:
        # A stated noise is in the user's units, so on this scale it follows the size that is predicted.
        stated = np.expm1(np.minimum(noise * given.replicates, 300)) * given.values**2
        at_mean = noise_at(believed.scaling, np.nan_to_num(mean), stated, np.nan) / given.replicates
        noise = np.where(results.is_learned | ~counts, noise, at_mean)
    predicted, sds = _shown(believed.scaling, mean, forecast.variance, noise)
    is_told = np.isfinite(predicted + sds)
    reach = believed.reach[given.rows] * np.sqrt(forecast.variance + noise) + 1e-9 * np.abs(mean)
    is_within = forecast.chance >= 2 * TAIL if outcome.binary else np.abs(seen - forecast.mean) <= reach
    return Diagnosis(
        labels,
        [runs.targets[row] for row in given.rows],
        given.values,
        predicted,
        sds,
        is_suspect,
        float(is_within[is_told].mean()) if is_told.any() else np.nan,
        _rank_correlation(given.values[is_told], predicted[is_told]),
        np.nan if outcome.binary else _noise_sd(results, modelled.is_log),
    )


def _offsets(modelled: Modelled, readings: Readings) -> Floats:
    return np.zeros(len(readings))


def _believed(knowledge: Knowledge, outcome: Outcome, targets: list[Target]) -> _Believed:
    figures = np.empty((4, len(targets)))
    for rows, belief, positions in placed(knowledge, targets):
        strand, reach = strand_of(belief, outcome), np.full(len(rows), np.nan)
        if strand.source is not None:
            with np.errstate(all="ignore"):
                low, high = strand.source.interval(positions)
                reach = (high - low) / 2 / np.sqrt(strand.source.variance_at(positions))
        reach = np.fmax(np.where(np.isfinite(reach), reach, np.nan), ndtri(1 - TAIL))
        figures[:, rows] = [
            *(own[positions] for own in (strand.mean, strand.variance, strand.noise_variance)),
            reach,
        ]
    return _Believed(strand.scaling, Pooled(*figures[:2]), *figures[2:])


def _results(given: Readings, modelled: Modelled, slots: Ints, believed: _Believed) -> tuple[Results, Bools]:
    """The readings as the model took them, and whether it did. `slots` are their places among those."""
    taken = modelled.readings

    def aligned(column: Floats | Bools, absent: float) -> Floats:
        return np.append(column, absent)[slots]

    counts = aligned(taken.sides, 1) == 0
    if modelled.is_ignored is not None:
        counts &= aligned(modelled.is_ignored, 0) == 0
    stated = aligned(taken.noise_variance, np.nan)
    noise = np.where(np.isnan(stated), believed.noise_variance[given.rows], stated) / given.replicates
    values = aligned(taken.values, 0.0)
    return Results(given.rows, len(given.targets), values, given.replicates, noise, np.isnan(stated)), counts


def _judged(
    knowledge: Knowledge,
    model: Model,
    outcome: Outcome,
    modelled: Modelled,
    believed: _Believed,
    results: Results,
    counts: Bools,
) -> tuple[Forecast, Bools]:
    """The forecast of each reading, and whether it is beyond chance."""
    targets, source = modelled.readings.targets, strand_of(knowledge.belief, outcome).source
    gaps = np.diff(np.unique(results.values[counts]))
    rounding, work = float(gaps.min()) ** 2 / 12 if len(gaps) else 0.0, 0.0
    forecast: Callable[[Bools], Forecast]
    if isinstance(source, BetaBelief):
        at = np.array(targets, np.int64)[results.rows]
        wins, losses = (source.losses, source.wins) if source.minimize else (source.wins, source.losses)
        forecast = partial(of_beta, results, wins[at], losses[at])
    else:
        has_limit = modelled.readings.by_target(modelled.readings.sides != 0) > 0
        own = results.pooled(results.weights(counts))
        samples, is_learned = elsewhere(knowledge, model, outcome, targets, believed.belief, own, has_limit)
        normal = Normal(results, samples, is_learned, model.traits.learned_noise == "per_target", rounding)
        forecast = partial(_of_rates, normal) if outcome.binary else normal.forecast
        work = sum(sample.work for sample in samples)
    first, rounds = forecast(counts), int(np.clip(_WORK / (work + _WORK_PER_READING * len(counts)), *_ROUNDS))
    numbers = replace(results, is_learned=results.is_learned & (not outcome.binary))
    return first, suspects(
        numbers, counts, forecast, first, rounding, rounds=rounds, are_independent=not work
    )


def _of_rates(normal: Normal, counts: Bools) -> Forecast:
    """A normal belief may put a rate at or past 0 or 1, which it does not mean as a certainty."""
    mean, variance, *_ = normal.forecast(counts)
    margin = np.minimum(np.sqrt(variance) / 2, 0.5)
    return as_trials(normal.results, np.clip(mean, margin, 1 - margin), variance)


def _shown(scaling: Scaling, mean: Floats, variance: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """The true value keeps within the bounds, and the noise need not. A rate is within them already."""
    scaling = Scaling(Outcome()) if scaling.outcome.binary else scaling
    predicted, sd = Strand(scaling, mean, variance, noise).shown(np.arange(len(mean)))
    if scaling.is_log:
        noise = (predicted**2 + np.minimum(sd, 1e100) ** 2) * np.expm1(np.minimum(noise, 100))
    sd = np.sqrt(sd**2 + noise)
    return predicted, np.where(sd < 1e-90, 0.0, sd)


def _noise_sd(results: Results, is_log: bool) -> float:
    """Of a typical single reading."""
    noise = results.noise * results.replicates
    if is_log:
        noise = np.exp(2 * results.values) * np.expm1(np.minimum(noise, 100))
    noise = noise[np.isfinite(noise)]
    return float(np.sqrt(np.median(noise))) if len(noise) else np.nan


def _rank_correlation(values: Floats, predicted: Floats) -> float:
    """Spearman's. Predictions that differ by rounding alone are tied."""
    if len(values) < 3:
        return np.nan
    ranks = []
    for numbers in (values, predicted.astype(np.float64)):
        mantissas, exponents = np.frexp(numbers)
        _, place, counts = np.unique(np.ldexp(mantissas.round(12), exponents), False, True, True)
        ranks.append((counts.cumsum() - counts / 2)[place])
    return float(np.corrcoef(ranks)[0, 1]) if np.ptp(ranks, axis=1).all() else np.nan
