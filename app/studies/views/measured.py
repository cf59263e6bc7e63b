"""What was really measured: each target's plain average, and the best of those targets."""

from typing import cast

import numpy as np

from app.engine.insight.measured import best_measured
from app.engine.types import Target
from app.schemas.advice import BestMeasured
from app.studies.core.state import State
from app.studies.definition.forms.base import finite, readout_fields
from app.studies.definition.forms.factors import FactorForm


def best_measured_of(state: State) -> BestMeasured | None:
    """None for a graph, where edges are measured and no edge is a choice."""
    form, knowledge = state.form, state.knowledge

    def is_within(target: Target) -> bool:
        factors = cast(FactorForm, form)
        values = factors.factors.values(factors.levels_of(target))
        is_retired = form.is_retired(target, state.basis.retired) or factors.retirements.hold_back(values)[0]
        return not is_retired and form.outside(target) is None

    if form.model.traits.paths:
        return None
    if (position := best_measured(knowledge, state.tallies, form.seed, is_within)) is None:
        return None
    target = knowledge.target_at(position)
    mean, sd, _ = knowledge.estimate(target)
    return BestMeasured(
        **form.about(target),
        observed_mean=_observed_mean(state, target),
        count=state.tallies[target].measurements,
        mean=form.signed(mean),
        sd=finite(sd),
        **readout_fields(knowledge, target),
    )


def _observed_mean(state: State, target: Target) -> float | None:
    """As in beliefs, with no pass over the other targets."""
    tally, log = state.tallies[target], state.tallies.log
    if log is None or not tally.unsummed:
        return state.form.signed(tally.total / tally.measurements)
    rows = np.flatnonzero(log.column("place") == log.places[target])
    outcome, side, value, count = (
        log.column(name)[rows] for name in ("outcome", "side", "value", "replicates")
    )
    leading = log.outcomes.get(next(one.name for one in state.form.outcomes if one.goal), -1)
    is_number = (outcome == leading) & (side == 0) & ~np.isnan(value)
    return float(np.average(value[is_number], weights=count[is_number])) if is_number.any() else None
