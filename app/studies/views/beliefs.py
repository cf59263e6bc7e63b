"""What is known of each target, page by page."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from app.engine.evidence.readings import Runs
from app.engine.models.base import Knowledge
from app.engine.types import Floats, Ints, Target
from app.schemas import limits
from app.schemas.advice import Belief
from app.schemas.fields import Page
from app.studies.core.ids import now
from app.studies.core.paging import number_in
from app.studies.core.state import State
from app.studies.views.advice import estimate_fields, remembered

# `mean` puts the best first, and the others the largest.
Sort = Literal["definition", "mean", "knowledge_gradient", "log_knowledge_gradient", "sd", "count"]


def belief_page(state: State, sort: Sort, cursor: str | None, limit: int) -> Page[Belief]:
    first = number_in(cursor) or 0
    knowledge, order = _ordered(state, sort)
    beliefs = beliefs_at(state, knowledge, order[first : first + limit])
    return Page[Belief](items=beliefs, next_cursor=str(first + limit) if first + limit < len(order) else None)


def every_belief(state: State, sort: Sort) -> Iterator[Belief]:
    knowledge, order = _ordered(state, sort)
    for first in range(0, len(order), limits.PAGE):
        yield from beliefs_at(state, knowledge, order[first : first + limits.PAGE])


def beliefs_at(state: State, knowledge: Knowledge, positions: Ints) -> list[Belief]:
    """The beliefs about these positions, as the API shows them.

    Means and sds are those of the results so far. Knowledge gradients come from `knowledge`, which also
    counts the open reservations.
    """
    if not len(positions):
        return []
    form, beliefs = state.form, []
    log_values = knowledge.belief.log_knowledge_gradient(knowledge.decision, positions)
    for position, log_value in zip(positions.tolist(), log_values.tolist(), strict=True):
        target = knowledge.target_at(position)
        tally = state.tallies[target]
        beliefs.append(
            Belief(
                **estimate_fields(state, target, log_value),
                count=tally.measurements,
                observed_mean=_observed_mean(state, target),
                retired=form.is_retired(target, state.basis.retired),
                offered=None if form.is_offered(target) else False,
            )
        )
    return beliefs


def _observed_mean(state: State, target: Target) -> float | None:
    tally, log = state.tallies[target], state.tallies.log
    if log is None or log.is_plain:
        return state.form.signed(tally.total / tally.measurements) if tally.measurements else None

    def compute() -> dict[Target, float]:
        readings = Runs(state.tallies).readings(next(one.name for one in state.form.outcomes if one.goal))
        numbers = readings.only(readings.sides == 0).tallies()
        return dict(
            zip(numbers.targets, numbers.column("total") / numbers.column("measurements"), strict=True)
        )

    return remembered(state, "observed", None, compute).get(target)


def _ordered(state: State, sort: Sort) -> tuple[Knowledge, Ints]:
    pending = state.pending(now())

    def compute() -> tuple[Knowledge, Ints]:
        knowledge = state.knowledge
        if pending and len(knowledge.problem.candidates):
            knowledge = knowledge.with_pending(pending)
        if sort == "definition":
            return knowledge, np.arange(len(knowledge.keys))
        return knowledge, np.argsort(-_scores(state, knowledge, sort), kind="stable")

    return remembered(state, "beliefs", (sort, pending.total()), compute)


def _scores(state: State, knowledge: Knowledge, sort: Sort) -> Floats:
    """A number for each position to sort by, with the largest first and NaN last."""
    belief, size = knowledge.belief, len(knowledge.keys)
    if sort in ("mean", "sd"):
        settled = state.knowledge.belief if state.form.model.traits.listed else belief
        return settled.mean if sort == "mean" else settled.estimates(np.arange(size))[1]
    if sort == "count":
        counts = dict(zip(state.tallies.targets, state.tallies.column("measurements"), strict=True))
        return np.array([counts.get(knowledge.target_at(position), 0.0) for position in range(size)])
    # In a study too large for exact KG, the contenders come first and the others follow unsorted.
    ranked = np.arange(size) if size <= limits.PAGE else belief.contenders(knowledge.decision)
    scores = np.full(size, np.nan)
    if len(ranked):
        scores[ranked] = belief.log_knowledge_gradient(knowledge.decision, ranked)
    return scores
