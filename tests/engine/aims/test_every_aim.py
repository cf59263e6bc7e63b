"""What every aim must do. A new aim gets a line in `AIMS`."""

import pickle

import numpy as np
import pytest

from app.engine.aims.base import Aim
from app.engine.aims.one_outcome import MAXIMIZE, MINIMIZE
from tests.engine.spaces.studies import SPACES, outcome, study_of

AIMS = {"maximize": MAXIMIZE, "minimize": MINIMIZE}
every_aim = pytest.mark.parametrize("aim", AIMS.values(), ids=AIMS)


def test_every_aim_is_under_contract():
    assert set(map(type, AIMS.values())) == set(Aim.__subclasses__())


@every_aim
def test_worth_is_given_point_by_point_and_the_unknown_stays_unknown(aim):
    outcomes = np.array([[3.0, np.nan, -1.0], [0.0, 2.0, 3.0]])
    worths = pickle.loads(pickle.dumps(aim)).worth(outcomes.copy())
    assert np.array_equal(np.isnan(worths), np.isnan(outcomes))
    assert worths[0, 0] == worths[1, 2] != worths[0, 2]


@every_aim
def test_worth_is_what_searches_and_answers_take_it_for(aim):
    """CONTRIBUTING.md lists what must change before an aim may be more than a sign."""
    outcomes = np.linspace(-1000, 1000, 41)
    assert aim.worth(outcomes) == pytest.approx(aim.sign * outcomes)


@every_aim
def test_the_predicted_worth_has_the_moments_of_the_worth_of_drawn_outcomes(aim):
    knowledge = study_of("features", aim, steps=8).knowledge
    outcomes, places = knowledge.parts.posterior.at(knowledge.points), np.arange(len(knowledge.points))
    rng = np.random.default_rng(0)
    worths = aim.worth(rng.multivariate_normal(outcomes.mean, outcomes.covariance(places, places), 40_000))
    predicted, largest = aim.predicted_worth(outcomes), worths.var(axis=0).max()
    assert predicted.mean == pytest.approx(worths.mean(axis=0), abs=0.02 * largest**0.5)
    assert predicted.variance == pytest.approx(worths.var(axis=0), abs=0.03 * largest)
    assert predicted.covariance(places, places) == pytest.approx(np.cov(worths.T), abs=0.03 * largest)
    assert np.ptp(predicted.mean - predicted.scale * predicted.standard_mean) < 1e-9


@every_aim
@pytest.mark.parametrize("space", SPACES)
def test_a_study_of_any_space_ends_on_a_target_of_high_worth(aim, space):
    knowledge = study_of(space, aim, steps=20).knowledge
    rivals = study_of(space, aim).knowledge
    worths = aim.worth(np.array([outcome(rivals.target_at(each)) for each in rivals.problem.candidates]))
    best = knowledge.target_at(knowledge.decision.choice[0])
    assert aim.worth(np.array([outcome(best)]))[0] >= np.quantile(worths, 0.75)


@pytest.mark.parametrize("space", ["features", "listed sets", "generated sets"])
def test_minimising_is_maximising_the_negative(space):
    lowest = study_of(space, MINIMIZE, steps=12)
    highest = study_of(space, MAXIMIZE, steps=12, measure=lambda target: -outcome(target))
    assert lowest.tallies.targets == highest.tallies.targets
    assert lowest.knowledge.belief.mean == pytest.approx(highest.knowledge.belief.mean)
