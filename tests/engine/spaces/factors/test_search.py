"""The contenders of a searched space, against dense grids and SciPy's optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import kstest

from app.engine.factors.kinds import Categories, Numbers, Range
from app.engine.factors.rules import Between, Forbid, Nonzero, Retirements, Where, allowed_by
from app.engine.kernels.features import KernelSettings
from app.engine.policies.explore import Explore
from app.engine.spaces.factors.climbing import climbed
from app.engine.spaces.factors.region import Region
from app.engine.steering.scope import Part
from app.engine.types import Combination, Stop
from tests.engine.spaces.factors.studies import best_of, open_values, parts, searched, told, total


def bowl(row):
    return -float(((np.array(row) - np.linspace(20, 70, len(row))) ** 2).sum())


def measured_bowl(width, count, **given):
    rows = (100 * np.random.default_rng(0).random((count, width))).round(1).tolist()
    return told(searched(parts(width), **given), rows, bowl)


def test_climbers_find_their_own_tops_among_all_kinds_of_factor():
    factors = [
        Range("a", 0, 100),
        Range("b", 1, 1000, log=True),
        Numbers("c", [1, 2, 4, 8]),
        Categories("d", "uvwxyz"),
    ]
    region, rng = Region(factors, []), np.random.default_rng(0)
    tops = region.sample(rng, 8)

    def heights(values):
        gaps = region.turns(values.reshape(-1, 4)).reshape(values.shape) - region.turns(tops)[:, None]
        return -(gaps[..., :3] ** 2).sum(axis=2) - (gaps[..., 3] != 0)

    assert region.exact(climbed(region, region.sample(rng, 8), heights, 8, rng)) == pytest.approx(
        tops, rel=0.02
    )


def test_a_climber_changes_which_parts_of_a_mixture_are_used():
    region = Region(parts(6), [total(6, 100), Nonzero(tuple(range(6)), 0, 3)])
    top, start = np.array([0, 0, 0, 50, 30, 20.0]), np.array([[40, 30, 30.0, 0, 0, 0]])
    found = climbed(
        region, start, lambda values: -((values - top) ** 2).sum(axis=2), 10, np.random.default_rng(0)
    )
    assert found[0] == pytest.approx(top, abs=1)


@pytest.mark.parametrize("width", [2, 6])
def test_the_best_choice_is_the_top_of_the_mean(width):
    study = measured_bowl(width, 8 * width)
    knowledge = study.knowledge

    def depth(row):
        return -knowledge.parts.worth(knowledge.space.points_at(row[None])).standard_mean[0]

    starts, bounds = open_values(knowledge)[-3:] / 100, [(0, 1)] * width
    lowest = min(minimize(lambda turns: depth(100 * turns), start, bounds=bounds).fun for start in starts)
    assert depth(np.array(best_of(study))) < lowest + 0.002


def test_random_measurements_are_even_though_the_contenders_crowd_around_the_top():
    drawn = []
    for seed in range(60):
        study = measured_bowl(2, 16, seed=seed)
        study.policy = Explore()
        drawn.append(study.ask().target.levels)
    assert min(kstest(column, "uniform", (0, 100)).pvalue for column in np.array(drawn).T) > 0.05
    # A tenth of the square lies this near the top, and over a quarter of the contenders do.
    assert np.mean([-bowl(row) < 18**2 for row in drawn]) < 0.2


def test_a_study_of_a_mixture_keeps_its_rules_and_finds_the_top():
    rules = [total(5, 100), Nonzero(tuple(range(5)), 0, 3), Forbid(Where({0: Between(70)}))]
    study, top = searched(parts(5), *rules, budget=30), np.array([45, 0, 35, 0, 20])
    while not isinstance(advice := study.ask(), Stop):
        row = np.array(advice.target.levels, float)
        assert allowed_by(rules, row[None])[0]
        assert sum(round(10 * each) for each in row) == 1000
        study.tell(advice.target, -float(((row - top) ** 2).sum()))
    assert best_of(study) == pytest.approx(top, abs=4)


def test_the_order_of_factors_and_of_levels_changes_no_advice():
    factors = [Categories("salt", "abc"), *parts(3), Range("time", 1, 100, log=True)]
    one = searched(factors, Nonzero((1, 2, 3), 0, 2), budget=14)
    other = searched([*factors[:0:-1], Categories("salt", "cba")], Nonzero((1, 2, 3), 0, 2), budget=14)
    for _ in range(10):
        levels = one.ask().target.levels
        assert other.ask().target.levels == levels[::-1]
        one.tell(Combination(levels), bowl(levels[1:]))
        other.tell(Combination(levels[::-1]), bowl(levels[1:]))


def test_results_outside_the_region_are_not_chosen():
    study = told(searched(parts(2)), [(10.0, 10.0), (60.0, 20.0), (150.0, 150.0), (24.93, 90.0)], sum)
    assert best_of(study) == (100, 100)


def test_the_sliver_that_retirements_leave_is_searched():
    rules = ((Where({0: Between(high=99.4)}), True), (Where({1: Between(0.5)}), True))
    values = open_values(measured_bowl(3, 12, retirements=Retirements(rules)).knowledge)
    assert len(values) > 100
    assert (values[:, 0].min(), values[:, 1].max()) == (99.5, 0.4)


def test_what_is_restored_comes_back():
    rules = ((Where({}), True), (Where({0: Between(20, 20.2)}), False), (Where({1: Between(60)}), True))
    study = measured_bowl(2, 20, retirements=Retirements(rules, {(5.0, 5.0): False}))
    values = open_values(study.knowledge)
    assert set(values[:, 0]) == {5, 20, 20.1, 20.2}
    assert best_of(study)[1] == 59.9


def test_a_retired_best_gives_way_to_a_neighbour():
    best = best_of(measured_bowl(2, 20))
    second = best_of(measured_bowl(2, 20, retirements=Retirements(named={best: True})))
    assert second != best
    assert second == pytest.approx(best, abs=2)


def test_with_everything_retired_nothing_is_advised():
    everything = Retirements(((Where({}), True),))
    for study in (searched(parts(2), retirements=everything), measured_bowl(2, 8, retirements=everything)):
        assert study.ask().reason == "nothing_to_learn"


def test_a_part_is_searched_too_and_the_choice_stays():
    knowledge, where = measured_bowl(3, 30).knowledge, Where({0: np.array([91.5])})
    part = Part(knowledge, knowledge.space, where)
    wider, matching = part.knowledge, part.candidates(part.knowledge)
    assert wider.target_at(wider.decision.choice[0]) == knowledge.target_at(knowledge.decision.choice[0])
    grid = knowledge.space.points_at(np.mgrid[91.5:92, 0:101:2, 0:101:2].reshape(3, -1).T)
    top = knowledge.parts.worth(grid)
    assert wider.belief.mean[matching].max() > top.mean.max() - 0.002 * top.scale


def test_looking_further_brings_as_many_more():
    knowledge = measured_bowl(3, 12).knowledge
    assert len(knowledge.searched_further(500).points) > len(knowledge.points) + 500


def test_memory_does_not_grow_with_the_combinations():
    few, many = (searched([Range(name, 0, top, 1) for name in "abcd"]) for top in (20, 10**6))
    assert few.model.nbytes == many.model.nbytes
    assert len(few.knowledge.points) == pytest.approx(len(many.knowledge.points), rel=0.02)


STATED = {"prior_mean": 0.0, "prior_sd": 2.0, "noise_variance": 0.0}
ODD_STUDIES = {
    "stated in full": lambda: searched(parts(1), kernel=KernelSettings(None, 1, {"part 000": 9}), **STATED),
    "one point left": lambda: searched(parts(2), total(2, 200)),
    "fixed factors": lambda: searched(
        [Range("a", 5, 5), Categories("b", "x"), Range("c", 1e-9, 1e9, log=True)]
    ),
    "far from 0": lambda: searched([Range("a", 1e12, 1e12 + 1), Range("b", -1e-30, 1e-30)], **STATED),
    "true or false": lambda: searched([Categories(f"{each}", [True, False]) for each in range(40)]),
    "none used": lambda: searched([*parts(3), Range("heat", -5, 5)], Nonzero((0, 1, 2), 0, 0)),
}


@pytest.mark.parametrize("name", ODD_STUDIES)
def test_odd_studies_give_open_advice_and_finite_figures(name):
    study, rng = ODD_STUDIES[name](), np.random.default_rng(0)
    space = study.model.space
    for _ in range(8):
        if not isinstance(advice := study.ask(), Stop):
            assert space.is_open(space.points([advice.target]))[0]
            study.tell(advice.target, float(rng.normal()))
    outside = ["unheard of" if isinstance(factor, Categories) else -7.0 for factor in space.factors]
    knowledge = told(study, [outside], lambda row: 3.0).knowledge
    assert np.isfinite(knowledge.sampled_regrets(rng, 20)).all()
    truth = knowledge.draw_truth(rng)
    assert truth.value(Combination(best_of(study))) <= truth.best_value < np.inf
