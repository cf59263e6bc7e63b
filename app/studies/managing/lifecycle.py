"""Creating, listing, reading, changing and deleting studies."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from app.schemas.advice import Study, StudySummary
from app.schemas.fields import Page
from app.schemas.settings import StudyChanges, StudyDefinition, StudySettings
from app.store import studies
from app.store.database import Transaction
from app.store.studies import StudyRow
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.ids import new_id, now
from app.studies.core.paging import cut, id_in
from app.studies.core.service import Service
from app.studies.core.state import Basis, State, Steering
from app.studies.definition.entries import new_listing
from app.studies.definition.forms import form_of
from app.studies.definition.outcomes import check_outcomes
from app.studies.definition.rules import check_together, plan_of, with_defaults
from app.studies.managing.changing_outcomes import completed
from app.studies.managing.redefining import OF_OUTCOMES, Redefinition, differ, is_stale
from app.studies.views.advice import advice_for

_PART_OF_FORM = (*OF_OUTCOMES, "constraints", "prior", "noise_model")


def new_state(definition: StudyDefinition) -> State:
    """A checked study that is not stored yet."""
    settings = with_defaults(definition)
    plan_of(settings)  # before any large model is built
    listing = new_listing(settings.kind, definition)
    check_together(settings, listing)
    form = form_of(settings, listing)
    stamp = studies.new_stamp()
    row = StudyRow(
        id=new_id("s"),
        created_at=now(),
        settings=settings.model_dump_json(),
        target_count=form.target_count,
        log_length=0,
        revision=1,
        entries_revision=1,
        retired_revision=0,
        reservations_revision=0,
        stamps=stamp,
        entries_stamp=stamp,
    )
    return State(row, Steering.of(settings, form), Basis(form))


def create(service: Service, definition: StudyDefinition, key: RequestKey | None = None) -> Study:
    return create_from(service, lambda: (new_state(definition), lambda _: None), key)


def create_from(
    service: Service,
    prepare: Callable[[], tuple[State, Callable[[Transaction], None]]],
    key: RequestKey | None,
) -> Study:
    """Store a prepared state. The function that comes with it stores whatever else belongs to the study."""

    def act() -> Study:
        state, store_rest = prepare()
        # Advice first: a study that cannot be advised on is never stored.
        study, entries = study_of(service, state), state.form.listing.to_row()
        with service.database.write(lambda later: studies.find(later, state.id) is not None) as transaction:
            service.database.allow_for(transaction, state.form.listing.size + state.row.log_length)
            studies.add(transaction, state.row, entries)
            store_rest(transaction)
            leave_receipt(transaction, key, state.id, state.id)
        service.keep(state)
        return study

    return exactly_once(service, key, act, lambda study_id: read(service, study_id))


def read(service: Service, study_id: str) -> Study:
    return study_of(service, service.current(study_id))


def study_of(service: Service, state: State) -> Study:
    fields = vars(state.settings) | vars(advice_for(service, state))
    return Study.model_construct(
        **fields, id=state.id, created_at=state.row.created_at, target_count=state.row.target_count
    )


def summaries(
    service: Service, cursor: str | None, limit: int, *, newest_first: bool = False
) -> Page[StudySummary]:
    with service.database.read() as transaction:
        found = studies.page(transaction, id_in(cursor), limit + 1, newest_first=newest_first)
    rows, next_cursor = cut(found, limit, lambda pair: pair[0].id)
    items = [
        StudySummary(**json.loads(row.settings), **row._asdict(), observation_count=measured)
        for row, measured in rows
    ]
    return Page[StudySummary](items=items, next_cursor=next_cursor)


def change_settings(service: Service, study_id: str, changes: StudyChanges) -> Study:
    given = {name: getattr(changes, name) for name in changes.model_fields_set}
    known = service.current(study_id)
    if (
        known.settings.model_copy(update=completed(known, given)).model_dump_json()
        == known.settings.model_dump_json()
    ):
        return study_of(service, known)
    redefinition = _redefinition(known, given)
    with service.changing(known) as change:
        if is_stale(known, change.state):
            redefinition = _redefinition(change.state, given)
        settings = _changed(change.state, given)
        if redefinition is None:
            check_outcomes(settings, change.state.form.listing)
            change.state = replace(change.state, steering=Steering.of(settings, change.state.form))
            change.write(settings=settings.model_dump_json())
        else:
            service.database.allow_for(change.transaction, known.row.log_length)
            redefinition.apply(change, settings)
    return study_of(service, change.state)


def _changed(state: State, given: Mapping[str, Any]) -> StudySettings:
    return with_defaults(state.settings.model_copy(update=completed(state, given)))


def _redefinition(state: State, given: Mapping[str, Any]) -> Redefinition | None:
    """None if the changes only steer advice, and leave the study's form as it is."""
    settings = _changed(state, given)
    if not differ(settings, state.settings, _PART_OF_FORM):
        return None
    return Redefinition.of(state, settings, state.form.listing)


def delete(service: Service, study_id: str) -> None:
    service.remove(study_id)
    service.database.scrub()
