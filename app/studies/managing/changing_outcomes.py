"""Changing a study's outcomes midway: what its settings carry over, and what its stored results allow."""

from collections.abc import Mapping
from typing import Any

from app.engine.evidence.log import Entry, Log
from app.errors import Conflict, InvalidInput, shown
from app.schemas.outcomes import OutcomeDefinition
from app.store import log
from app.studies.core.results import Value, described, is_binary, outcomes_text
from app.studies.core.service import Change
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.definition.outcomes import leading_name, states_prior
from app.tables.table import counted, listed

_ROWS_PER_QUERY = 10_000
_NUMERIC_ONLY = ("noise_sd", "bounds", "scale")


def completed(state: State, given: Mapping[str, Any]) -> dict[str, Any]:
    """A PATCH, with the changes that it implies for the settings that it does not send."""
    before = state.settings
    outcomes = given.get("outcomes", before.outcomes)
    if outcomes and not before.outcomes:
        changes = _named(state, given)
    elif before.outcomes and not outcomes:
        changes = _unnamed(before.outcomes[leading_name(before)], before.kind) | dict(given)
    else:
        changes = dict(given)
    if outcomes:
        leading = next((one.goal for one in changes.get("outcomes", outcomes).values() if one.goal), None)
        if leading and given.get("goal") not in (None, leading):
            message = f"{shown(given['goal'])} must say which outcome it is about. Move it into outcomes."
            raise InvalidInput.at("goal", message)
    elif "match" not in given and changes.get("goal", before.goal) != "match":
        changes["match"] = None
    return changes


def _named(state: State, given: Mapping[str, Any]) -> dict[str, Any]:
    """The study's one outcome becomes the first that is named, and keeps what that does not restate."""
    before, outcomes = state.settings, given["outcomes"]
    name, first = next(iter(outcomes.items()))
    carried = {field: getattr(before, field) for field in ("goal", "match", "unit", *_NUMERIC_ONLY)}
    carried = {field: value for field, value in carried.items() if field not in given}
    if before.outcome == "binary":
        carried["outcome"] = "binary"
    # "The least cost at a yield of 80 or more" gives up the goal. A stated prior follows the goal, though.
    is_required = first.at_least is not None or first.at_most is not None
    gives_up_goal = is_required and any(one.goal for one in outcomes.values())
    if gives_up_goal and not states_prior(before, state.form.listing):
        carried.pop("goal", None)
    dropped = set(first.model_fields_set) | set(_NUMERIC_ONLY if first.outcome == "binary" else ())
    first = first.model_copy(update={field: carried[field] for field in carried.keys() - dropped})
    if first.goal != "match" and "match" not in dropped:
        first = first.model_copy(update={"match": None})
    cleared = dict.fromkeys(("match", *_NUMERIC_ONLY)) | {"outcome": "numeric"}
    return cleared | dict(given) | {"outcomes": outcomes | {name: first}}


def _unnamed(leading: OutcomeDefinition, kind: str) -> dict[str, Any]:
    carried = {field: getattr(leading, field) for field in ("match", "unit", *_NUMERIC_ONLY)}
    if leading.outcome == "binary" and kind == "alternatives":
        carried["outcome"] = "binary"
    return {field: value for field, value in carried.items() if value is not None}


def name_values(change: Change, name: str) -> None:
    """Store every value in the log as one of this outcome, so that no later order of outcomes can move it."""
    transaction, study_id, after = change.transaction, change.state.id, 0
    while rows := log.page(transaction, study_id, after, _ROWS_PER_QUERY):
        named = {
            row.sequence: outcomes_text({name: Value(row.value, row.side)})
            for row in rows
            if row.value is not None
        }
        log.name_outcomes(transaction, study_id, named)
        after = rows[-1].sequence


def check_results_fit(form: Form, results: Log) -> None:
    """Refuse outcomes that would leave a result that counts without a meaning."""
    outcomes = {outcome.name: outcome for outcome in form.outcomes}
    doubtful = {name for name in results.outcomes if name and (name not in outcomes or outcomes[name].binary)}
    entries = [entry for entry in results.entries() if entry.outcome in doubtful] if doubtful else []
    for name in (name for name in results.outcomes if name in doubtful):
        own = [entry for entry in entries if entry.outcome == name]
        if name not in outcomes:
            keep = (
                "Keep it; with no goal and no requirement it is only tracked"
                if "" not in outcomes
                else "Keep it"
            )
            message = (
                f"{shown(name)} has {counted(len(own), 'result')}. {keep}. Or retract {_ids(own)} first."
            )
            raise Conflict.at("outcomes", message, code="outcome_has_results")
        if others := [entry for entry in own if not _is_binary(entry)]:
            first = others[0]
            noise = "" if first.noise_variance is None else " with a noise_sd"
            result = described(Value(first.value, first.side)).lower() + noise
            message = (
                f"'binary' does not fit the result {result}. Keep it numeric, or retract {_ids(others)}."
            )
            raise Conflict.at(f"outcomes.{name}.outcome", message, code="outcome_has_results")


def _is_binary(entry: Entry) -> bool:
    return entry.noise_variance is None and is_binary(Value(entry.value, entry.side), entry.replicates)


def _ids(entries: list[Entry]) -> str:
    return listed([entry.label for entry in entries])
