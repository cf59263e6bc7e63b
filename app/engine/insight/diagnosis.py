"""Leave-one-out: how well a study predicts each of its readings from all the others."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.beliefs.base import TAIL
from app.engine.evidence.log import Log
from app.engine.evidence.tallies import Tallies
from app.engine.insight.forecasts import Results
from app.engine.insight.judging import Judge
from app.engine.models.base import Knowledge, Model
from app.engine.models.outcomes.strands import Strand, noise_at
from app.engine.types import Bools, Floats, Misfit, Target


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
    # By the block's name, which is empty for results in none: its offset and that offset's sd.
    blocks: dict[str, tuple[float, float]] = field(default_factory=dict)


def diagnose(knowledge: Knowledge, model: Model, tallies: Tallies, log: Log, outcome: Outcome) -> Diagnosis:
    """`log` holds the results that the tallies sum up. If they hold a log themselves, it must be that one."""
    judge = Judge(knowledge, model, tallies, log, outcome) if len(log) else None
    if judge is None or not len(given := judge.given):
        return Diagnosis([], [], np.empty(0), np.empty(0), np.empty(0), np.empty(0, bool))
    forecast, is_suspect = judge.verdict()
    scaling, mean, noise = judge.believed.scaling, forecast.mean, forecast.noise
    if scaling.is_log:
        # A stated noise is in the user's units, so on this scale it follows the size that is predicted.
        stated = np.expm1(np.minimum(noise * given.replicates, 300)) * given.values**2
        at_mean = noise_at(scaling, np.nan_to_num(mean), stated, np.nan) / given.replicates
        noise = np.where(judge.results.is_learned | ~judge.counts, noise, at_mean)
    predicted, sds = _shown(scaling, mean, forecast.variance, noise)
    is_told = np.isfinite(predicted + sds)
    reach = judge.believed.reach[given.rows] * np.sqrt(forecast.variance + noise) + 1e-9 * np.abs(mean)
    is_within = forecast.chance >= 2 * TAIL if outcome.binary else np.abs(judge.seen - mean) <= reach
    labels = [judge.runs.labels[entry] for entry in given.entries]
    return Diagnosis(
        labels,
        [judge.runs.targets[row] for row in given.rows],
        given.values,
        predicted,
        sds,
        _with_named(is_suspect | judge.is_set_aside, judge.results, labels, knowledge, outcome),
        float(is_within[is_told].mean()) if is_told.any() else np.nan,
        _rank_correlation(given.values[is_told], predicted[is_told]),
        np.nan if outcome.binary else _noise_sd(judge.results, scaling.is_log),
        _blocks(judge),
    )


def _with_named(
    is_suspect: Bools, results: Results, labels: list[str], knowledge: Knowledge, outcome: Outcome
) -> Bools:
    """With the readings that a warning names, but for those that it only sets beside a suspect replicate."""
    is_explained = results.total(is_suspect) > 0
    for misfit in knowledge.notices:
        if (
            isinstance(misfit, Misfit)
            and misfit.outcome == outcome.name
            and (named := set(misfit.observations))
        ):
            is_named = np.array([label in named for label in labels])
            is_suspect = is_suspect | is_named & (misfit.code == "replicates_disagree" or ~is_explained)
    return is_suspect


def _blocks(judge: Judge) -> dict[str, tuple[float, float]]:
    """In the user's units. An offset of logarithms, or of log odds, is shown at a typical reading."""
    names, results = (
        [judge.runs.block_names[block] for block in np.unique(judge.modelled.readings.blocks)],
        judge.results,
    )
    if not any(names):
        return {}
    unfitted = (0.0, 0.0) if len(names) == 1 else (np.nan, np.nan)
    offset, sd = np.array([judge.modelled.offsets.get(name, unfitted) for name in names]).T
    if judge.modelled.is_log:
        typical = np.exp(np.median(results.values))
        offset, sd = typical * np.expm1(offset), typical * np.exp(offset) * sd
    elif judge.has_log_odds:
        typical = (results.values @ results.replicates + 0.5) / (results.replicates.sum() + 1)
        there = expit(logit(typical) + offset)
        offset, sd = np.where(offset == 0, 0.0, there - typical), there * (1 - there) * sd
    return dict(zip(names, zip(offset.tolist(), sd.tolist(), strict=True), strict=True))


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
