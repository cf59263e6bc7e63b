"""The learner's posterior for each outcome of a study, and for the success of its runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.beliefs.prediction import Prediction
from app.engine.evidence.readings import Modelled, Readings, Runs
from app.engine.evidence.rows import Evidence
from app.engine.kernels.base import Kernel
from app.engine.lazy import lazy
from app.engine.learning.classifier import classified, settled_values
from app.engine.learning.effects import LearnedEffects
from app.engine.learning.posterior import Posterior
from app.engine.models.learned.belief import LearnedBelief
from app.engine.models.learned.model import points_per_step
from app.engine.models.learned.start import Start
from app.engine.models.outcomes import auto_scale
from app.engine.models.outcomes.appraisal import SUCCESS
from app.engine.models.outcomes.botched import IGNORED, Suspects, lone_hit
from app.engine.models.outcomes.limits import fitted_with_limits
from app.engine.models.outcomes.prepared import as_rates, botched_notices, prepared, with_noise
from app.engine.models.outcomes.strands import Strand, noise_at
from app.engine.numerics.lookup import Lookup
from app.engine.numerics.ties import priorities
from app.engine.spaces.base import Space
from app.engine.types import Floats, Ints, Keys, Notice, Points

# The learner is run again if some reading's chance of being botched has changed by this much.
_WORTH_REFITTING = 0.25
_FEWEST_GAPS, _MOST_STEPS = 4, 100


@dataclass(frozen=True)
class Fit:
    scaling: Scaling
    # On the modelled scale.
    posterior: Posterior
    # In the user's units: one for all or one for each entry, and NaN where it is learned.
    noise_variance: float | Floats
    # Values that need no measuring: the identities of their points, and the values in the user's units.
    known: tuple[Ints, Floats] | None = None
    is_all_known: bool = False
    notices: tuple[Notice, ...] = ()
    # See `Start`.
    unconfirmed: Points | None = None
    # None for the success of runs.
    modelled: Modelled | None = None

    @lazy
    def effects(self) -> LearnedEffects:
        return LearnedEffects(self.posterior)

    def known_at(self, points: Points) -> Floats | None:
        if self.known is None:
            return None
        return np.append(self.known[1], np.nan)[self._lookup.places(self.posterior.kernel.identities(points))]

    def with_known(self, drawn: Floats, points: Points) -> Floats:
        """Draws at these points, on the modelled scale, with the known values in their places."""
        if (known := self.known_at(points)) is None:
            return drawn
        return np.where(np.isnan(known), drawn, np.log(known) if self.scaling.is_log else known)

    @lazy
    def _lookup(self) -> Lookup:
        assert self.known is not None
        return Lookup(self.known[0])

    def strand(self, space: Space, points: Points, joint: tuple[Keys, Start] | None = None) -> Strand:
        """With `joint`, the points' ranks and the study's start, it also has their covariances."""
        stated, known = space.total(self.noise_variance, points), self.known_at(points)
        if self.posterior.is_blank or (known is not None and not np.isnan(known).any()):
            nothing = np.full(len(points), np.nan)
            return Strand(self.scaling, nothing, np.full(len(points), np.inf), stated).with_values(
                known, True
            )
        prediction: Prediction = self.posterior.at(points)
        noise = noise_at(self.scaling, prediction.mean, stated, prediction.learned_noise_variance)
        source = None if joint is None else LearnedBelief(prediction, noise, *joint, ())
        return Strand(self.scaling, prediction.mean, prediction.variance, noise, source).with_values(
            known, True
        )


class Fitter:
    """Fits the outcomes of one step, which share a space and the targets that were run."""

    def __init__(self, space: Space, runs: Runs) -> None:
        self._space, self._runs, self.measured = space, runs, space.points(runs.targets)
        self._ranks = priorities(space.keys(self.measured), space.seed)

    def outcome(
        self, one: Outcome, kernel: Kernel, noise_variance: float | Floats, known: Floats | None
    ) -> Fit:
        readings = self._runs.readings(one.name)
        if known is not None:
            is_known = [
                isinstance(target, int) and not np.isnan(known[target]) for target in readings.targets
            ]
            readings = readings.only(~np.array(is_known, bool)[readings.rows])
        is_log = auto_scale.is_log(one, readings, self._ranks, kernel, self.measured)
        scaling = Scaling(one, is_log and (known is None or not (known <= 0).any()))
        readings = with_noise(readings, self._space.total(noise_variance, self.measured))
        readings, notices = prepared(
            scaling, as_rates(readings) if one.binary else readings, self._runs.labels
        )
        sign = one.sign if one.goal in ("maximize", "minimize") else 0.0
        learns_noise = bool(np.isnan(noise_variance).any()) and not one.binary

        def moments(posterior: Posterior, rows: Ints) -> tuple[Floats, Floats, Floats]:
            at = posterior.at(self.measured[rows])
            return at.mean, at.variance, np.full(len(rows), at.learned_noise_variance * learns_noise)

        def fitted(readings: Readings) -> Posterior:
            fit = partial(self._posterior, kernel, sign=sign, learns_noise=learns_noise)
            return fitted_with_limits(
                readings, fit, moments, is_log=scaling.is_log, is_learned=kernel.is_learned
            )

        hit = is_ignored = None
        if one.binary or not kernel.is_learned:
            posterior = fitted(readings)
        else:
            posterior, chances = self._without_botched(readings, one.sign, kernel, fitted)
            is_ignored = chances >= IGNORED
            notices += botched_notices(scaling, readings, is_ignored, self._runs.labels)
            hit = lone_hit(readings, sign, self._runs.counts) if sign else None
        modelled = Modelled(readings, scaling.is_log, is_ignored)
        fit = Fit(scaling, posterior, noise_variance, notices=tuple(notices), modelled=modelled)
        fit = fit if hit is None else replace(fit, unconfirmed=self.measured[[hit]])
        if known is None:
            return fit
        return replace(fit, known=(np.arange(len(known)), known), is_all_known=not np.isnan(known).any())

    def _without_botched(
        self, readings: Readings, sign: float, kernel: Kernel, fitted: Callable[[Readings], Posterior]
    ) -> tuple[Posterior, Floats]:
        """Botched runs would pass for noise, so they are first weighed under the usual hyperparameters."""
        suspects = Suspects(readings, sign)
        weighed, chances = suspects.weighed(kernel.around(self.measured), self.measured, None)
        posterior = fitted(weighed)
        weighed, later = suspects.weighed(
            posterior.kernel, self.measured, posterior.solver.samples.mean(axis=0)
        )
        if np.abs(later - chances).max(initial=0.0) < _WORTH_REFITTING:
            return posterior, chances
        return fitted(weighed), later

    def success(self, kernel: Kernel) -> Fit:
        order, failures = np.argsort(self._ranks, kind="stable"), self._runs.failures
        counts = (self._runs.counts - failures)[order], failures[order]
        size, seed = points_per_step(self._space), self._space.seed
        points = self.measured[order]
        posterior, luck = classified(kernel, points, *counts, size=size, seed=seed)
        own = kernel.identities(points), settled_values(posterior.at(points), *counts, luck)
        return Fit(Scaling(SUCCESS, softness=luck), posterior, luck, own)

    def _posterior(self, kernel: Kernel, readings: Readings, sign: float, learns_noise: bool) -> Posterior:
        rows = np.unique(readings.rows)
        evidence = Evidence.of(readings.tallies(), self.measured[rows], self._ranks[rows])
        evidence = _with_rounding(evidence)
        size, seed = points_per_step(self._space), self._space.seed
        return Posterior(kernel, evidence, sign=sign, learns_noise=learns_noise, size=size, seed=seed)


def _with_rounding(evidence: Evidence) -> Evidence:
    """Replicates that never vary show that the noise hides in the last digit, once the digits can be seen."""
    if not evidence.freedom or evidence.squared_deviations:
        return evidence
    distinct = np.unique(evidence.values)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * np.ptp(distinct)]
    if len(gaps) < _FEWEST_GAPS:
        return evidence
    # The last digit is the largest step that all the gaps are whole multiples of.
    multiples = np.outer(np.arange(1, _MOST_STEPS + 1), gaps / gaps.min())
    fits = np.append((np.abs(multiples - multiples.round()) < 1e-4).all(axis=1), True)
    step = float(gaps.min()) / (1 + int(fits.argmax()))
    return replace(evidence, squared_deviations=evidence.freedom * step**2 / 12)
