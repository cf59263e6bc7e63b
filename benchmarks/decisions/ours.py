"""Nextmeasure with its defaults: the service's own engine, given the features and the budget alone."""

from typing import cast

import numpy as np

from app.engine.campaign import Campaign
from app.engine.gp.model import GaussianProcessModel, KernelSettings
from app.engine.numerics.ties import keys_for
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import Plan
from app.engine.types import Stop
from benchmarks.decisions.screens import Replay, Screen


def nextmeasure(screen: Screen, budget: int, seed: int, *, policy: str = "auto", told: bool = True) -> int:
    """Unless it is `told` the budget, the study is simply cut off there."""
    not_given = np.full(screen.size, np.nan)
    model = GaussianProcessModel(
        features=screen.features,
        kernel=KernelSettings(),
        prior_mean=not_given,
        prior_sd=not_given,
        noise_variance=not_given,
        keys=keys_for(["|".join(map(str, row)) for row in zip(*screen.features.values(), strict=True)]),
        seed=seed,
    )
    campaign = Campaign(model, Plan(seed=seed, budget=budget if told else None), POLICIES[policy]())
    replay = Replay(screen, seed)
    while campaign.tallies.measurements < budget and not isinstance(advice := campaign.ask(), Stop):
        campaign.tell(advice.target, replay.measure(cast(int, advice.target)))
    choice = campaign.knowledge.decision.choice
    assert choice is not None
    return int(choice[0])
