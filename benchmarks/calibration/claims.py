"""One study of a trial, and what it claims beside what is true."""

import math
from typing import Any, NamedTuple

import numpy as np

from app.engine.campaign import Campaign
from app.engine.evidence.log import Entry
from app.engine.insight.predictions import predict
from app.engine.steering.confidence import assess
from app.engine.types import Floats, Stop, Target
from app.schemas.settings import StudyDefinition
from app.studies.managing.lifecycle import new_state
from benchmarks.calibration.trials import Trial


class Claims(NamedTuple):
    """Regrets are in sds of the true values."""

    claimed_regret: float
    regret: float
    claimed_best: float
    is_best: float
    # Whether the 95% interval of the best holds its true value, and the share of untried targets' that do.
    holds_best: float
    holds_untried: float


class Run:
    def __init__(self, trial: Trial, seed: int, **settings: Any) -> None:
        state = new_state(StudyDefinition.model_validate(trial.definition | {"seed": seed} | settings))
        self.trial, self.form, self._seed = trial, state.form, seed
        self.campaign = Campaign(state.form.model, state.plan, state.steering.policy)
        self.results: list[Entry] = []

    def finish(self) -> Stop:
        while not isinstance(advice := self.campaign.ask(), Stop):
            self.record(Entry(advice.target, self.trial.measure(self.form.name(advice.target))))
        return advice

    def record(self, result: Entry) -> None:
        self.results.append(result)
        self.campaign.record([result])

    @property
    def best(self) -> Target:
        knowledge = self.campaign.knowledge
        assert knowledge.decision.choice is not None
        return knowledge.target_at(int(knowledge.decision.choice[0]))

    @property
    def regret(self) -> float:
        """A choice that fails gains the least."""
        truth = self.trial.truth(self.form.name(self.best))
        return self.trial.best - (self.trial.least if math.isnan(truth) else truth)

    def claims(self) -> Claims:
        campaign, rng = self.campaign, np.random.default_rng([self._seed, 2])
        figures = assess(campaign.knowledge, campaign.model.traits, campaign.plan, len(self.results))
        assert figures is not None
        others = [self.form.resolve(name, "target") for name in self.trial.others(rng)]
        targets = [self.best, *(one for one in others if not campaign.tallies[one].measurements)]
        truth = np.array([self.trial.truth(self.form.name(target)) for target in targets])
        low, high = self._intervals(targets)
        holds = np.where(np.isnan(truth), np.nan, (low <= truth) & (truth <= high))
        return Claims(
            figures.expected_regret / self.trial.sd,
            self.regret / self.trial.sd,
            figures.probability_best,
            self.regret <= 1e-9 * self.trial.sd,
            holds[0],
            np.nanmean(holds[1:]),
        )

    def _intervals(self, targets: list[Target]) -> tuple[Floats, Floats]:
        low, high = predict(self.campaign.knowledge, self.form.outcomes, targets).outcomes[""][2:]
        return low, high
