"""Small studies held in memory, for the tests of beliefs, policies and stopping."""

import numpy as np

from app.engine.beliefs.covariance import DenseCovariance
from app.engine.campaign import Campaign
from app.engine.models.stated.binary import BinaryModel
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.models.stated.independent import IndependentModel
from app.engine.models.stated.unknown_noise import UnknownNoiseModel
from app.engine.numerics.ties import Ties, keys_for
from app.engine.policies.registry import build_policy
from app.engine.problems.paths.problem import PathProblem
from app.engine.problems.selection import Selection
from app.engine.steering.plan import Plan, Situation

# From node 0 to node 3, by the routes in `ROUTES`.
EDGES = [(0, 1), (1, 3), (0, 2), (2, 3), (1, 2)]
ROUTES = [[0, 1], [2, 3], [0, 4, 3]]


def keys(size):
    return keys_for([f"target {place}" for place in range(size)])


def filled(values, size):
    return np.full(size, values, dtype=float)


def diamond():
    tails, heads = np.array(EDGES).T
    ends = {"source": 0, "destination": 3, "steps": None, "directed": True, "minimize": True}
    return PathProblem(tails=tails, heads=heads, node_names="sabt", keys=keys(5), seed=0, **ends)


def normal(mean, sd, noise_sd, problem=None, per_target=False):
    """A NaN mean is a flat prior, and a NaN noise is learned."""
    size = len(mean)
    mean, noise_variance = filled(mean, size), filled(noise_sd, size) ** 2
    arguments = {
        "mean": mean,
        "variance": np.where(np.isnan(mean), np.inf, filled(sd, size) ** 2),
        "noise_variance": noise_variance,
        "problem": problem or Selection(Ties(keys(size), 0)),
        "keys": keys(size),
    }
    if np.isnan(noise_variance).any():
        return UnknownNoiseModel(**arguments, per_target=per_target)
    return IndependentModel(**arguments)


def flat(size, per_target=False):
    return normal([np.nan] * size, np.inf, np.nan, per_target=per_target)


def binary(alpha, beta, minimize=False):
    size = len(alpha)
    alpha, beta = filled(alpha, size), filled(beta, size)
    return BinaryModel(alpha=alpha, beta=beta, minimize=minimize, keys=keys(size), seed=0)


def correlated(mean, covariance, noise_sd):
    size = len(mean)
    return CorrelatedModel(
        mean=filled(mean, size),
        covariance=DenseCovariance(np.array(covariance, dtype=float)),
        noise_variance=filled(noise_sd, size) ** 2,
        keys=keys(size),
        seed=0,
    )


def study(model, policy="auto", readings=None, cost=None, **plan):
    """`readings` maps a position to its values."""
    plan = Plan(**plan)
    if cost is not None:
        model.cost = filled(cost, model.traits.size)
    campaign = Campaign(model, plan, build_policy(policy, model.traits, plan))
    for position, values in (readings or {}).items():
        for value in values:
            campaign.tell(position, value)
    return campaign


def situation_of(campaign):
    return Situation(campaign.knowledge, campaign.model.traits, campaign.plan, campaign.tallies.measurements)


def log_gains(campaign, repeats=1.0):
    knowledge = campaign.knowledge
    return knowledge.belief.log_knowledge_gradient(
        knowledge.decision, np.arange(len(knowledge.keys)), repeats
    )
