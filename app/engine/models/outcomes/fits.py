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
from app.engine.learning.noise import evidence_of
from app.engine.learning.posterior import Posterior
from app.engine.models.learned.belief import LearnedBelief
from app.engine.models.learned.model import points_per_step
from app.engine.models.learned.start import Start
from app.engine.models.outcomes import auto_scale
from app.engine.models.outcomes.appraisal import SUCCESS
from app.engine.models.outcomes.blocks import Blocks, Correction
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

_Fitted = tuple[Posterior, Correction | None]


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
        # The same under any seed, as the belief is.
        self._ranks = priorities(space.keys(self.measured), 0)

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

        fitted = partial(self._fitted, kernel, sign, learns_noise, scaling.is_log)
        hit = is_ignored = None
        if one.binary or not kernel.is_learned:
            posterior, correction = fitted(readings)
        else:
            (posterior, correction), chances = self._without_botched(readings, one.sign, kernel, fitted)
            is_ignored = chances >= IGNORED
            notices += botched_notices(scaling, readings, is_ignored, self._runs.labels)
        modelled = Modelled(readings, scaling.is_log, is_ignored)
        if correction is not None:
            modelled = modelled._replace(
                readings=correction.of(readings), offsets=correction.by_name(readings, self._runs.block_names)
            )
        if sign and is_ignored is not None:
            hit = lone_hit(modelled.readings, sign, self._runs.counts)
        fit = Fit(scaling, posterior, noise_variance, notices=tuple(notices), modelled=modelled)
        fit = fit if hit is None else replace(fit, unconfirmed=self.measured[[hit]])
        if known is None:
            return fit
        return replace(fit, known=(np.arange(len(known)), known), is_all_known=not np.isnan(known).any())

    def _without_botched(
        self, readings: Readings, sign: float, kernel: Kernel, fitted: Callable[[Readings], _Fitted]
    ) -> tuple[_Fitted, Floats]:
        """Botched runs would pass for noise, so they are first weighed under the usual hyperparameters."""
        suspects = Suspects(readings, sign)
        weighed, chances = suspects.weighed(kernel.around(self.measured), self.measured, None)
        posterior, correction = fitted(weighed)
        weighed, later = suspects.weighed(
            posterior.kernel, self.measured, posterior.solver.samples.mean(axis=0)
        )
        if np.abs(later - chances).max(initial=0.0) < _WORTH_REFITTING:
            return (posterior, correction), chances
        return fitted(weighed), later

    def success(self, kernel: Kernel) -> Fit:
        order, failures = np.argsort(self._ranks, kind="stable"), self._runs.failures
        counts = (self._runs.counts - failures)[order], failures[order]
        points = self.measured[order]
        posterior, luck = classified(kernel, points, *counts, size=points_per_step(self._space))
        own = kernel.identities(points), settled_values(posterior.at(points), *counts, luck)
        return Fit(Scaling(SUCCESS, softness=luck), posterior, luck, own)

    def _fitted(
        self, kernel: Kernel, sign: float, learns_noise: bool, is_log: bool, readings: Readings
    ) -> _Fitted:
        size = points_per_step(self._space)

        def moments(posterior: Posterior, rows: Ints) -> tuple[Floats, Floats, Floats]:
            at = posterior.at(self.measured[rows])
            return at.mean, at.variance, np.full(len(rows), at.learned_noise_variance * learns_noise)

        def under(correction: Correction | None) -> Posterior:
            def fit(taken: Readings) -> Posterior:
                evidence = self._evidence(taken, correction)
                return Posterior(kernel, evidence, sign=sign, learns_noise=learns_noise, size=size)

            corrected = readings if correction is None else correction.of(readings)
            return fitted_with_limits(corrected, fit, moments, is_log=is_log, is_learned=kernel.is_learned)

        correction = None
        if readings.spans_blocks:
            blocks = Blocks(readings, kernel, self.measured, self._ranks, len(self._runs.block_names))
            correction = blocks.correction(under)
        return under(correction), correction

    def _evidence(self, readings: Readings, correction: Correction | None) -> Evidence:
        rows = np.unique(readings.rows)
        tallies = readings.tallies(spent=0.0 if correction is None else correction.spent)
        evidence = evidence_of(tallies, self.measured[rows], self._ranks[rows])
        if correction is None:
            return evidence
        identities = self._space.kernel.identities
        targets = Lookup(identities(self.measured)).places(identities(evidence.points))
        return replace(evidence, shifts=correction.shifts[targets])
