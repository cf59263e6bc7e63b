"""A study's model with what its definition says of outcomes. It sends each step down the simplest path."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.evidence.readings import Runs
from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge, ListedModel, Model, WrappedModel
from app.engine.models.features import GaussianProcessModel
from app.engine.models.learned.knowledge import Parts
from app.engine.models.learned.model import LearnedModel
from app.engine.models.outcomes import auto_scale, listed
from app.engine.models.outcomes.appraisal import Appraisal
from app.engine.models.outcomes.belief import JointBelief
from app.engine.models.outcomes.fits import Fitter
from app.engine.models.outcomes.learned import JointParts
from app.engine.models.outcomes.prepared import with_noise
from app.engine.models.portfolios import GeneratedPortfolioModel
from app.engine.models.stated.pooled.numeric import PooledModel
from app.engine.numerics.terms import LIKELY
from app.engine.types import Floats, Notice, Target


class OutcomesModel(Model):
    def __init__(
        self,
        model: Model,
        outcomes: Sequence[Outcome],
        *,
        noise_variances: Mapping[str, float] | None = None,
        known: Mapping[str, Floats] | None = None,
        states_prior: bool = True,
        seed: int = 0,
    ) -> None:
        """`model` is that of the first outcome with a goal, and on a log scale has its prior on that scale.

        `noise_variances` holds those that other outcomes state. `known` has a value or NaN for each entry.
        """
        # `plain` takes every result for a number on a linear scale, with normal noise.
        self.outcomes, self.plain, self.known = tuple(outcomes), model, dict(known or {})
        self._leading = next(place for place, one in enumerate(outcomes) if one.goal)
        self._noise_variances, self._states_prior, self._seed = (
            dict(noise_variances or {}),
            states_prior,
            seed,
        )
        lead, inner = outcomes[self._leading], model.wrapped if isinstance(model, WrappedModel) else model
        self.sign, self.cost, self.most_measured = lead.sign, model.cost, model.most_measured
        self._learner = model.learner if isinstance(model, GeneratedPortfolioModel) else None
        self._is_exact = not isinstance(inner, LearnedModel)
        if isinstance(inner, LearnedModel):
            self._learner, self._is_exact = inner, isinstance(inner, GaussianProcessModel) and inner.is_exact
        is_bent = lead.is_bounded and not (lead.binary and self._is_exact)
        is_free = lead.scale == "auto" and self._is_exact and not states_prior
        # A list with a learned prior keeps its plain belief for as long as the scale is linear.
        self._may_turn_log = is_free and isinstance(inner, PooledModel)
        is_scaled = lead.scale == "log" or (is_free and not self._may_turn_log)
        self.is_joint = bool(lead.name) or lead.goal == "match" or is_bent or is_scaled
        self.reads_log = self.is_joint or not self._is_exact or self._may_turn_log
        self.traits = model.traits
        if self.is_joint:
            self.traits = replace(model.traits, independent=False, binary=lead.binary and not lead.name)
            self.most_measured = (self._learner or model).most_measured
        self._models = [
            model if one is lead else listed.flat_model(cast(ListedModel, inner), one, self._noise(one), seed)
            for one in (outcomes if self._learner is None else ())
        ]

    def _noise(self, outcome: Outcome) -> float:
        return self._noise_variances.get(outcome.name, np.nan)

    def learn(self, tallies: Tallies, retired: frozenset[int] = frozenset()) -> Knowledge:
        is_joint = self.is_joint or self._turns_log(tallies)
        if not is_joint and (tallies.log is None or (self._is_exact and tallies.log.is_plain)):
            return self.plain.learn(tallies, retired)
        runs = Runs(tallies, self.sign)
        is_listed = self._learner is None or isinstance(self.plain, GaussianProcessModel)
        # A stated kernel, and stated effects of items, leave offsets to the learner.
        is_stated = self._is_exact and (self._learner is None or not runs.readings("").spans_blocks)
        if is_stated and not is_joint and (is_listed or not runs.failures.any()):
            return listed.one_outcome(self.plain, self.outcomes[0], runs, retired)
        if self._learner is not None:
            knowledge = self._learned(self._learner, runs, retired)
        else:
            knowledge = listed.several_outcomes(
                self._models,
                self.outcomes,
                self.known,
                runs,
                retired,
                leading=self._leading,
                has_flat_lead=not self._states_prior,
                seed=self._seed,
            )
        return self._with_verdict(knowledge)

    def _turns_log(self, tallies: Tallies) -> bool:
        if not self._may_turn_log or tallies.log is None or (tallies.log.column("value") <= 0).any():
            return False
        readings = Runs(tallies, self.sign).readings("")
        return auto_scale.is_log(self.outcomes[0], readings, listed.ranks_of(self.plain, tallies.targets))

    def _learned(self, learner: LearnedModel, runs: Runs, retired: frozenset[int]) -> Knowledge:
        space = learner.space_without(retired).knowing(runs.targets)
        fitter, lead, fits = Fitter(space, runs), self.outcomes[self._leading], []
        for one in self.outcomes:
            kernel = space.kernel if one is lead else space.kernel.unstated
            noise = learner.noise_variance if one is lead else self._noise(one)
            fits.append(fitter.outcome(one, kernel, noise, self.known.get(one.name)))
        first, has_failed = fits[self._leading], bool(runs.failures.any())
        cost = learner.cost if self.cost is None else self.cost
        shared = (space, first.posterior, learner.aim, fitter.measured, learner.noise_variance, cost)
        notices = tuple(notice for fit in fits for notice in fit.notices)
        modelled = {fit.scaling.outcome.name: fit.modelled for fit in fits if fit.modelled is not None}
        if not (self.is_joint or has_failed or first.scaling.is_log):
            knowledge = learner.knowledge_of(Parts(*shared, unconfirmed=first.unconfirmed))
            return replace(knowledge, notices=notices, modelled=modelled)
        if has_failed and not self._is_exact:
            fits.append(fitter.success(space.kernel.unstated))
        seen = space.landmarks(fitter.measured) if self.known or len(runs.targets) < 2 else fitter.measured
        parts = JointParts(
            *shared,
            unconfirmed=next((fit.unconfirmed for fit in fits if fit.unconfirmed is not None), None),
            fits=tuple(fits),
            appraisal=Appraisal.of([fit.strand(space, seen) for fit in fits]),
            run_count=int(runs.counts.sum()),
            own_chances=runs.own_chances() if has_failed and self._is_exact else None,
        )
        return replace(learner.knowledge_of(parts), notices=notices, modelled=modelled)

    def _with_verdict(self, knowledge: Knowledge) -> Knowledge:
        """With a notice if even the best target is unlikely to meet the requirements."""
        required = [one for one in self.outcomes if one.is_required]
        belief, candidates = knowledge.belief, knowledge.problem.candidates
        if not required or not len(candidates) or not isinstance(belief, JointBelief):
            return knowledge
        if belief.is_ruled_out[candidates].all():
            verdict = "Their known values rule all of them out. Ease the requirements, or add targets."
        else:
            choice = knowledge.decision.choice
            chance = None if choice is None else belief.readout_at(int(choice[0])).probability_feasible
            if chance is None or not chance < LIKELY:
                return knowledge
            verdict = f"The best comes nearest, with probability {chance:.2g}. Measure on, or ease them."
        wanted = ", ".join(map(_written, required))
        message = f"No target is believed to meet the requirements ({wanted}). {verdict}"
        return replace(knowledge, notices=(*knowledge.notices, Notice("nothing_feasible", message)))

    def check(self, tallies: Tallies) -> None:
        if tallies.log is None or (tallies.log.is_plain and not self.is_joint):
            self.plain.check(tallies)
            return
        runs, lead = Runs(tallies, self.sign), self.outcomes[self._leading]
        stated = np.array([self.plain.stated_noise_variance(target) for target in runs.targets], np.float64)
        for one in self.outcomes:
            readings = with_noise(runs.readings(one.name), stated if one is lead else self._noise(one))
            readings.check(self.sign, one.name)
            # Between blocks, an offset can explain what a prior rules out.
            if one is lead and one.scale != "log" and not readings.spans_blocks:
                self.plain.check(readings.only(readings.sides == 0).tallies(self.sign))

    def stated_noise_variance(self, target: Target) -> float | None:
        return self.plain.stated_noise_variance(target)

    @property
    def nbytes(self) -> int:
        return self.plain.nbytes + sum(model.nbytes for model in self._models if model is not self.plain)


def _written(one: Outcome) -> str:
    ends = (("at least", one.at_least), ("at most", one.at_most))
    return f"{one.name!r} " + " and ".join(f"{word} {end:g}" for word, end in ends if np.isfinite(end))
