"""Adding targets, levels and factors mid-study."""

from app.schemas.advice import Advice
from app.schemas.entries import Entries
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.entries import extended_listing
from app.studies.managing.redefining import Redefinition, is_stale
from app.studies.managing.retiring import with_retired_carried
from app.studies.views.advice import advice_for, recommend


def add(service: Service, study_id: str, given: Entries, key: RequestKey | None = None) -> Advice:
    def act() -> Advice:
        known = service.current(study_id)
        extended = _extended(known, given)
        with service.changing(known) as change:
            if is_stale(known, change.state):
                extended = _extended(change.state, given)
            service.database.allow_for(change.transaction, extended.form.listing.size + known.row.log_length)
            extended.apply(change, change.state.settings)
            leave_receipt(change.transaction, key, study_id)
        return advice_for(service, change.state)

    return exactly_once(service, key, act, lambda _: recommend(service, study_id))


def _extended(state: State, given: Entries) -> Redefinition:
    return with_retired_carried(state, extended_listing(state.form.listing, given))
