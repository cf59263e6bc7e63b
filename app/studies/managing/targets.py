"""Adding, retiring and restoring targets mid-study."""

from dataclasses import replace

from app.schemas.advice import Advice
from app.schemas.entries import Entries
from app.schemas.managing.targets import TargetList
from app.store import studies
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.service import Service
from app.studies.core.state import State, Steering
from app.studies.definition.entries import extended_listing
from app.studies.definition.forms import Form, form_of
from app.studies.definition.rules import check_together
from app.studies.views.advice import advice_for, recommend


def add(service: Service, study_id: str, given: Entries, key: RequestKey | None = None) -> Advice:
    def act() -> Advice:
        known = service.current(study_id)
        form = _extended(known, given)
        entries = form.listing.to_row()
        with service.changing(known) as change:
            if not change.state.row.has_entries_of(known.row):
                form = _extended(change.state, given)
                entries = form.listing.to_row()
            change.state = replace(change.state, steering=Steering.of(change.state.settings, form))
            change.learn(form=form)
            service.database.allow_for(change.transaction, form.listing.size)
            studies.replace_entries(change.transaction, study_id, entries)
            change.write(target_count=form.listing.size)
            change.mark("entries")
            leave_receipt(change.transaction, key, study_id)
        return advice_for(service, change.state)

    return exactly_once(service, key, act, lambda _: recommend(service, study_id))


def _places(form: Form, given: TargetList) -> set[int]:
    return {form.entry_place(one, f"targets[{index}]") for index, one in enumerate(given.targets)}


def _extended(state: State, given: Entries) -> Form:
    listing = extended_listing(state.form.listing, given)
    check_together(state.settings, listing)
    return form_of(state.settings, listing)


def set_retired(
    service: Service, study_id: str, given: TargetList, key: RequestKey | None = None, *, retired: bool
) -> Advice:
    """Retire or restore targets. Their open reservations stay, since measuring may be under way."""

    def act() -> Advice:
        known = service.current(study_id)
        places = _places(known.form, given)
        with service.changing(known) as change:
            if not change.state.row.has_entries_of(known.row):
                places = _places(change.state.form, given)
            old = change.state.basis.retired
            new = old | places if retired else old - places
            studies.change_retired(change.transaction, study_id, old, new)
            change.learn(retired=new)
            change.mark("retired")
            leave_receipt(change.transaction, key, study_id)
        return advice_for(service, change.state)

    return exactly_once(service, key, act, lambda _: recommend(service, study_id))
