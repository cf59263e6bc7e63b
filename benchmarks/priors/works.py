"""Simulated studies of plain lists. Each is run with a remedy and without it, on the same truths."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, logit

from app.engine.campaign import Campaign
from app.engine.evidence.log import Entry
from app.engine.steering.confidence import assess
from app.engine.types import Floats, Stop, Target
from app.schemas.settings import StudyDefinition
from app.studies.managing.lifecycle import new_state

Rng = np.random.Generator
FIGURES = ("regret", "claimed", "best held", "untried held", "confident", "wrong", "measured")
_SURE = {"stop_when": {"probability_best": 0.95}}


@dataclass(frozen=True)
class Work:
    truths: Callable[[Rng], Floats]
    # What each tool adds to the definition. The tool "ignored" posts no blocks.
    tools: Mapping[str, Mapping[str, Any]]
    definition: Mapping[str, Any]
    noise_sd: Callable[[Floats], Floats] = np.ones_like
    # Every target is first read this many times.
    first: int = 0
    # The targets are first read on this many plates, each with target 0 as its control. Later plates hold
    # `batch` measurements each.
    plates: int = 0
    offset_sd: float = 0.0
    batch: int = 1
    # The trials in one measurement of a binary arm.
    trials: int = 0

    def run(self, tool: str, seed: int) -> list[float]:
        """The figures of one study, NaN where one does not apply."""
        rng = np.random.default_rng(seed)
        truths, offsets = self.truths(rng), self.offset_sd * rng.standard_normal(1000)
        alternatives = [{"id": str(place)} for place in range(len(truths))]
        definition = {"kind": "alternatives", "alternatives": alternatives, "seed": seed, **self.definition}
        state = new_state(StudyDefinition.model_validate({**definition, **self.tools[tool]}))
        campaign = Campaign(state.form.model, state.plan, state.steering.policy)
        noise_sd, plate = self.noise_sd(truths), 0

        def measure(target: Any) -> None:
            value = truths[target] + offsets[plate] + noise_sd[target] * rng.standard_normal()
            if self.trials:
                value = rng.binomial(self.trials, expit(logit(truths[target]) + offsets[plate])) / self.trials
            block = f"plate {plate}" if self.plates and tool != "ignored" else ""
            campaign.record([Entry(target, value, self.trials or 1, block=block)])

        for some in np.array_split(np.arange(len(truths)), self.plates or 1):
            for target in (np.union1d(some, [0]) if self.plates else some).tolist() * self.first:
                measure(target)
            plate += 1
        while not isinstance(advice := campaign.ask(), Stop):
            batch: dict[Target, int] = {advice.target: self.trials or 1}
            for _ in range(self.batch - 1):
                if not isinstance(more := campaign.ask(batch), Stop):
                    batch[more.target] = batch.get(more.target, 0) + (self.trials or 1)
            for target, count in batch.items():
                for _ in range(count // (self.trials or 1)):
                    measure(target)
            plate += 1

        knowledge, spent = campaign.knowledge, campaign.tallies.measurements
        assert knowledge.decision.choice is not None
        best, is_sure = int(knowledge.decision.choice[0]), advice.reason == "confident"
        claim = assess(knowledge, campaign.model.traits, campaign.plan, spent)
        # Beliefs are for the average of the plates that were used.
        shift = offsets[:plate].mean()
        shown = expit(logit(truths) + shift) if self.trials else truths + shift
        low, high = knowledge.belief.interval(np.arange(len(truths)))
        is_held = (low <= shown) & (shown <= high)
        untried = np.setdiff1d(np.flatnonzero(np.isfinite(low)), campaign.tallies.positions)
        regret = float(shown.max() - shown[best])
        return [
            regret,
            math.nan if claim is None else claim.expected_regret,
            float(is_held[best]),
            float(is_held[untried].mean()) if len(untried) else math.nan,
            is_sure,
            is_sure and regret > 0,
            spent,
        ]


def _normal(count: int) -> Callable[[Rng], Floats]:
    return lambda rng: 2 * rng.standard_normal(count)


def _sparse(count: int) -> Callable[[Rng], Floats]:
    """One in twenty is a hit."""
    return lambda rng: np.where(np.arange(count) < count // 20, rng.uniform(4, 10, count), 0.0)


def _strains(rng: Rng) -> Floats:
    return np.append(np.zeros(27), rng.normal(10, 1.5, 3))


def _rates(count: int, spread: float) -> Callable[[Rng], Floats]:
    return lambda rng: expit(logit(0.02) + spread * rng.standard_normal(count))


_PRIORS: dict[str, dict[str, Any]] = {"none": {}, "learned": {"prior": "learned"}}
# A stated prior keeps one noise level, and this one is too vague to do anything else.
_NOISES: dict[str, dict[str, Any]] = {"one level": {"prior": {"mean": 0, "sd": 1e4}}, "groups": {}}
_BLOCKS: dict[str, dict[str, Any]] = {"ignored": {}, "blocks": {}, "learned": {"prior": "learned"}}
_PLATES: dict[str, Any] = {"first": 1, "plates": 3, "batch": 6}

WORKS = {
    "normal": Work(_normal(200), _PRIORS, {"budget": 60, "noise_sd": 1}),
    "normal-noise": Work(_normal(200), _PRIORS, {"budget": 60}),
    "heavy": Work(lambda rng: rng.standard_t(3, 200), _PRIORS, {"budget": 60, "noise_sd": 1}),
    "sparse": Work(_sparse(200), _PRIORS, {"budget": 60, "noise_sd": 1}),
    "normal-stop": Work(_normal(20), _PRIORS, {"budget": 80, "noise_sd": 1, **_SURE}),
    "sparse-stop": Work(_sparse(40), _PRIORS, {"budget": 80, "noise_sd": 1, **_SURE}),
    "sparse-regret": Work(
        _sparse(60), _PRIORS, {"budget": 100, "noise_sd": 1, "stop_when": {"expected_regret": 0.5}}
    ),
    "rates": Work(_rates(40, 0.5), _PRIORS, {"outcome": "binary", "budget": 6000}, trials=100),
    "zeros": Work(_strains, _NOISES, {"budget": 120, **_SURE}, lambda true: 2.0 * (true > 0), 2),
    "near-zeros": Work(_strains, _NOISES, {"budget": 120, **_SURE}, lambda true: 0.05 + 2 * (true > 0), 2),
    "proportional": Work(
        lambda rng: np.exp(rng.standard_normal(30)),
        _NOISES,
        {"budget": 120, **_SURE},
        lambda true: true / 4,
        2,
    ),
    "shared": Work(_normal(30), _NOISES, {"budget": 120, **_SURE}, first=2),
    "plates": Work(_normal(30), _BLOCKS, {"budget": 92, "noise_sd": 1, **_SURE}, offset_sd=2, **_PLATES),
    "plates-noise": Work(_normal(30), _BLOCKS, {"budget": 92, **_SURE}, offset_sd=2, **_PLATES),
    "plates-alike": Work(_normal(30), _BLOCKS, {"budget": 92, "noise_sd": 1, **_SURE}, **_PLATES),
    "days": Work(
        _rates(9, 0.5),
        _BLOCKS,
        {"outcome": "binary", "budget": 35_500, **_SURE},
        offset_sd=0.5,
        trials=500,
        **_PLATES,
    ),
}
