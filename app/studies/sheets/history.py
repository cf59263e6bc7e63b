"""The results in a table, as the first entries in the log of the study that it makes."""

from collections.abc import Callable
from dataclasses import replace

from app.schemas.observations import NewObservation, NewObservations
from app.schemas.tables import TableOptions
from app.schemas.validation import validated
from app.store import log
from app.store.database import Transaction
from app.studies.core.ids import now
from app.studies.core.readings import readings_of, tallied
from app.studies.core.state import Basis, State
from app.studies.measuring.observations import labelled, log_rows
from app.studies.measuring.off_grid import check_places
from app.studies.sheets.outlines import outline_of
from app.tables.columns.roles import Roles
from app.tables.history import read_history


def with_history(
    state: State, roles: Roles, options: TableOptions
) -> tuple[State, Callable[[Transaction], None]]:
    """A study that is not stored yet, with its table's results; and a function that stores those."""
    form, sheet = state.form, read_history(roles, options, outline_of(state))
    time = now()
    with sheet.origins.translating():
        given: list[NewObservation] = validated(NewObservations, sheet.observations)
        pairs = readings_of(form, given)
        roles.table.warnings += check_places(form, pairs)
        tallies, changed = tallied(form, state.tallies, labelled(pairs, 1, state.row.stamp, time))
    rows = log_rows(form, pairs, 1, state.row.stamp, time)

    def store(transaction: Transaction) -> None:
        log.append(transaction, state.id, rows)
        by_text = {form.text(target): tally for target, tally in changed.items()}
        log.save_tallies(transaction, state.id, state.row.revision, by_text)

    return replace(state, row=state.row._replace(log_length=len(rows)), basis=Basis(form, tallies)), store
