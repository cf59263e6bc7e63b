"""Reading a study's state from the database, with as much as possible taken from an earlier state.

A revision's number does not prove that the earlier state is still part of the study's history: after a
restore or a failover, other changes get the same numbers. So reuse rests on the revisions' random stamps.
"""

from dataclasses import replace

from app.schemas.settings import StudySettings
from app.store import log, reservations, studies
from app.store.database import Transaction
from app.store.studies import StudyRow
from app.studies.core.ids import now, observation_id
from app.studies.core.logs import with_log
from app.studies.core.state import Basis, State, Steering
from app.studies.definition.forms import Form, form_of
from app.studies.definition.listing import Listing


def caught_up(transaction: Transaction, row: StudyRow, known: State | None) -> State:
    """The state that belongs to `row`. If `known` led to it, only what has changed since is read."""
    if known is not None and known.row.revision == row.revision and known.row.stamp == row.stamp:
        return known
    form = _form(transaction, row, known)
    steering = _steering(row, form, known)
    # A new definition may have given the targets other places, and the tallies another sign.
    if known is None or form is not known.form or not led_to(transaction, known.row, row):
        return _with_changes(transaction, State(row, steering, Basis(form)), since=0, logged=0)
    state = State(row, steering, known.basis, known.reservations)
    return _with_changes(transaction, state, known.row.revision, known.row.log_length)


def led_to(transaction: Transaction, earlier: StudyRow, row: StudyRow) -> bool:
    """Whether the revision `earlier` is part of the history of `row`. False if that cannot be proved."""
    if row.follows(earlier):
        return True
    # The row has the latest stamps only. An older one lives on in the ids of the observations it added.
    last = log.find(transaction, row.id, earlier.log_length)
    return last is not None and last.id == observation_id(earlier.log_length, earlier.stamp)


def _form(transaction: Transaction, row: StudyRow, known: State | None) -> Form:
    if known is not None and row.has_entries_of(known.row):
        return known.form
    listing = Listing.from_row(studies.entries_of(transaction, row.id))
    return form_of(StudySettings.model_validate_json(row.settings), listing)


def _steering(row: StudyRow, form: Form, known: State | None) -> Steering:
    if known is not None and known.form is form and known.row.settings == row.settings:
        return known.steering
    return Steering.of(StudySettings.model_validate_json(row.settings), form)


def _with_changes(transaction: Transaction, state: State, since: int, logged: int) -> State:
    """The state with the tallies, retired targets and reservations that changed after a revision.

    `logged` is how long the log was then.
    """
    row, basis, held = state.row, state.basis, state.reservations
    if changed := log.tallies_since(transaction, row.id, since):
        tallies = basis.tallies.updated({basis.form.from_text(text): one for text, one in changed.items()})
        retracted = row.retraction_revision > since
        tallies = with_log(transaction, row.id, basis.form, tallies, logged, retracted=retracted)
        basis = replace(basis, tallies=tallies)
    if row.retired_revision > since:
        basis = replace(basis, retired=studies.retired_of(transaction, row.id))
    if row.reservations_revision > since:
        held = reservations.open_at(transaction, row.id, now())
    return State(row, state.steering, basis, held)
