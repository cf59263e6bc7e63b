"""Bounds let `kg` skip candidates. Its pick must stay the one of the full computation, ties included."""

import numpy as np
import pytest

from app.engine.beliefs.covariance import DenseCovariance
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.policies.kg import KnowledgeGradient, _hopeful
from tests.engine.problems.paths.graphs import grid
from tests.engine.studies import correlated, keys, normal, situation_of, study


def kernel(points, length):
    return np.exp(-(((points[:, None] - points) / length) ** 2).sum(axis=2) / 2)


def smooth(rng, noise_sd=0.3, unit=1.0):
    return correlated(np.zeros(520), kernel(rng.random((520, 2)), 0.15) * unit**2, noise_sd * unit)


def symmetric(_rng):
    """A lattice, where mirror images tie."""
    return correlated(np.zeros(529), kernel(np.indices((23, 23)).reshape(2, -1).T, 2), 0.5)


def singular(rng):
    root = rng.normal(size=(520, 5)) * (rng.random((520, 1)) < 0.9)
    return correlated(rng.normal(size=520), root @ root.T, 1.0)


def roads(rng):
    graph = grid(24, 24)
    return graph.model(-rng.integers(8, 12, len(graph.ends)), 4.0, 1.0)


MODELS = {
    "independent": lambda rng: normal(
        rng.normal(size=3000), rng.uniform(0, 2, 3000), rng.uniform(0, 2, 3000)
    ),
    "independent ties": lambda rng: normal(rng.integers(4, size=3000), rng.integers(3, size=3000), 1),
    "near ties": lambda rng: normal(rng.integers(4, size=3000), 1 + 3e-9 * rng.random(3000), 1),
    "far tail": lambda rng: normal(rng.permutation(3000) * 1e3, rng.uniform(1, 1.01, 3000), 50),
    "graph": roads,
    "smooth": smooth,
    "exact readings": lambda rng: smooth(rng, 0.0),
    "tiny units": lambda rng: smooth(rng, unit=1e-40),
    "symmetric": symmetric,
    "singular": singular,
}


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        (name, setting)
        for name in MODELS
        for setting in ("plain", "costs, retired and pending", "cumulative", "many measured")
        if (name, setting) != ("graph", "cumulative")
    ],
)
def test_the_pick_is_that_of_the_full_computation(name, setting):
    rng = np.random.default_rng([*name.encode(), len(setting)])
    model = MODELS[name](rng)
    size, is_mixed = model.traits.size, setting.startswith("costs")
    cost = rng.integers(1, 4, size) if is_mixed else None
    campaign = study(model, "kg", cost=cost, cumulative=setting == "cumulative", budget=30, seed=size)
    truth, shares_priced = campaign.knowledge.belief.sample(rng, 1)[0], []
    campaign.retired = frozenset(rng.integers(9, size - 9, 60 * is_mixed).tolist())
    for position in rng.permutation(size)[: 40 * (setting == "many measured")].tolist():
        campaign.tell(position, truth[position])
    for _ in range(12):
        situation = situation_of(campaign)
        if is_mixed:
            knowledge = situation.knowledge.with_pending({int(rng.integers(size)): 1})
            situation = type(situation)(knowledge, situation.traits, situation.plan, situation.spent + 1)
        candidates, pick = situation.decision.candidates, KnowledgeGradient().choose(situation)
        log_values = situation.belief.log_knowledge_gradient(situation.decision, candidates)
        assert pick.position == situation.most_valuable(candidates, log_values)
        assert pick.exact
        bounds = situation.belief.log_gain_bounds(situation.decision)[candidates]
        assert (bounds >= log_values * (1 - 1e-12 * np.sign(log_values))).all()
        shares_priced.append(len(_hopeful(situation, candidates)) / len(candidates))
        campaign.tell(pick.position, truth[pick.position])
    assert min(shares_priced) < 0.5


def test_a_belief_with_heavier_tails_is_not_held_to_normal_bounds():
    campaign = study(normal(np.arange(3000.0), 1, np.nan), "kg", readings={0: [0.0, 1.0, 3.0]})
    situation = situation_of(campaign)
    assert len(_hopeful(situation, situation.decision.candidates)) == 3000


def test_ties_follow_the_seed():
    picks = [study(normal(np.zeros(2500), 1, 1), "kg", seed=seed).ask().target for seed in (0, 0, 1, 2, 3)]
    assert picks[0] == picks[1]
    assert len(set(picks)) == 4


def test_read_only_definitions_are_served():
    matrix = np.eye(510)
    matrix.flags.writeable = False
    independent = normal(np.zeros(2500), 1 + (np.arange(2500) == 7), 1)
    independent.prior.noise_variance.flags.writeable = False
    assert study(independent, "kg").ask().target == 7
    model = CorrelatedModel(
        mean=np.zeros(510),
        covariance=DenseCovariance(matrix),
        noise_variance=1.0 + (np.arange(510) != 7),
        keys=keys(510),
        seed=0,
    )
    assert study(model, "kg").ask().target == 7
