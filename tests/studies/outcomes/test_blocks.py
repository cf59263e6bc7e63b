"""Blocks under the learner: factors, ranges and portfolios, against a dense joint normal and known truths."""

import itertools

import numpy as np
import pytest

from app.engine.campaign import Campaign
from app.engine.evidence.log import Entry
from app.engine.insight.predictions import predict
from app.engine.steering.confidence import assess
from app.schemas.settings import StudyDefinition
from app.studies.managing.lifecycle import new_state

GRID = {"ligand": list("abcd"), "heat": [20, 40, 60, 80]}
ITEMS = {"kind": "portfolio", "items": [{"id": name} for name in "abcde"], "size": {"min": 1, "max": 4}}
SETS = [held for size in range(1, 5) for held in itertools.combinations(range(5), size)]
FORMS = {
    "factors": {"factors": GRID},
    "exact": {"factors": GRID, "noise_sd": 0},
    "bounded": {"factors": GRID, "bounds": [-100, 100]},
    "ranges": {"factors": {"ligand": GRID["ligand"], "heat": {"min": 20, "max": 80}}},
    "sets": ITEMS,
    "sets by weights": ITEMS | {"interaction_sd": 0},
}


def _study(**definition):
    state = new_state(StudyDefinition.model_validate({"kind": "alternatives", "seed": 1, **definition}))
    return state.form, Campaign(state.form.model, state.plan, state.steering.policy)


def _truths(form, definition):
    if "items" in definition:
        return {held: sum((1.0, -0.5, 0.6, -1.0, 0.2)[item] for item in held) for held in SETS}
    cells = itertools.product(*GRID.values())
    return {form.resolve(f"{a}|{b}", ""): 0.4 * "cadb".index(a) + b / 100 for a, b in cells}


def _two_plates(definition, shift):
    """The best is on the first plate, and the worst is the control on both."""
    (form, campaign), rng = _study(**definition), np.random.default_rng(0)
    truths = _truths(form, definition)
    ranked, noise = sorted(truths, key=truths.get, reverse=True), 0.03 * ("noise_sd" not in definition)
    for block, targets, offset in (("p1", ranked[::2], -shift / 2), ("p2", ranked[1::2], shift / 2)):
        for target in targets + ranked[-1:] * 2:
            campaign.record([Entry(target, truths[target] + offset + rng.normal(0, noise), block=block)])
    return form, campaign, truths


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("shift", [2.0, -40.0])
def test_a_plate_that_reads_higher_does_not_win(name, shift):
    form, campaign, truths = _two_plates(FORMS[name], shift)
    knowledge = campaign.knowledge
    mean, _, low, high = predict(knowledge, form.outcomes, list(truths)).outcomes[""]
    expected = np.array(list(truths.values()))
    assert mean == pytest.approx(expected, abs=0.15)
    assert mean.argmax() == expected.argmax()
    assert np.mean((low - 1e-4 <= expected) & (expected <= high + 1e-4)) > 0.85
    assert knowledge.modelled[""].offsets["p2"][0] == pytest.approx(shift / 2, abs=0.08)
    assert assess(knowledge, form.model.traits, campaign.plan, 0).expected_regret < 0.2


def test_one_block_changes_nothing():
    beliefs = []
    for block in ("", "monday"):
        form, campaign = _study(factors=GRID)
        for target, value in list(_truths(form, {}).items())[::2]:
            campaign.record([Entry(target, value, block=block)])
        beliefs.append(campaign.knowledge.belief.estimates(np.arange(16)))
    assert np.array(beliefs[0]) == pytest.approx(np.array(beliefs[1]))


@pytest.mark.parametrize("name", ["factors", "sets", "sets by weights"])
def test_the_doubt_about_offsets_is_that_of_a_dense_joint_normal(name):
    """With the hyperparameters and the offsets' covariance as the learner found them."""
    _, campaign, _ = _two_plates(FORMS[name], 2.0)
    posterior, points = campaign.knowledge.parts.posterior, campaign.knowledge.points
    rows, kernel, scale = posterior.scaled.rows, posterior.kernel, posterior.scaled.scale
    means, covariances, moves = [], [], []
    for sample in posterior.solver.samples:
        (joint,), (across,), (prior,) = (
            kernel.between(one, other, scale)(sample[None])
            for one, other in ((rows.points, rows.points), (rows.points, points), (points, points))
        )
        gain = np.linalg.solve(joint + np.diag(rows.noise_variance(sample[3])), across)
        means.append(rows.values @ gain), covariances.append(prior - across.T @ gain)
        moves.append(rows.shifts.T @ gain)
    moves = np.mean(moves, axis=0)
    expected = scale**2 * (
        np.mean(covariances, axis=0) + np.cov(np.transpose(means), bias=True) + moves.T @ moves
    )
    belief = campaign.knowledge.belief
    assert (scale * moves).std() > 1e-3
    assert belief.covariance_between(np.arange(len(points))) == pytest.approx(expected, abs=1e-8)
    assert belief.variance == pytest.approx(expected.diagonal(), abs=1e-8)


def test_plates_that_nothing_links_are_compared_with_doubt():
    """Each plate holds one ligand, so its offset and that ligand's effect cannot be told apart."""
    chances = []
    for blocks in ("abcd", "aaaa"):
        form, campaign = _study(factors=GRID, noise_sd=0.02)
        for place, (target, value) in enumerate(_truths(form, {}).items()):
            campaign.record([Entry(target, value, block=blocks[place // 4])])
        chances.append(assess(campaign.knowledge, form.model.traits, campaign.plan, 0).probability_best)
    assert chances[0] < 0.85 and chances[1] > 0.99


@pytest.mark.parametrize("prior", [{}, {"prior": {"mean": 5, "sd": 2}}])
def test_a_control_that_reads_low_on_one_plate_is_not_botched(prior):
    form, campaign = _study(**ITEMS | {"size": 1, "noise_sd": 0.1} | prior)
    for block, item, value in zip("aaabbb", (0, 1, 2, 0, 3, 4), (5, 7, 6, 7, 8, 7.5), strict=True):
        campaign.record([Entry((item,), value, block=block)])
    assert form.best(campaign.knowledge).target == ["b"] and not campaign.knowledge.notices


def test_botched_runs_move_no_offset():
    form, campaign = _study(factors=GRID)
    for (place, (target, value)), block in itertools.product(enumerate(_truths(form, {}).items()), "ab"):
        is_botched = block == "b" and place in (1, 7, 14)
        reading = 50 + 10 * value + 3 * (block == "b") + np.sin(place * ord(block)) / 3
        campaign.record([Entry(target, 0.0 if is_botched else reading, block=block)])
    assert campaign.knowledge.modelled[""].offsets["b"][0] == pytest.approx(1.5, abs=0.2)
    assert [notice.code for notice in campaign.knowledge.notices] == ["botched_run"]
