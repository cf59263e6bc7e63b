"""Studies of reactions, and short ways to ask for a batch of them."""

import numpy as np

from app.engine.advice import Recommendation
from app.engine.batches.chosen import choose_batch
from app.engine.batches.rules import BatchRules
from app.engine.campaign import Campaign
from app.engine.factors.kinds import Categories, Range
from app.engine.factors.rules import Where
from app.engine.models.features import KernelSettings, SearchedModel
from app.engine.policies.auto import Auto
from app.engine.steering.plan import Plan
from app.engine.types import Combination
from tests.engine.models.features import studies as gp
from tests.engine.studies import situation_of

LIGAND, BASE, CELSIUS = range(3)
STATED = KernelSettings(sd=10.0, length_scales={"ligand": 1.0, "base": 2.0, "temperature": 30.0})


def reactions(form, **settings):
    if form == "searched":
        factors = [Categories("ligand", "abcdef"), Categories("base", "xyz"), Range("temperature", 20, 90)]
        model = SearchedModel(factors=factors, seed=1, noise_variance=1.0)
        return Campaign(model, Plan(seed=1, **settings), Auto())
    prior = {"kernel": STATED, "mean": 15.0} if form == "stated" else {}
    return gp.study(gp.reactions(), **{"noise_sd": 1.0} | prior | settings)


def levels_of(campaign, target):
    if isinstance(target, Combination):
        return target.levels
    space = campaign.model.space
    return tuple(
        factor.level(value) for factor, value in zip(space.factors, space.listed_values[target], strict=True)
    )


def measure(campaign, targets):
    for target in targets:
        names = ("ligand", "base", "temperature")
        features = {name: [level] for name, level in zip(names, levels_of(campaign, target), strict=True)}
        campaign.tell(target, float(gp.yields(features)[0]))


def under_way(form, results=20, **settings):
    """A study past its start."""
    campaign = reactions(form, **settings)
    measure(campaign, plate(campaign, results))
    return campaign


def only(**parts):
    """A `Where` of values, by the names of the columns above."""
    columns = {"ligand": LIGAND, "base": BASE, "celsius": CELSIUS}
    return Where(
        {
            columns[name]: part if isinstance(part, tuple) else np.array(part, float)
            for name, part in parts.items()
        }
    )


def steps(campaign, count, pending=None, **rules):
    rules = BatchRules(space=campaign.model.space if rules.keys() & {"where", "same"} else None, **rules)
    return list(choose_batch(situation_of(campaign), campaign.policy, pending or {}, count, rules))


def plate(campaign, count, pending=None, **rules):
    return [one.target for one in steps(campaign, count, pending, **rules) if isinstance(one, Recommendation)]
