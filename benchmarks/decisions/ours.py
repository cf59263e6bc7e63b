"""Nextmeasure with its defaults: the service's own engine, given the features and the budget alone."""

from typing import cast

import numpy as np

from app.engine.campaign import Campaign
from app.engine.gp.model import GaussianProcessModel, KernelSettings
from app.engine.plan import Plan
from app.engine.policies.auto import Auto
from app.engine.ties import keys_for
from app.engine.types import Stop
from benchmarks.decisions.screens import Replay, Screen


def nextmeasure(screen: Screen, budget: int, seed: int) -> int:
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
    campaign, replay = Campaign(model, Plan(seed=seed, budget=budget), Auto()), Replay(screen, seed)
    while not isinstance(advice := campaign.ask(), Stop):
        campaign.tell(advice.target, replay.measure(cast(int, advice.target)))
    choice = campaign.knowledge.decision.choice
    assert choice is not None
    return int(choice[0])
