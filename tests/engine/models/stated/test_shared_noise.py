"""A stated covariance with one unknown noise level."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from app.engine.beliefs.covariance import DenseCovariance
from app.engine.evidence.tallies import Contradiction
from app.engine.models.stated.shared_noise import LearnedNoiseCorrelatedModel
from app.engine.numerics.ties import keys_for
from app.engine.steering.plan import StopRules
from tests.engine.models.portfolios.studies import NAN, campaign, filled, generated, listed, run, updated


def smooth(count):
    places = np.linspace(0, 5, count)
    return 4 * np.exp(-0.5 * (places - places[:, None]) ** 2)


def study_of(matrix, noise_variance=NAN, **plan):
    count = len(matrix)
    model = LearnedNoiseCorrelatedModel(
        mean=np.zeros(count),
        covariance=DenseCovariance(matrix),
        noise_variance=filled(noise_variance, count),
        keys=keys_for([str(place) for place in range(count)]),
        seed=1,
    )
    return campaign(model, **plan)


def warnings_of(study):
    return [notice.code for notice in study.knowledge.belief.warnings]


def test_it_advises_on_a_stand_in_until_there_are_three_replicates():
    study = study_of(smooth(8))
    for value in (1.0, 1.4, 0.8):
        assert warnings_of(study) == ["stand_in_noise"]
        assert not study.ask().exact
        study.tell(2, value)
    assert warnings_of(study) == []


def test_equal_replicates_leave_a_target_uncertain():
    study = study_of(smooth(8))
    for _ in range(5):
        study.tell(2, 1.0)
    assert warnings_of(study) == ["stand_in_noise"]
    assert study.knowledge.belief.variance[2] > 0


@pytest.mark.parametrize("replicates", [[4.0] * 3, [4.0] * 8, [4.0, 4.0, 4.000000000000001]])
@pytest.mark.parametrize("form", ["covariance", "listed", "generated", "no prior"])
def test_equal_replicates_beside_another_value_give_no_confident_stop(form, replicates):
    rules, prior = StopRules(probability_best=0.999), (NAN, NAN) if form == "no prior" else (0, 1)
    if form == "covariance":
        study = study_of(np.eye(2), stop_when=rules)
    elif form == "generated":
        study = campaign(generated(2, 1, noise_variance=NAN), stop_when=rules)
    else:
        study = campaign(listed([(0,), (1,)], *prior, NAN), stop_when=rules)
    first, second = map(study.knowledge.target_at, (0, 1))
    study.tell(second, 3.0)
    for value in replicates:
        study.tell(first, value)
    assert warnings_of(study) == ["stand_in_noise"]
    assert study.knowledge.estimate(first)[1] > 0.05
    assert study.ask().target in (first, second)
    study.tell(first, 4.1)
    assert warnings_of(study) == []


def test_the_noise_is_near_the_likeliest_and_the_belief_is_the_dense_one_under_it():
    rng, matrix = np.random.default_rng(0), smooth(20)
    study, positions = study_of(matrix, [0.01] + [NAN] * 19), rng.integers(20, size=120)
    values = np.sin(positions / 3) + rng.normal(size=120) * np.where(positions == 0, 0.1, 0.7)
    for position, value in zip(positions.tolist(), values, strict=True):
        study.tell(position, value)

    def likelihood(noise):
        joint = matrix[np.ix_(positions, positions)] + np.diag(np.where(positions == 0, 0.01, noise))
        return multivariate_normal.logpdf(values, cov=joint)

    belief = study.knowledge.belief
    assert belief.noise_variance[0] == 0.01
    assert belief.noise_variance[1] == pytest.approx(max(np.arange(0.3, 0.8, 0.01), key=likelihood), abs=0.01)
    mean = np.zeros(20)
    for position, value in zip(positions, values, strict=True):
        mean, matrix = updated(mean, matrix, position, value, belief.noise_variance[position])
    assert belief.mean == pytest.approx(mean, abs=1e-8)
    assert belief.variance == pytest.approx(matrix.diagonal(), abs=1e-8)


@pytest.mark.parametrize("count", [100, 500])
def test_smoothness_reveals_the_noise_without_replicates(count):
    rng, study = np.random.default_rng(count), study_of(smooth(count))
    for position in range(count):
        study.tell(position, np.sin(5 * position / count) + rng.normal(0, 0.1))
    assert study.knowledge.estimate(0)[2] == pytest.approx(0.1, rel=3 / (2 * count) ** 0.5)
    assert warnings_of(study) == []


def test_units_change_no_advice():
    def advice(unit):
        rng = np.random.default_rng(0)
        return run(study_of(unit**2 * smooth(15)), lambda place: unit * rng.normal(np.sin(place / 2)), 15)

    assert advice(1.0) == advice(3e20) == advice(7e-20)


def test_exact_readings_must_fit_a_singular_covariance():
    study = study_of(np.ones((2, 2)))
    study.tell(0, 1.0, noise_variance=0.0)
    study.tell(1, 2.0)
    study.model.check(study.tallies)
    assert study.knowledge.belief.mean == pytest.approx([1, 1])
    study.tell(1, 2.0, noise_variance=0.0)
    with pytest.raises(Contradiction):
        study.model.check(study.tallies)
