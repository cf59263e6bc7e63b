"""Outcomes of listed targets whose prior is stated, or flat."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self, cast

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.evidence.readings import Modelled, Readings, Runs
from app.engine.models.base import Knowledge, ListedModel, Model, WrappedModel
from app.engine.models.outcomes import auto_scale
from app.engine.models.outcomes.appraisal import Appraisal
from app.engine.models.outcomes.belief import JointBelief
from app.engine.models.outcomes.limits import fitted_with_limits
from app.engine.models.outcomes.prepared import prepared, with_noise
from app.engine.models.outcomes.strands import Strand, noise_at, ruled_out
from app.engine.models.stated.binary import BinaryModel
from app.engine.models.stated.blocks.learning import in_blocks
from app.engine.models.stated.independent import IndependentModel
from app.engine.models.stated.pooled.binary import PooledBinaryModel
from app.engine.models.stated.pooled.numeric import PooledModel
from app.engine.models.stated.unknown_noise import UnknownNoiseModel
from app.engine.numerics.terms import LIKELY
from app.engine.numerics.ties import Ties, priorities
from app.engine.problems.base import Decision
from app.engine.types import Floats, Ints, Keys, Notice, Pick, Target


class ListedJointBelief(JointBelief):
    # How often each position was run, or is reserved.
    runs: Floats

    def with_pending(self, pending: Mapping[int, int]) -> Self:
        shrunk = super().with_pending(pending)
        shrunk.runs = self.runs.copy()
        shrunk.runs[list(pending)] += list(pending.values())
        return shrunk

    def is_conclusive(self, choice: Ints) -> bool:
        """With one outcome, more or less of which is better, its own belief has a say."""
        (first, *others), source = self.strands, self.strands[0].source
        if others or source is None or first.scaling.outcome.goal == "match":
            return super().is_conclusive(choice)
        return super().is_conclusive(choice) and source.is_conclusive(choice)

    def start(self, decision: Decision, ties: Ties) -> Pick | None:
        """A target of which nothing is known comes first. While nothing can be ranked, they take turns."""
        unknown = measurable = decision.measurable
        if self.appraisal.is_complete:
            unknown = measurable[np.isnan(self.mean[measurable])]
        valued = [self.strands[place] for place in self.appraisal.places]
        can_rank = not np.isnan(self.mean[measurable]).all() and any(
            one.left()[measurable].any() for one in valued
        )
        if not len(unknown) or (self.runs[unknown].min() and can_rank):
            return None
        position = ties.any_of(unknown[self.runs[unknown] == self.runs[unknown].min()])
        return Pick(position, "One of its outcomes is not known at all yet.")


def flat_model(like: ListedModel, outcome: Outcome, noise_variance: float, seed: int) -> ListedModel:
    """For an outcome that the stated prior is not about. A prior that is learned is so for every outcome."""
    size, keys, is_pooled = len(like.keys), like.keys, isinstance(like, PooledModel | PooledBinaryModel)
    if outcome.binary:
        return (PooledBinaryModel if is_pooled else BinaryModel)(
            alpha=np.ones(size), beta=np.ones(size), minimize=outcome.sign < 0, keys=keys, seed=seed
        )
    mean, variance, noise = np.full(size, np.nan), np.full(size, np.inf), np.full(size, noise_variance)
    if is_pooled:
        return PooledModel(guess=mean, sd=mean, noise_variance=noise, problem=like.problem, keys=keys)
    if np.isnan(noise_variance):
        return UnknownNoiseModel(
            mean=mean,
            variance=variance,
            noise_variance=noise,
            problem=like.problem,
            keys=keys,
            per_target=False,
        )
    return IndependentModel(
        mean=mean, variance=variance, noise_variance=noise, problem=like.problem, keys=keys
    )


def learned_from(
    model: Model, scaling: Scaling, runs: Runs, retired: frozenset[int]
) -> tuple[Knowledge, list[Notice]]:
    """What a model of one outcome, with a stated or flat prior, makes of that outcome's readings."""
    sign, stated = scaling.outcome.sign, [model.stated_noise_variance(target) for target in runs.targets]
    readings = with_noise(runs.readings(scaling.outcome.name), np.array(stated, np.float64))
    readings, notices = prepared(scaling, readings, runs.labels)

    def moments(fitted: tuple[Knowledge, Readings], rows: Ints) -> tuple[Floats, Floats, Floats]:
        mean, sd, noise_sd = np.array([fitted[0].estimate(runs.targets[row]) for row in rows]).T
        return sign * mean, sd**2, np.nan_to_num(noise_sd, posinf=0.0) ** 2

    def learn(some: Readings, spent: float = 0.0) -> tuple[Knowledge, Readings]:
        def fit(taken: Readings) -> tuple[Knowledge, Readings]:
            return model.learn(taken.tallies(sign, spent), retired), taken

        return fitted_with_limits(some, fit, moments, is_log=scaling.is_log, is_learned=False)

    if readings.spans_blocks:
        knowledge, modelled = in_blocks(_listed(model), readings, runs.block_names, sign, learn)
    else:
        knowledge, modelled = learn(readings)[0], Modelled(readings)
    modelled = modelled._replace(is_log=scaling.is_log)
    return replace(knowledge, modelled={scaling.outcome.name: modelled}), notices


def _listed(model: Model) -> ListedModel:
    return cast(ListedModel, model.wrapped if isinstance(model, WrappedModel) else model)


def ranks_of(model: Model, targets: Sequence[Target]) -> Keys:
    """A rank for each of these places, which the order of the list does not change."""
    return _listed(model).keys[np.array(targets, np.int64)]


def chances(runs: Runs, size: int) -> Floats | None:
    """For each place in a list; None while no run has failed."""
    if not runs.failures.any():
        return None
    chance, is_entry = np.ones(size), np.array([isinstance(target, int) for target in runs.targets])
    chance[[target for target in runs.targets if isinstance(target, int)]] = runs.own_chances()[is_entry]
    return chance


def one_outcome(model: Model, outcome: Outcome, runs: Runs, retired: frozenset[int]) -> Knowledge:
    """The exact knowledge, in which a target that is expected to fail is out of the choice."""
    chance = chances(runs, model.traits.size)
    if chance is not None and not model.traits.paths:
        closed = retired | frozenset(np.flatnonzero(chance < LIKELY).tolist())
        # If all are, there is nothing for it but to try again.
        retired = closed if len(closed) < len(chance) else retired
    knowledge, notices = learned_from(model, Scaling(outcome), runs, retired)
    return replace(knowledge, chance=chance, notices=tuple(notices))


def several_outcomes(
    models: Sequence[Model],
    outcomes: Sequence[Outcome],
    known: Mapping[str, Floats],
    runs: Runs,
    retired: frozenset[int],
    *,
    leading: int,
    has_flat_lead: bool,
    seed: int,
) -> Knowledge:
    size = models[leading].traits.size
    counts, strands, notices, parts = np.zeros(size), [], [], []
    counts[runs.targets] = runs.counts
    ranks = ranks_of(models[leading], runs.targets)
    for model, one in zip(models, outcomes, strict=True):
        values = known.get(one.name)
        is_free = (has_flat_lead or model is not models[leading]) and (
            values is None or not (values <= 0).any()
        )
        is_log = one.scale == "log" or (is_free and auto_scale.is_log(one, runs.readings(one.name), ranks))
        # A Beta belief keeps within its bounds by itself.
        scaling = Scaling(replace(one, low=-np.inf, high=np.inf) if one.binary else one, is_log)
        knowledge, own = learned_from(model, scaling, runs, retired)
        belief, stated = knowledge.belief, getattr(model, "noise_variance", knowledge.belief.noise_variance)
        mean = one.sign * belief.mean
        noise = noise_at(scaling, np.nan_to_num(mean), stated, belief.noise_variance)
        strand = Strand(
            scaling, mean, belief.variance, belief.noise_variance if one.binary else noise, belief, one.sign
        )
        strands.append(strand)
        notices += own
        parts.append(knowledge)
    # A target that is ruled out is never run, so it must not wait for a result as an unknown one does.
    is_out = ruled_out([one.with_values(known.get(one.scaling.outcome.name), False) for one in strands])
    strands = [one.with_values(known.get(one.scaling.outcome.name), is_out | (counts > 0)) for one in strands]
    lead, appraisal = parts[leading], Appraisal.of(strands)
    joint = ListedJointBelief(strands, appraisal, priorities(lead.keys, seed), chances(runs, size))
    counted = [place for place in appraisal.places if strands[place].variance.any()]
    joint.runs, joint.warnings = (
        counts,
        tuple(dict.fromkeys(n for place in counted for n in parts[place].belief.warnings)),
    )
    modelled = {name: one for part in parts for name, one in part.modelled.items()}
    return Knowledge(joint, lead.problem, lead.keys, lead.cost, notices=tuple(notices), modelled=modelled)
