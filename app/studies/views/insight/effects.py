"""The effects of a study's factors, features or items."""

from collections.abc import Callable

from app.engine.aims.outcome import Outcome
from app.engine.insight.averages import Effect, shares_of
from app.engine.insight.factors import of_listed_factors, of_searched_factors
from app.engine.insight.generated_items import of_generated_items
from app.engine.insight.listed_items import of_listed_items
from app.engine.models.contenders import SpaceKnowledge
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.types import Level
from app.errors import InvalidInput
from app.schemas.insight import Effects, FactorEffect, LevelEffect
from app.schemas.outcomes import OutcomeEstimate
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms.base import finite
from app.studies.definition.forms.factors import FactorForm
from app.studies.definition.forms.portfolios import GeneratedPortfolios, ListedPortfolios
from app.studies.views.advice import remembered
from app.studies.views.insight.outcomes import outcome_named


def effects(service: Service, study_id: str, name: str | None) -> Effects:
    state = service.current(study_id)
    outcome = outcome_named(state.form, name)
    answer = remembered(state, "effects", outcome.name, lambda: _effects(state, outcome))
    service.cache.reweigh(state)
    return answer


def _effects(state: State, outcome: Outcome) -> Effects:
    found, form = _by_name(state, outcome), state.form
    levels = {one.name: one.level for one in form.factors.engine} if form.factors else {}
    shares = shares_of(list(found.values()))
    return Effects(
        factors=[
            _shown(name, effect, share, levels.get(name, bool))
            for (name, effect), share in zip(found.items(), shares, strict=True)
        ]
    )


def _by_name(state: State, outcome: Outcome) -> dict[str, Effect]:
    form, measured = state.form, len(state.tallies)
    if isinstance(form, FactorForm):
        if isinstance(form.space, ListedFactors):
            found = of_listed_factors(state.knowledge, form.space, outcome, measured)
        else:
            found = of_searched_factors(state.knowledge, form.space, outcome, measured)
        return dict(zip(form.factors.names, found, strict=True))
    if isinstance(form, ListedPortfolios):
        numbers = {item: number for number, item in enumerate(form.item_ids)}
        members = [[numbers[item] for item in items] for items in form.listing.other("items")]
        by_number = of_listed_items(state.knowledge, members, outcome, form.seed)
        return {form.item_ids[number]: effect for number, effect in by_number.items()}
    if isinstance(form, GeneratedPortfolios) and isinstance(knowledge := state.knowledge, SpaceKnowledge):
        is_stated = not form.model.traits.learned_prior and outcome is outcome_named(form, None)
        points = knowledge.space.points(state.tallies.targets)
        found = of_generated_items(knowledge, outcome, points, is_stated=is_stated)
        return dict(zip(form.item_ids, found, strict=True))
    remedy = "" if form.model.traits.paths else ", or give the alternatives features"
    message = f"The study has no factors, features or items, and so no effects. Ask for its beliefs{remedy}."
    raise InvalidInput.at("study_id", message, code="no_factors")


def _shown(name: str, effect: Effect, share: float, level: Callable[[float], Level]) -> FactorEffect:
    rows, gain = zip(effect.values.tolist(), effect.means, effect.sds, strict=True), effect.gain
    return FactorEffect(
        name=name,
        share=finite(share),
        levels=[
            LevelEffect(level=level(value), mean=finite(mean), sd=finite(sd)) for value, mean, sd in rows
        ],
        gain=None if gain is None else OutcomeEstimate(mean=finite(gain[0]), sd=finite(gain[1])),
    )
