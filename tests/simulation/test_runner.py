"""The runner's figures against closed forms, and its common random numbers."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pytest
from scipy.stats import kstest, norm, t

from app.engine.policies.base import Policy
from app.engine.policies.kg import KnowledgeGradient
from app.engine.steering.plan import Plan
from app.engine.types import Pick, Stop
from app.errors import InvalidInput
from app.simulation.replay import Replay, within
from app.simulation.runner import Experiment, run
from app.simulation.totals import Totals
from app.simulation.truths import Subject, Truth, drawn
from tests.engine.studies import ROUTES, binary, correlated, diamond, flat, normal, study

KG = KnowledgeGradient()


@dataclass(frozen=True)
class Scripted(Policy):
    """Measures the given targets in turn, and then stops."""

    name = "scripted"
    summary = ""
    order: tuple[int, ...] = ()
    seen: list = field(default_factory=list, compare=False)

    def choose(self, situation):
        self.seen.append(situation.belief.mean.copy())
        if situation.spent >= len(self.order):
            return Stop("confident", "")
        return Pick(self.order[situation.spent], "")


def given(values, subject, rng):
    return Truth.of(subject, np.array(values, dtype=float))


def result_of(experiment):
    totals = Totals()
    totals.add(run(experiment))
    return totals.results(experiment)[0]


def assert_near(point, cost, correct, replications):
    assert abs(point.opportunity_cost - cost) < 3.5 * point.standard_error < 0.25 * cost
    assert abs(point.probability_correct - correct) < 3.5 * math.sqrt(correct * (1 - correct) / replications)


def test_one_measurement_against_a_known_rival_matches_the_closed_form():
    sd, noise_sd = 3.0, 2.0
    result = result_of(Experiment(Subject(normal([0, 0], [sd, 0], noise_sd)), Plan(), (KG,), 1, 2500))
    correlation = sd / math.hypot(sd, noise_sd)
    assert_near(result.curve[0], sd * norm.pdf(0), 0.5, 2500)
    assert_near(result, sd * (1 - correlation) * norm.pdf(0), 0.5 + math.asin(correlation) / math.pi, 2500)
    assert (result.distinct_targets, result.measurements) == (1, 1)


def test_correlated_truths_are_drawn_jointly():
    model = correlated([0, 0], [[1, 0.9], [0.9, 1]], 1)
    result = result_of(Experiment(Subject(model), Plan(), (KG,), 0, 1000))
    assert_near(result, math.sqrt(0.2) * norm.pdf(0), 0.5, 1000)


@pytest.mark.parametrize("sign", [1, -1])
def test_one_binary_trial_matches_the_closed_form(sign):
    """Two uniform rates: the better has the mean 2/3, and one trial finds 7/12, rightly 2 times in 3."""
    subject = Subject(binary([1, 1], 1, minimize=sign < 0), sign=sign)
    result = result_of(Experiment(subject, Plan(), (KG,), 1, 1500))
    assert_near(result, 1 / 12, 2 / 3, 1500)
    assert result.chosen_value == pytest.approx(0.5 + sign / 12, abs=0.025)


def test_truths_come_from_the_posterior_and_leave_out_retired_targets():
    campaign = study(normal([0, 0, 50], [100, 0, 1], 2), readings={0: [1, -1, 2, -2]})
    subject = Subject(campaign.model, campaign.tallies, frozenset({2}))
    result = result_of(Experiment(subject, Plan(budget=4), (KG,), 2, 700))
    assert_near(result.curve[0], norm.pdf(0), 0.5, 700)
    assert result.measurements == 2


def test_a_path_loses_its_true_length_less_the_shortest():
    lengths, prior = np.array([5.0, 9, 4, 7, 1]), np.array([1.0, 1, 5, 5, 5])
    subject = Subject(normal(-prior, 10, 0, diamond()), sign=-1)
    runs = run(Experiment(subject, Plan(), (KG,), 5, 1, truths=partial(given, -lengths)))
    shortest = min(lengths[route].sum() for route in ROUTES)
    assert runs.cost[0, 0, [0, -1]].tolist() == [14 - shortest, 0]
    assert runs.correct[0, 0, [0, -1]].tolist() == [0, 1]
    assert runs.value.item() == shortest


@pytest.mark.parametrize(
    ("discount", "curve"),
    [(None, [2, (4 + 2) / 2, (4 + 2 + 0) / 3, 6 / 4]), (0.5, [2, 5 / 1.5, 5 / 1.75, 5 / 1.875])],
)
def test_the_cumulative_cost_averages_the_trials_and_the_choice(discount, curve):
    """The trials lose 4 and 2. The choice loses 2 until the second trial shows it up, then nothing."""
    subject, plan = Subject(normal([0, 9, 8], 1, 0)), Plan(cumulative=True, discount=discount)
    runs = run(Experiment(subject, plan, (Scripted((0, 1)),), 3, 1, truths=partial(given, [1, 3, 5])))
    assert runs.cost[0, 0] == pytest.approx(curve)
    assert runs.measurements.item() == 2


def test_the_kth_measurement_of_a_target_is_the_same_under_every_policy():
    first, second = Scripted((0, 0, 1, 2)), Scripted((2, 1, 0, 0))
    run(Experiment(Subject(normal([0, 0, 0], 1, 1)), Plan(), (first, second), 5, 2))
    assert first.seen[4] == pytest.approx(second.seen[4])
    assert first.seen[9] == pytest.approx(second.seen[9])
    assert not np.isclose(first.seen[4], first.seen[9]).any()


def test_measurements_have_fresh_noise_of_each_targets_own_size():
    policy = Scripted((0, 1, 1))
    subject = Subject(normal([np.nan] * 2, np.inf, [1, 10]))
    run(Experiment(subject, Plan(), (policy,), 4, 400, truths=partial(given, [0, 0])))
    final = np.array(policy.seen[1::2])
    assert final.std(axis=0) == pytest.approx([1, 10 / math.sqrt(2)], rel=0.12)
    assert abs(np.corrcoef(final.T)[0, 1]) < 0.17


def test_a_learned_noise_is_drawn_with_the_truth():
    """The next reading then has Student's t distribution, here with 3 degrees of freedom."""
    campaign = study(flat(1), readings={0: [1, -1, 2, -2]})
    subject, rng = Subject(campaign.model, campaign.tallies), np.random.default_rng(0)
    readings = [drawn(subject, rng).measure(0, rng) for _ in range(4000)]
    predictive = t(3, scale=math.sqrt(10 / 3 * (1 + 1 / 4)))
    assert kstest(readings, predictive.cdf).pvalue > 0.01


def test_spending_adds_each_targets_cost():
    model = study(normal([0, 0], 1, 1), cost=[2, 5]).model
    runs = run(Experiment(Subject(model), Plan(), (Scripted((0, 1, 1)),), 9, 1))
    assert (runs.spending.item(), runs.distinct.item(), runs.measurements.item()) == (12, 2, 3)


def test_a_replay_draws_from_the_readings_and_scores_by_their_mean():
    readings = {0: (np.array([0.0, 8.0]), np.array([3.0, 1.0])), 1: (np.array([3.0]), np.ones(1))}
    result = result_of(Experiment(Subject(flat(2)), Plan(), (KG,), 2, 400, truths=Replay(readings)))
    assert result.curve[0].opportunity_cost is None
    assert result.opportunity_cost == pytest.approx(0.25, abs=0.07)
    assert result.probability_correct == pytest.approx(1 - result.opportunity_cost)


def test_a_replay_breaks_ties_afresh_in_each_replication():
    readings = {place: (np.array([float(place)]), np.ones(1)) for place in range(3)}
    subject = within(Subject(normal([0] * 4, 1, 1)), readings)
    assert_near(result_of(Experiment(subject, Plan(), (KG,), 0, 300, truths=Replay(readings))), 1, 1 / 3, 300)


def test_a_noisy_replay_of_an_exact_study_is_refused():
    replay = Replay({place: (np.ones(1), np.ones(1)) for place in (0, 1)}, noise_sd=1)
    experiment = Experiment(Subject(normal([0, 0], 1, 0)), Plan(), (Scripted((0, 0)),), 2, 1, truths=replay)
    with pytest.raises(InvalidInput, match="takes its measurements as exact"):
        run(experiment)


@pytest.mark.parametrize(
    ("subject", "fault"),
    [
        (Subject(normal([0, np.nan], 1, 1)), "1 of its 2 targets have no prior"),
        (Subject(normal([0, 0], 1, np.nan)), "its noise is unknown"),
        (Subject(normal([0, 0], 1, 1), retired=frozenset({0, 1})), "No choice is open"),
    ],
)
def test_a_belief_that_cannot_be_sampled_is_refused(subject, fault):
    with pytest.raises(InvalidInput, match=fault) as refusal:
        run(Experiment(subject, Plan(), (KG,), 3, 2))
    assert refusal.value.code == "cannot_sample"


def test_a_long_curve_keeps_both_ends():
    points = Experiment(Subject(flat(2)), Plan(), (KG,), 1234, 1).points
    assert (points[0], points[-1], len(points)) == (0, 1234, 201)


def test_totals_match_numpy_however_they_are_split_and_stored():
    subject = Subject(normal(1e6 + np.arange(4) / 4, 1, 1))
    experiment = Experiment(subject, Plan(), (KG, Scripted((0, 1)), KG), 3, 30, seed=-5)
    runs, whole, pieces = run(experiment), Totals(), Totals()
    whole.add(runs)
    for first, stop in [(0, 1), (1, 12), (12, 30)]:
        pieces.add(run(experiment, first, stop))
        pieces = Totals.loads(pieces.dumps())
    assert pieces.dumps() == whole.dumps()
    assert not np.array_equal(run(replace(experiment, seed=6)).cost, runs.cost)

    result = whole.results(replace(experiment, policies=(KG, KG, KG)))[0]
    cost, paired = runs.cost[:, 0, -1], runs.cost[:, 0, -1] - runs.cost[:, 1, -1]
    assert result.opportunity_cost == pytest.approx(cost.mean())
    assert result.standard_error == pytest.approx(cost.std(ddof=1) / math.sqrt(30))
    other, twin = result.differences
    assert other.difference == pytest.approx(paired.mean())
    assert other.standard_error == pytest.approx(paired.std(ddof=1) / math.sqrt(30))
    assert (twin.difference, twin.standard_error) == (0, 0)
