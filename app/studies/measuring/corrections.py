"""Taking observations back: alone, or in the same transaction as the results that replace them."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence

from app.engine.evidence.tallies import Tally
from app.engine.types import Target
from app.errors import Conflict, InvalidInput, shown
from app.schemas.observations import NewObservation
from app.store import log
from app.store import reservations as stored_reservations
from app.store.log import ObservationRow
from app.studies.core.ids import now, sequence_of
from app.studies.core.logs import with_log
from app.studies.core.readings import Reading, recounted
from app.studies.core.service import Change
from app.studies.measuring import reservations
from app.tables.table import listed

Pairs = list[tuple[Reading, NewObservation]]


def save_tallies(change: Change, changed: Mapping[Target, Tally]) -> None:
    state = change.state
    by_text = {state.form.text(target): tally for target, tally in changed.items()}
    log.save_tallies(change.transaction, state.id, state.row.revision, by_text)


def take_back(change: Change, rows: Sequence[ObservationRow]) -> None:
    """Flag the observations, and count their targets again from the log, as if they had never been posted."""
    transaction, study_id, form = change.transaction, change.state.id, change.state.form
    rows = [row for row in rows if row.retracted_at is None]
    log.retract(transaction, study_id, [row.sequence for row in rows], now())
    kept: dict[str, list[ObservationRow]] = {row.target: [] for row in rows}
    for row in log.counting_for(transaction, study_id, kept):
        kept[row.target].append(row)
    changed = {}
    for text, own in kept.items():
        target = form.from_text(text)
        changed[target] = recounted(form, (Reading.logged(target, one) for one in own))
    if named := {row.reservation_id for row in rows if row.reservation_id}:
        answers = log.answers_to(transaction, study_id, named)
        if unanswered := named - {row.reservation_id for row in answers if row.retracted_at is None}:
            reservations.reopen_for_correction(change, sorted(unanswered))
    save_tallies(change, changed)
    tallies = change.state.tallies.updated(changed)
    change.learn(tallies=with_log(transaction, study_id, form, tallies, after=None, retracted=True))
    change.mark("retraction")


def make_way(change: Change, pairs: Pairs) -> tuple[Pairs, dict[str, Reading]]:
    """Retract what these results replace.

    Returns them with what they keep of it, and the replaced readings by id.
    """
    if not (rows := _replaced(change, pairs)):
        return pairs, {}
    form = change.state.form
    ids = sorted({row.reservation_id for row in rows.values() if row.reservation_id})
    held = stored_reservations.named(change.transaction, change.state.id, ids)
    reserved = {name: form.from_text(row.target) for name, row in held.items()}
    completed, entries = [], Counter(given.replaces for _, given in pairs)
    replaced = {name: Reading.logged(form.from_text(row.target), row) for name, row in rows.items()}
    unfinished = dict(replaced)
    for reading, given in pairs:
        if given.replaces is None:
            completed.append((reading, given))
            continue
        row = rows[given.replaces]
        if (old := unfinished.pop(given.replaces, None)) is not None:
            reading = _with_other_outcomes(reading, given, old)
            reading = _as_precise(reading, given, old) if entries[given.replaces] == 1 else reading
        target = reserved.get(row.reservation_id or "")
        is_answer = target is not None and not given.historic and form.is_near(reading.target, target)
        completed.append(_completed(reading, given, row, is_answer=is_answer))
    take_back(change, list(rows.values()))
    return completed, replaced


def _with_other_outcomes(reading: Reading, given: NewObservation, old: Reading) -> Reading:
    """To correct one outcome of a run loses none of its others."""
    if not (reading.outcomes and old.outcomes):
        return reading
    if not (
        others := {name: one for name, one in old.outcomes.items() if name not in (given.outcomes or {})}
    ):
        return reading
    is_alike = given.count is None or given.count == old.replicates
    if not is_alike or reading.noise_sd is not None or old.noise_sd is not None:
        message = (
            f"{shown(given.replaces)} also holds {shown(list(others))}, under another count or noise_sd. "
            "Repeat each here, or give it as null to drop it."
        )
        raise InvalidInput.at(f"{reading.at}outcomes", message)
    is_one_run = not any(isinstance(one, list) for one in (given.outcomes or {}).values())
    replicates = old.replicates if is_one_run else reading.replicates
    return reading._replace(outcomes={**others, **reading.outcomes}, replicates=replicates)


def _as_precise(reading: Reading, given: NewObservation, old: Reading) -> Reading:
    """The same result, posted again to give it a block or a note, keeps its noise and its count."""
    if reading.failed or reading.values != old.values:
        return reading
    noise_sd = reading.noise_sd if "noise_sd" in given.model_fields_set else old.noise_sd
    states_count = given.model_fields_set & {"count", "trials"}
    return reading._replace(
        noise_sd=noise_sd, replicates=reading.replicates if states_count else old.replicates
    )


def _completed(
    reading: Reading, given: NewObservation, row: ObservationRow, *, is_answer: bool
) -> tuple[Reading, NewObservation]:
    """A correction is of the same run, so what it does not say of that run stays as it was."""
    kept = {
        "observed_at": row.observed_at,
        "metadata": row.metadata and json.loads(row.metadata),
        "block": row.block,
        "historic": row.historic and given.reservation_id is None,
        "reservation_id": row.reservation_id if is_answer else None,
    }
    given = given.model_copy(update={name: kept[name] for name in kept.keys() - given.model_fields_set})
    reading = reading._replace(historic=given.historic, reservation_id=given.reservation_id)
    return reading._replace(block=given.block or ""), given


def _replaced(change: Change, pairs: Pairs) -> dict[str, ObservationRow]:
    places: dict[str, str] = {}
    for reading, given in pairs:
        if given.replaces is not None and places.setdefault(given.replaces, reading.at) != reading.at:
            first = places[given.replaces].removesuffix(".")
            message = f"{shown(given.replaces)} is replaced by {first} too. Replace it once."
            raise InvalidInput.at(f"{reading.at}replaces", message, code="replaced_twice")
    if not places:
        return {}
    sequences = {sequence for name in places if (sequence := sequence_of(name)) is not None}
    rows = {row.id: row for row in log.at_places(change.transaction, change.state.id, sequences)}
    for name, at in places.items():
        if name not in rows:
            message = f"{shown(name)} is not an observation of this study. GET its observations to list them."
            raise InvalidInput.at(f"{at}replaces", message, code="unknown_observation")
        if rows[name].retracted_at is not None:
            raise Conflict.at(f"{at}replaces", _why_gone(change, name), code="already_retracted")
    return rows


def _why_gone(change: Change, name: str) -> str:
    if later := log.replacing(change.transaction, change.state.id, name):
        return f"{shown(name)} was replaced by {listed([row.id for row in later])} already. Replace that."
    return f"{shown(name)} is retracted already. To record this result, leave replaces out."
