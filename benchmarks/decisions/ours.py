"""Nextmeasure with its defaults: the service's own engine, given the features and the budget alone."""

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.campaign import Campaign
from app.engine.models.base import Model
from app.engine.models.features import GaussianProcessModel, KernelSettings, SearchedModel
from app.engine.models.outcomes.model import OutcomesModel
from app.engine.models.portfolios import GeneratedPortfolioModel, ListedPortfolioModel
from app.engine.numerics.ties import keys_for
from app.engine.policies.registry import POLICIES
from app.engine.steering.plan import Plan
from app.engine.types import Floats, Stop, Target
from benchmarks.decisions.screens import Replay, Screen
from benchmarks.decisions.surfaces import Surface


def as_served(model: Model) -> Model:
    """With what the service adds to a learned prior: it finds the scale, and doubts botched runs."""
    return OutcomesModel(model, [Outcome(scale="auto")], states_prior=False)


def nextmeasure(screen: Screen, budget: int, seed: int, *, policy: str = "auto", told: bool = True) -> int:
    """Unless it is `told` the budget, the study is simply cut off there."""
    plan = Plan(seed=seed, budget=budget if told else None)
    campaign, replay = (
        Campaign(as_served(_model(screen, seed)), plan, POLICIES[policy]()),
        Replay(screen, seed),
    )
    while campaign.tallies.measurements < budget and not isinstance(advice := campaign.ask(), Stop):
        campaign.tell(advice.target, replay.measure(_row(screen, advice.target)))
    choice = campaign.knowledge.decision.choice
    assert choice is not None
    return _row(screen, campaign.knowledge.target_at(int(choice[0])))


def nextmeasure_on_surface(surface: Surface, budget: int, seed: int) -> Floats:
    model = SearchedModel(factors=surface.factors, constraints=surface.constraints, seed=seed)
    campaign = Campaign(as_served(model), Plan(seed=seed, budget=budget), POLICIES["auto"]())
    noise = np.random.default_rng([seed, 1])

    def values(target: Target) -> Floats:
        return np.asarray(model.space.values(model.space.points([target]))[0])

    while not isinstance(advice := campaign.ask(), Stop):
        campaign.tell(advice.target, surface.measure(values(advice.target), noise))
    choice = campaign.knowledge.decision.choice
    assert choice is not None
    return values(campaign.knowledge.target_at(int(choice[0])))


def _row(screen: Screen, target: Target) -> int:
    return screen.row_of_items[target] if isinstance(target, tuple) else target


def _model(screen: Screen, seed: int) -> Model:
    if screen.form == "generated":
        return _generated(screen, seed)
    not_given = np.full(screen.size, np.nan)
    keys = keys_for(["|".join(map(str, row)) for row in zip(*screen.features.values(), strict=True)])
    if screen.form == "listed":
        return ListedPortfolioModel(
            members=list(screen.row_of_items),
            item_count=len(screen.features),
            mean=not_given,
            sd=not_given,
            noise_variance=not_given,
            keys=keys,
            seed=seed,
        )
    return GaussianProcessModel(
        features=screen.features,
        kernel=KernelSettings(),
        prior_mean=not_given,
        prior_sd=not_given,
        noise_variance=not_given,
        keys=keys,
        seed=seed,
    )


def _generated(screen: Screen, seed: int) -> Model:
    not_given, sizes = np.full(len(screen.features), np.nan), list(map(len, screen.row_of_items))
    return GeneratedPortfolioModel(
        item_ids=list(screen.features),
        mean=not_given,
        sd=not_given,
        price=not_given,
        min_size=min(sizes),
        max_size=max(sizes),
        max_price=None,
        required=(),
        exclusive=(),
        interaction_sd=np.nan,
        noise_variance=np.nan,
        cost=None,
        seed=seed,
    )
