"""Leave-one-out diagnostics, with their points page by page."""

from app.engine.evidence.log import Log
from app.engine.insight.diagnosis import Diagnosis, diagnose
from app.schemas.insight import BlockOffset, Diagnostics, LeftOut
from app.studies.core.logs import whole_log
from app.studies.core.paging import number_in
from app.studies.core.service import Service
from app.studies.definition.forms.base import finite
from app.studies.views.advice import remembered
from app.studies.views.insight.outcomes import outcome_named


def diagnostics(
    service: Service, study_id: str, name: str | None, cursor: str | None, limit: int
) -> Diagnostics:
    first = number_in(cursor) or 0
    with service.reading(study_id) as (transaction, state):
        form, outcome, log = state.form, outcome_named(state.form, name), state.tallies.log
        # A study that holds no log has one outcome, so an answer that it remembers is this one.
        if log is None and "diagnostics" not in state.answers:
            log = whole_log(transaction, study_id, form)

    def compute() -> Diagnosis:
        return diagnose(state.knowledge, form.model, state.tallies, log or Log(), outcome)

    found = remembered(state, "diagnostics", outcome.name, compute)
    service.cache.reweigh(state)
    count = len(found.labels)
    points = [
        LeftOut(
            observation_id=found.labels[row],
            target=form.name(found.targets[row]),
            value=found.values[row],
            predicted=finite(found.predicted[row] + 0.0),
            sd=finite(found.sds[row]),
            suspect=bool(found.is_suspect[row]),
        )
        for row in range(first, min(first + limit, count))
    ]
    blocks = [
        BlockOffset(name=name or None, offset=finite(offset), sd=finite(sd))
        for name, (offset, sd) in found.blocks.items()
    ]
    return Diagnostics(
        coverage=finite(found.coverage),
        rank_correlation=finite(found.rank_correlation),
        noise_sd=finite(found.noise_sd),
        sources=[],
        blocks=blocks or None,
        suspect_count=int(found.is_suspect.sum()),
        points=points,
        next_cursor=str(first + limit) if first + limit < count else None,
    )
