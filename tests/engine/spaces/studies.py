"""One study of each form of space. A new space gets a line in `SPACES`, and the contract suites run on it."""

import numpy as np

from app.engine.aims.one_outcome import MAXIMIZE
from app.engine.factors.kinds import Categories, Range
from app.engine.factors.rules import Nonzero, Sum
from app.engine.models.features import GaussianProcessModel, KernelSettings, SearchedModel
from app.engine.numerics.ties import keys_for
from app.engine.types import Combination
from tests.engine.models.portfolios.studies import NAN, campaign, generated, listed, subsets


def _features(aim):
    unknown, levels = np.full(24, NAN), range(24)
    return GaussianProcessModel(
        features={
            "salt": ["abc"[each % 3] for each in levels],
            "heat": [float(each // 3) for each in levels],
        },
        kernel=KernelSettings(),
        prior_mean=unknown,
        prior_sd=unknown,
        noise_variance=unknown,
        keys=keys_for(list(map(str, levels))),
        seed=1,
        aim=aim,
    )


def _ranges(aim):
    factors = [Categories("salt", "abc"), Range("heat", 0, 4), Range("time", 0.1, 5, log=True)]
    return SearchedModel(factors=factors, constraints=[Sum({1: 1, 2: 1}, high=7)], seed=1, aim=aim)


def _mixture(aim):
    factors = [Range(name, 0, 4) for name in "abcd"]
    rules = [Sum(dict.fromkeys(range(4), 1.0), 4, 4), Nonzero((0, 1, 2, 3), 0, 3)]
    return SearchedModel(factors=factors, constraints=rules, seed=1, aim=aim)


def _sets(count, size, aim):
    rules = {"price": np.arange(count) % 4, "max_price": count - 2.0, "required": [2], "exclusive": [[0, 1]]}
    return generated(count, size, NAN, NAN, interaction_sd=NAN, noise_variance=NAN, aim=aim, **rules)


SPACES = {
    "features": _features,
    "ranges": _ranges,
    "mixture": _mixture,
    "listed sets": lambda aim: listed(subsets(6, 2, 3), NAN, NAN, NAN, aim=aim),
    "generated sets": lambda aim: _sets(8, (2, 4), aim),
    "searched sets": lambda aim: _sets(20, (6, 9), aim),
}


def outcome(target):
    """A made-up true value for a target of any space."""
    if isinstance(target, Combination):
        target = [ord(level) if isinstance(level, str) else level for level in target.levels]
    return float(np.sin(1.7 * np.atleast_1d(target) + 1).sum())


def study_of(space, aim=MAXIMIZE, steps=0, measure=outcome):
    study = campaign(SPACES[space](aim))
    for _ in range(steps):
        target = study.ask().target
        study.tell(target, aim.sign * measure(target))
    return study
