"""Small portfolio studies, and the dense textbook form that they are checked against."""

from itertools import combinations, pairwise

import numpy as np
from scipy.stats import norm

from app.engine.campaign import Campaign
from app.engine.models.portfolios import GeneratedPortfolioModel, ListedPortfolioModel
from app.engine.numerics.ties import keys_for
from app.engine.policies.auto import Auto
from app.engine.steering.plan import Plan

NAN = float("nan")


def filled(value, count):
    return np.broadcast_to(np.asarray(value, dtype=float), count).copy()


def listed(members, mean=0.0, sd=1.0, noise_variance=1.0, seed=1, item_count=None, **given):
    count = len(members)
    return ListedPortfolioModel(
        members=members,
        item_count=item_count or 1 + max(map(max, members)),
        mean=filled(mean, count),
        sd=filled(sd, count),
        noise_variance=filled(noise_variance, count),
        keys=keys_for([str(each) for each in members]),
        seed=seed,
        **given,
    )


def generated(count, size, mean=0.0, sd=1.0, price=0.0, **given):
    low, high = size if isinstance(size, tuple) else (size, size)
    defaults = {
        "item_ids": [f"i{item}" for item in range(count)],
        "max_price": None,
        "required": [],
        "exclusive": [],
        "interaction_sd": None,
        "noise_variance": 1.0,
        "cost": None,
        "seed": 1,
    }
    return GeneratedPortfolioModel(
        mean=filled(mean, count),
        sd=filled(sd, count),
        price=filled(price, count),
        min_size=low,
        max_size=high,
        **defaults | given,
    )


def campaign(model, policy=None, **plan):
    return Campaign(model, Plan(seed=1, **plan), policy or Auto())


def run(study, measure, steps):
    """The targets that the study asks for."""
    asked = []
    for _ in range(steps):
        asked.append(study.ask().target)
        study.tell(asked[-1], measure(asked[-1]))
    return asked


def best_of(study):
    return study.knowledge.target_at(int(study.knowledge.decision.choice[0]))


def subsets(count, low, high):
    return [each for size in range(low, high + 1) for each in combinations(range(count), size)]


def effect_covariance(sets, sd, interaction_sd):
    def between(one, other):
        shared = list(set(one) & set(other))
        return (sd[shared] ** 2).sum() + interaction_sd**2 * len(list(combinations(shared, 2)))

    return np.array([[between(one, other) for other in sets] for one in sets])


def updated(mean, covariance, position, value, noise_variance):
    column = covariance[:, position]
    total = noise_variance + column[position]
    return mean + column * (value - mean[position]) / total, covariance - np.outer(column, column) / total


def knowledge_gradient(mean, slopes):
    """E max(mean + slopes Z) - max(mean), integrated between all crossings of two lines."""
    rise = slopes[:, None] - slopes
    crossings = (mean - mean[:, None])[rise > 1e-9] / rise[rise > 1e-9]
    edges = np.array(list(pairwise(np.unique(np.clip([-30, 30, *crossings], -30, 30))))).T
    top = (mean[:, None] + slopes[:, None] * edges.mean(axis=0)).argmax(axis=0)
    mass, density = np.diff(norm.cdf(edges), axis=0)[0], np.diff(norm.pdf(edges), axis=0)[0]
    return ((mean[top] - mean.max()) * mass - slopes[top] * density).sum()
