"""One outcome's readings, set against the study's belief in the way that its kind of belief allows."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit, ndtri

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.beliefs.base import TAIL
from app.engine.beliefs.beta import BetaBelief
from app.engine.beliefs.blocked import BlockedBelief
from app.engine.evidence.log import Log
from app.engine.evidence.readings import Modelled, Readings, Runs
from app.engine.evidence.tallies import Tallies
from app.engine.insight.elsewhere import Pooled, elsewhere, source_of
from app.engine.insight.forecasts import Forecast, Normal, Results, as_trials, beta_without_each
from app.engine.insight.predictions import placed, strand_of
from app.engine.insight.suspects import suspects
from app.engine.models.base import Knowledge, Model
from app.engine.models.outcomes.prepared import with_noise
from app.engine.numerics.lookup import Lookup
from app.engine.types import Bools, Floats, Ints, Target

# About how many multiplications the search for suspects may take, and what one reading costs a round.
_WORK, _WORK_PER_READING, _ROUNDS = 1e10, 1e4, (4, 30)
# With blocks, each round also fits the study anew.
_MOST_REFITS = 8


@dataclass(frozen=True)
class _Believed:
    """At each measured target, on the modelled scale."""

    scaling: Scaling
    belief: Pooled
    noise_variance: Floats
    # How many sds either side of the mean its interval reaches.
    reach: Floats


class Judge:
    def __init__(
        self, knowledge: Knowledge, model: Model, tallies: Tallies, log: Log, outcome: Outcome
    ) -> None:
        """See `diagnose`."""
        self._knowledge, self._model, self._outcome = knowledge, model, outcome
        self._tallies, self._log = tallies, log
        self.runs = runs = Runs(tallies.with_log(log))
        given = runs.readings(outcome.name)
        modelled = None if tallies.log is None else knowledge.modelled.get(outcome.name)
        if modelled is None:
            stated = np.array([model.stated_noise_variance(target) for target in runs.targets], np.float64)
            modelled = Modelled(with_noise(given, stated))
        # `given` holds the readings that have a number, as they were posted.
        self.modelled, self.given = modelled, given.only(given.sides == 0)
        self.believed = _believed(knowledge, outcome, runs.targets)
        self._slots = Lookup(modelled.readings.entries).places(self.given.entries)
        self.results, self.counts = _results(self.given, modelled, self._slots, self.believed)
        self.offsets, self._source = self._offsets_in(modelled), source_of(knowledge, outcome)
        self.has_log_odds = isinstance(self._source, BetaBelief)

    def _offsets_in(self, modelled: Modelled) -> Floats:
        by_block = [modelled.offsets.get(name, (0.0, 0.0))[0] for name in self.runs.block_names]
        return np.array(by_block, np.float64)[self.given.blocks]

    @property
    def seen(self) -> Floats:
        """The readings on the modelled scale, with their offsets still in them."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(self.given.values, 0.0)) if self.modelled.is_log else self.given.values

    @property
    def is_set_aside(self) -> Bools:
        """Where the model ignores a reading as botched, or cannot hold it within its bounds or its scale."""
        is_changed = ~np.isclose(
            self.seen, self.results.values + self.offsets, 1e-9, 1e-9 * np.abs(self.offsets)
        )
        is_changed &= not self._outcome.binary
        return np.asarray(np.isinf(self.seen) | ((self._slots >= 0) & (~self.counts | is_changed)))

    def verdict(self) -> tuple[Forecast, Bools]:
        """The forecast of each reading in its own block, and whether it is beyond chance."""
        gaps = np.diff(np.unique(self.seen[self.counts]))
        rounding, has_blocks = float(gaps.min()) ** 2 / 12 if len(gaps) else 0.0, bool(self.offsets.any())
        forecast, work = (self._of_beta, 0.0) if self.has_log_odds else self._of_normal(rounding)
        first = forecast(self.counts)
        rounds = int(np.clip(_WORK / (work + _WORK_PER_READING * len(self.counts)), *_ROUNDS))
        is_suspect = suspects(
            replace(self.results, is_learned=self.results.is_learned & (not self._outcome.binary)),
            self.counts,
            forecast,
            first,
            rounding,
            rounds=min(rounds, _MOST_REFITS) if has_blocks else rounds,
            are_independent=not (work or has_blocks),
        )
        return first if self._outcome.binary else first._replace(mean=first.mean + self.offsets), is_suspect

    def _of_beta(self, counts: Bools) -> Forecast:
        belief, results = self._source, self.results
        assert isinstance(belief, BetaBelief)
        at = np.array(self.runs.targets, np.int64)[results.rows]
        wins, losses = (belief.losses, belief.wins) if belief.minimize else (belief.wins, belief.losses)
        # In blocks, the model weighs each batch of trials as what it would be in an average block.
        weighed = replace(results, replicates=self.modelled.readings.replicates[self._slots])
        rate, variance = beta_without_each(weighed, wins[at], losses[at], counts)
        there = expit(logit(rate) + self.offsets)
        return as_trials(self.given, there, variance * (there * (1 - there) / (rate * (1 - rate))) ** 2)

    def _of_normal(self, rounding: float) -> tuple[Callable[[Bools], Forecast], float]:
        """Also about how many multiplications one forecast takes."""
        results, taken, outcome = self.results, self.modelled.readings, self._outcome
        own, has_limit = results.pooled(results.weights(self.counts)), taken.by_target(taken.sides != 0) > 0
        samples, is_learned = elsewhere(
            self._knowledge, self._model, outcome, taken.targets, self.believed.belief, own, has_limit
        )
        normal = Normal(
            results, samples, is_learned, self._model.traits.learned_noise == "per_target", rounding
        )

        def forecast(counts: Bools) -> Forecast:
            offsets = self._offsets_without(self.counts & ~counts)
            moved = replace(results, values=results.values + (self.offsets - offsets))
            found = replace(normal, results=moved).forecast(counts)
            if not outcome.binary:
                return found
            # A normal belief may put a rate at or past 0 or 1, which it does not mean as a certainty.
            margin = np.minimum(np.sqrt(found.variance) / 2, 0.5)
            return as_trials(self.given, np.clip(found.mean + offsets, margin, 1 - margin), found.variance)

        return forecast, sum(sample.work for sample in samples)

    def _offsets_without(self, is_out: Bools) -> Floats:
        """A typo moves its block's offset, by which every other reading of the block would look wrong."""
        if not (is_out.any() and self.offsets.any()):
            return self.offsets
        out = set(self.given.entries[is_out].tolist())
        log = Log().plus(entry for place, entry in enumerate(self._log.entries()) if place not in out)
        refitted = self._model.learn(self._tallies.with_log(log)).modelled.get(self._outcome.name)
        if refitted is None or refitted.is_log != self.modelled.is_log:
            return self.offsets
        return self._offsets_in(refitted)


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
    if isinstance(strand.source, BlockedBelief):
        # Readings are taken less their offsets, so the doubt about those is left out.
        figures[1] = np.minimum(figures[1], strand.source.base.variance_at(np.array(targets, np.int64)))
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
