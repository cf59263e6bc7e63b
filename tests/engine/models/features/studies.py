"""Small studies with features, for the tests of this folder."""

import itertools

import numpy as np
from scipy.stats import norm

from app.engine.campaign import Campaign
from app.engine.models.features import GaussianProcessModel, KernelSettings
from app.engine.numerics.ties import keys_for
from app.engine.policies.auto import Auto
from app.engine.steering.plan import Plan


def grid(**factors):
    return dict(zip(factors, map(list, zip(*itertools.product(*factors.values()), strict=True)), strict=True))


def reactions():
    return grid(ligand=list("abcdef"), base=list("xyz"), temperature=[20.0, 40.0, 60.0, 90.0])


def yields(features):
    ligand = dict(zip("abcdef", (3, 11, 30, 7, 22, 0), strict=True))
    base = {"x": 0, "y": 9, "z": 4}
    rows = zip(features["ligand"], features["base"], features["temperature"], strict=True)
    return np.array([ligand[one] + base[other] - ((heat - 62) / 9) ** 2 for one, other, heat in rows])


def study(
    features, *, kernel=None, mean=np.nan, sd=np.nan, noise_sd=np.nan, seed=1, ids=None, policy=None, **plan
):
    size = len(next(iter(features.values())))
    model = GaussianProcessModel(
        features=features,
        kernel=kernel or KernelSettings(),
        prior_mean=np.zeros(size) + mean,
        prior_sd=np.zeros(size) + sd,
        noise_variance=np.zeros(size) + np.square(noise_sd),
        keys=keys_for([str(name) for name in (range(size) if ids is None else ids)]),
        seed=seed,
    )
    return Campaign(model, Plan(seed=seed, **plan), policy or Auto())


def follow(campaign, measure, steps):
    """Measure what is advised, and return the targets."""
    targets = []
    for _ in range(steps):
        targets.append(campaign.ask().target)
        campaign.tell(targets[-1], float(measure(targets[-1])))
    return targets


def noisy(truth, sd=1.0, seed=0):
    rng = np.random.default_rng(seed)
    return lambda target: truth[target] + sd * rng.standard_normal()


def batch(campaign, count):
    pending = {}
    for _ in range(count):
        target = campaign.ask(dict(pending)).target
        pending[target] = pending.get(target, 0) + 1
    return pending


def gain_by_quadrature(mean, slopes):
    z = np.linspace(-9, 9, 20_001)
    return np.trapezoid((mean + np.outer(z, slopes)).max(axis=1) * norm.pdf(z), z) - mean.max()
