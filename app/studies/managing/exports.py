"""Exporting a whole study as one document, and making a new study from such a document."""

import json
import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from app.engine.types import Target
from app.errors import FieldError, InvalidInput, NextmeasureError, shown
from app.schemas.advice import Study
from app.schemas.managing.export import FORMAT_VERSION, ExportedObservation, ExportedReservation, StudyExport
from app.schemas.observations import NewObservation
from app.schemas.validation import validated
from app.store import log, reservations, studies
from app.store.database import Transaction
from app.store.log import ObservationRow
from app.store.reservations import ReservationRow
from app.studies.core.idempotency import RequestKey
from app.studies.core.ids import observation_id, sequence_of
from app.studies.core.readings import Reading, check_outcome, result_fields, tallied
from app.studies.core.results import Result, results_of, split
from app.studies.core.service import Service
from app.studies.core.state import Basis, State
from app.studies.definition.entries import entries_of
from app.studies.definition.forms import Form, form_of
from app.studies.definition.forms.base import Given
from app.studies.definition.forms.factors import SearchedFactorForm
from app.studies.managing.lifecycle import create_from, new_state
from app.studies.managing.retiring import searched_targets, with_exceptions
from app.studies.measuring.observations import lost_target
from app.studies.measuring.reservations import detail

# No real study gets this far. It leaves room for later revisions, and for the reservations numbered by them.
_HIGHEST_IMPORTED_REVISION = 10**14
_OBSERVATION_FIELDS = tuple(ExportedObservation.model_fields)


def export(service: Service, study_id: str) -> dict[str, Any]:
    """A `StudyExport` as plain data, which for a large study is far lighter than the model."""
    with service.reading(study_id) as (transaction, state):
        service.database.allow_for(transaction, state.row.log_length)
        observations, held = log.page(transaction, study_id), reservations.every(transaction, study_id)
    form = state.form
    lost = {target for target in {row.target for row in observations} if not form.has(target)}
    for row in observations:
        if row.target in lost and row.retracted_at is None:
            raise lost_target(row)
    return {
        "format_version": _format_of(state, observations, held),
        "created_at": state.row.created_at,
        "revision": state.row.revision,
        "definition": state.settings.model_dump(exclude_none=True) | entries_of(form.listing),
        **_exported_retirements(state),
        "observations": [_exported_observation(form, row) for row in observations if row.target not in lost],
        "reservations": [_exported_reservation(form, row) for row in held if form.has(row.target)],
    }


def _format_of(state: State, log: Sequence[ObservationRow], held: Sequence[ReservationRow]) -> int:
    """The lowest that holds the study, for the programs and the releases that read no later one."""
    if state.settings.prior == "learned" or any(row.block or row.replaces for row in log):
        return 4
    return 3 if _needs_format_3(state, log, held) else 2 if _needs_format_2(state, log, held) else 1


def _needs_format_3(state: State, log: Sequence[ObservationRow], held: Sequence[ReservationRow]) -> bool:
    settings = state.settings
    return (
        any(getattr(settings, name) is not None for name in ("match", "bounds", "scale", "outcomes"))
        or (settings.outcome == "binary" and (state.form.factors is not None or settings.kind == "portfolio"))
        or any(row.value is None or row.side for row in log)
        or any(one is not None for one in state.form.listing.others.get("known", ()))
        or any(
            json.loads(row.detail)["grounds"].keys() & {"outcomes", "probability_feasible"} for row in held
        )
    )


def _needs_format_2(state: State, log: Sequence[ObservationRow], held: Sequence[ReservationRow]) -> bool:
    listing = state.form.listing
    return (
        bool(state.settings.constraints or listing.notes.given)
        or any(row.historic for row in log)
        or any(row.target.startswith("[") for rows in (log, held) for row in rows)
        or any(bool in set(map(type, column)) for column in listing.features.values())
    )


def _exported_retirements(state: State) -> dict[str, Any]:
    form = state.form
    retired: list[Given] = [form.entry_name(place) for place in sorted(state.basis.retired)]
    restored: list[Given] = []
    if isinstance(form, SearchedFactorForm):
        for target, is_retired in form.exceptions.items():
            (retired if is_retired else restored).append(form.exported(target))
    further = {"retired_where": form.listing.notes.rules, "restored": restored}
    return {"retired": retired} | {name: part for name, part in further.items() if part}


def _exported_observation(form: Form, row: ObservationRow) -> dict[str, Any]:
    fields = row._asdict() | {
        "target": form.exported(form.from_text(row.target)),
        "historic": row.historic or None,
        "count": row.replicates,
        "metadata": row.metadata and json.loads(row.metadata),
    }
    fields |= result_fields(row)
    return {
        name: fields[name] for name in _OBSERVATION_FIELDS if fields.get(name) is not None or name == "value"
    }


def _exported_reservation(form: Form, row: ReservationRow) -> dict[str, Any]:
    fields = row._asdict() | json.loads(row.detail) | {"target": form.exported(form.from_text(row.target))}
    return {name: fields[name] for name in ExportedReservation.model_fields}


def read_export(data: object) -> StudyExport:
    version = data.get("format_version") if isinstance(data, dict) else None
    if type(version) is int and version > FORMAT_VERSION:
        message = f"{shown(version)} is newer than this release's {FORMAT_VERSION}. Upgrade Nextmeasure."
        raise InvalidInput.at("format_version", message, code="newer_format")
    return validated(StudyExport, data)


def import_study(service: Service, document: StudyExport, key: RequestKey | None = None) -> Study:
    """The study gets a new id. Its observations and reservations keep theirs."""
    return create_from(service, lambda: restored(document), key)


def restored(document: StudyExport) -> tuple[State, Callable[[Transaction], None]]:
    """The document's state, and a function that stores its log, reservations and retired targets."""
    try:
        state = new_state(document.definition)
    except NextmeasureError as error:
        faults = [FieldError(f"definition.{field}", message) for field, message in error.errors]
        raise (InvalidInput.of(faults, code=error.code) if faults else error) from None
    state = _with_retirements(state, document)
    form, retired, revision = (
        state.form,
        state.basis.retired,
        min(document.revision, _HIGHEST_IMPORTED_REVISION),
    )
    rows, readings = _log(form, document.observations)
    tallies, changed = tallied(form, state.tallies, readings)
    held = _reservations(form, document.reservations)
    row = state.row._replace(
        created_at=document.created_at,
        log_length=len(rows),
        revision=revision,
        retired_revision=1,
        reservations_revision=1,
    )

    def store_rest(transaction: Transaction) -> None:
        log.append(transaction, row.id, rows)
        log.save_tallies(
            transaction, row.id, revision, {form.text(key): tally for key, tally in changed.items()}
        )
        studies.change_retired(transaction, row.id, frozenset(), retired)
        reservations.add(transaction, row.id, held)

    still_open = tuple(one for one in held if one.state == "open")
    return replace(state, row=row, basis=Basis(form, tallies, retired), reservations=still_open), store_rest


def _with_retirements(state: State, document: StudyExport) -> State:
    form, listing = state.form, state.form.listing
    if document.retired_where:
        if form.factors is None:
            raise InvalidInput.at("retired_where", "It names factors, and the study has none. Remove it.")
        rules = [rule.model_dump() for rule in document.retired_where]
        form = form_of(state.settings, listing := replace(listing, notes=replace(listing.notes, rules=rules)))
    if isinstance(form, SearchedFactorForm):
        named = dict.fromkeys(searched_targets(form, document.retired, "retired"), True)
        named |= dict.fromkeys(searched_targets(form, document.restored or [], "restored"), False)
        form = form_of(state.settings, with_exceptions(listing, form, named)) if named else form
        return replace(state, basis=Basis(form))
    if document.restored:
        raise InvalidInput.at("restored", "It is for factors that are searched. Remove it.")
    places = (form.entry_place(one, f"retired[{index}]") for index, one in enumerate(document.retired))
    return replace(state, basis=Basis(form, retired=frozenset(places)))


def _log(
    form: Form, observations: Sequence[ExportedObservation]
) -> tuple[list[ObservationRow], list[Reading]]:
    """Every row, and the readings that count."""
    rows, readings, tag = [], [], secrets.token_hex(5)
    by_given_id: dict[str | None, ObservationRow] = {}
    for sequence, given in enumerate(observations, 1):
        at = f"observations[{sequence - 1}]."
        target = form.resolve(given.target, f"{at}target")
        _, value, count, side, outcomes = _result(form, target, given, at)
        # An id holds its place in the log, so one that was moved by hand gets a new id.
        label = given.id if given.id and sequence_of(given.id) == sequence else observation_id(sequence, tag)
        reading = Reading(
            target,
            value,
            count,
            given.noise_sd,
            at,
            bool(given.historic),
            side,
            outcomes,
            given.reservation_id,
            label,
            given.observed_at.timestamp(),
            given.block or "",
        )
        if given.retracted_at is None:
            readings.append(reading)
        rows.append(
            ObservationRow(
                sequence=sequence,
                id=label,
                target=form.text(target),
                replicates=count,
                noise_sd=given.noise_sd,
                observed_at=given.observed_at,
                recorded_at=given.recorded_at,
                metadata=None if given.metadata is None else json.dumps(given.metadata),
                reservation_id=given.reservation_id,
                retracted_at=given.retracted_at,
                historic=reading.historic,
                replaces=_link(by_given_id.get(given.replaces), given.replaces, at)
                if given.replaces
                else None,
                **reading.columns(),
            )
        )
        by_given_id[given.id] = rows[-1]
    return rows, readings


def _link(replaced: ObservationRow | None, given_id: str, at: str) -> str | None:
    """The replaced entry's id in this study. None if it was cut from the document."""
    if replaced is not None and replaced.retracted_at is None:
        message = f"{shown(given_id)} is not retracted. Give it a retracted_at, or remove replaces."
        raise InvalidInput.at(f"{at}replaces", message)
    return None if replaced is None else replaced.id


def _result(form: Form, target: Target, given: ExportedObservation, at: str) -> Result:
    is_plain = (given.failed, given.below, given.above, given.outcomes) == (None, None, None, None)
    if is_plain and given.value is not None and not form.outcomes[0].name:
        check_outcome(form, Reading(target, given.value, given.count, given.noise_sd, at), f"{at}value")
        return Result(f"{at}value", given.value, given.count)
    fields = {
        name: getattr(given, name) for name in ("target", "value", "below", "above", "outcomes", "noise_sd")
    }
    posted = NewObservation.model_construct(
        **fields, failed=bool(given.failed), count=None if given.count == 1 else given.count
    )
    # A retracted result may be of an outcome that the study has since dropped or changed.
    results = results_of(form, posted, at) if given.retracted_at is None else split(posted, at)
    if len(results) > 1:
        message = f"It holds {len(results):,} replicates. Give each an entry of its own."
        raise InvalidInput.at(f"{at}outcomes", message)
    return results[0]


def _reservations(form: Form, exported: Sequence[ExportedReservation]) -> list[ReservationRow]:
    rows: dict[str, ReservationRow] = {}
    for index, given in enumerate(exported):
        if given.id in rows:
            raise InvalidInput.at(
                f"reservations[{index}].id", f"{shown(given.id)} is repeated. List it once."
            )
        target = form.text(form.resolve(given.target, f"reservations[{index}].target"))
        stored = detail(given.worker, given.grounds.model_dump())
        rows[given.id] = ReservationRow(
            given.id, index, target, given.state, stored, given.created_at, given.expires_at
        )
    return list(rows.values())
