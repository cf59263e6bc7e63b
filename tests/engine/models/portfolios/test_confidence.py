"""The probability of being best and the expected regret, on truths that are drawn from the prior."""

import numpy as np
import pytest
from scipy import stats

from app.engine.spaces.sets import search, space
from app.engine.spaces.sets.constraints import flags
from app.engine.steering.confidence import assess
from tests.engine.models.portfolios.studies import (
    best_of,
    campaign,
    effect_covariance,
    generated,
    listed,
    subsets,
)

MEMBERS = subsets(5, 2, 2)


@pytest.mark.parametrize("form", ["listed", "generated", "too many to list"])
def test_figures_are_calibrated(form, monkeypatch):
    monkeypatch.setattr("app.engine.steering.confidence._DRAWS_OF_TARGETS", (200, 200))
    monkeypatch.setattr("app.engine.steering.confidence._DRAWS_OF_UNLISTED", 10)
    if form == "too many to list":
        monkeypatch.setattr(search, "MOST_LISTED", 3)
        monkeypatch.setattr(space, "MOST_LISTED", 3)
        monkeypatch.setattr(space, "_DRAWS", 1)
        monkeypatch.setattr(space, "_EXAGGERATIONS", ())
    if form == "listed":
        holds = flags(MEMBERS, 5).astype(float)
        model, targets, covariance = listed(MEMBERS), range(10), holds @ holds.T / 2
    else:
        model, targets = generated(5, 2, interaction_sd=0.5), MEMBERS
        covariance = effect_covariance(MEMBERS, np.ones(5), 0.5)
    assert model.traits.listed == (form != "too many to list")
    rng, surprises = np.random.default_rng(0), []
    for seed, truth in enumerate(rng.multivariate_normal(np.zeros(10), covariance, 200)):
        study = campaign(model)
        for position in rng.integers(10, size=5):
            study.tell(targets[position], rng.normal(truth[position]))
        figures = assess(study.knowledge, model.traits, study.plan, seed)
        regret = truth.max() - truth[targets.index(best_of(study))]
        surprises.append(((regret == 0) - figures.probability_best, regret - figures.expected_regret))
    assert (np.abs(np.mean(surprises, axis=0)) < 3.5 * stats.sem(surprises)).all()
