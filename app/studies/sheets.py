"""Studies and observations from tables, and tables from studies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from itertools import chain, islice
from typing import Any, Literal, TypeVar, cast

from app.errors import Conflict, FieldError, InvalidInput
from app.schemas.advice import AboutTarget, Advice, Notice, Recorded, Study
from app.schemas.fields import TargetName
from app.schemas.observations import NewObservation, NewObservations
from app.schemas.service import FieldProblem
from app.schemas.settings import StudyDefinition
from app.schemas.tables import ColumnReading, RowReading, StudyTableOptions, TableOptions, TablePreview
from app.schemas.validation import validated
from app.store import reservations
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.ids import could_be_ours
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms.alternatives import Alternatives
from app.studies.definition.forms.factors import ListedFeatures, SearchedFactors
from app.studies.definition.forms.graph import Graph
from app.studies.definition.forms.portfolios import GeneratedPortfolios, ListedPortfolios
from app.studies.managing import lifecycle
from app.studies.measuring import observations
from app.studies.measuring.reposts import logged_before, recorded_before
from app.tables.columns.assignment import kind_of
from app.tables.columns.roles import Roles
from app.tables.definitions import Draft, draft, is_quantity, result_count, roles_for
from app.tables.matching import Outline
from app.tables.observations import Sheet, read_observations
from app.tables.reading import read_table
from app.tables.table import Column, Table, counted, listed
from app.tables.writing import as_csv

Advised = TypeVar("Advised", bound=Advice)
# The lists of a study that can be had as CSV.
Download = Literal["beliefs", "observations", "reservations"]

_MOST_SETTINGS = 100
_PREVIEW_ROWS = 10
_PREVIEW_NODES = 1000


def _options_and_settings(given: Any) -> tuple[StudyTableOptions, dict[str, Any]]:
    settings = validated(dict[str, Any], given, "settings")
    settings = {name: value for name, value in settings.items() if value is not None}
    options = {name: settings.pop(name) for name in list(settings)[:_MOST_SETTINGS] if _is_option(name)}
    return validated(StudyTableOptions, options), settings


def _is_option(name: str) -> bool:
    """A misspelt option counts too, so that its refusal suggests the right one."""
    fields = [*StudyTableOptions.model_fields, *StudyDefinition.model_fields]
    return any(near in StudyTableOptions.model_fields for near in get_close_matches(name[:100], fields, n=1))


def _read(data: bytes, options: StudyTableOptions) -> Table:
    return read_table(data, options, [*options.feature_columns, *options.columns.values()])


def _with_warnings(answer: Advised, warnings: Sequence[Notice]) -> Advised:
    return answer.model_copy(update={"warnings": [*warnings, *answer.warnings]})


def create(service: Service, data: bytes, given: Any, key: RequestKey | None) -> Study:
    """A study whose entries are the rows of a file. `given` holds its settings and the table's options."""
    options, settings = _options_and_settings(given)
    definition, origins = draft(roles_for(_read(data, options), options, settings), options, settings)
    with origins.translating():
        study = lifecycle.create(service, validated(StudyDefinition, definition), key)
    return _with_warnings(study, origins.table.warnings)


def preview(data: bytes, given: Any) -> TablePreview:
    options, settings = _options_and_settings(given)
    table = _read(data, options)
    roles, row_count, rows = Roles(table), len(table.rows), _first_rows(table)
    made: Draft | None = None
    errors: list[FieldProblem] = []
    try:
        roles = roles_for(table, options, settings)
        row_count, rows = len(table.rows), _first_rows(table)
        made = draft(roles, options, settings)
        with made.origins.translating():
            lifecycle.new_state(validated(StudyDefinition, made.definition))
    except InvalidInput as error:
        faults = error.errors or [FieldError("settings", error.detail)]
        errors = [FieldProblem(field=field, message=message) for field, message in faults]
    nodes = chain.from_iterable(zip(*(column.cells for column in roles.having("from", "to")), strict=True))
    return TablePreview(
        **vars(table.source) | {"warnings": table.warnings},
        header_row=table.header_row,
        columns=_column_readings(roles, options),
        rows=rows,
        row_count=row_count,
        kind=kind_of(roles, options, settings),
        target_count=made.target_count if made else 0,
        result_count=result_count(roles),
        nodes=list(islice(dict.fromkeys(filter(None, nodes)), _PREVIEW_NODES)),
        errors=errors,
    )


def _first_rows(table: Table) -> list[RowReading]:
    return [
        RowReading(row=number, cells=[column.cells[index][:500] for column in table.columns])
        for index, number in enumerate(table.rows[:_PREVIEW_ROWS])
    ]


def _column_readings(roles: Roles, options: StudyTableOptions) -> list[ColumnReading]:
    types: dict[Column, Literal["number", "text"]] = {
        column: "number" if is_quantity(column, options) else "text" for column in roles.having("feature")
    }
    return [
        ColumnReading(name=c.name, letter=c.letter, role=roles.of.get(c, "ignored"), type=types.get(c))
        for c in roles.table.columns
    ]


def record(
    service: Service, study_id: str, data: bytes, options: TableOptions, key: RequestKey | None
) -> Recorded:
    """Store a table's results, but for those that an earlier post of the same sheet stored."""

    def act() -> Recorded:
        state = service.current(study_id)
        outline = outline_of(state)
        table = read_table(data, options, outline.headings(), outline.places)
        sheet = read_observations(table, options, outline, partial(_reserved_targets, service, state))
        with sheet.origins.translating():
            given: list[NewObservation] = validated(NewObservations, sheet.observations)
        try:
            answer = _store_new(service, state, given, sheet, key)
        except Conflict as error:
            if error.code != "reservation_answered":
                raise
            # Another post of the sheet may have come between the look at the log and the lock.
            answer = _store_new(service, state, given, sheet, key)
        return _with_warnings(answer, table.warnings)

    return exactly_once(service, key, act, partial(observations.replay, service, study_id))


def _store_new(
    service: Service, state: State, given: list[NewObservation], sheet: Sheet, key: RequestKey | None
) -> Recorded:
    origins = sheet.origins
    with origins.translating():
        done = logged_before(service, state, given, sheet.log_ids)
        answered = recorded_before(service, state, given)
    done |= {index for index, one in enumerate(given) if one.reservation_id in answered}
    fresh = [index for index in range(len(given)) if index not in done]
    if fresh:
        with replace(origins, indexes=fresh).translating():
            answer = observations.store(service, state.id, [given[index] for index in fresh], key)
    else:
        with service.database.write() as transaction:
            service.require(transaction, state.id)
            leave_receipt(transaction, key, state.id, {"count": 0})
        answer = observations.replay(service, state.id, {"count": 0})
    if repeats := [str(origins.table.rows[index]) for index in sorted(done)]:
        message = f"Skipped {counted(len(repeats), 'row')} recorded before: {listed(repeats)}."
        if not all(given[index].reservation_id for index in fresh):
            message += " Rows with no reservation_id count each time: retract any that were posted before."
        origins.table.warn("already_recorded", message)
    return answer


def outline_of(state: State) -> Outline:
    form, settings = state.form, state.settings
    if isinstance(form, Graph):
        ends = {end: form.listing.other(end) for end in ("from", "to")}
        return Outline("graph", form.places, ends, directed=bool(settings.directed))
    if isinstance(form, SearchedFactors):
        return Outline("alternatives", {}, dict.fromkeys(form.factors.names, ()))
    if isinstance(form, Alternatives | ListedFeatures):
        return Outline(
            "alternatives", form.places, form.listing.features, binary=settings.outcome == "binary"
        )
    items = cast(ListedPortfolios | GeneratedPortfolios, form).item_ids
    return Outline("portfolio", {item: place for place, item in enumerate(items)})


def _reserved_targets(service: Service, state: State, ids: Sequence[str]) -> dict[str, TargetName]:
    with service.reading(state.id) as (transaction, current):
        rows = reservations.named(transaction, state.id, list(filter(could_be_ours, ids)))
    return {one: current.form.name(current.form.from_text(row.target)) for one, row in rows.items()}


def csv_of(state: State, what: Download, items: Iterable[AboutTarget]) -> bytes:
    binary = state.settings.outcome == "binary"
    about = ["target", *(["from", "to"] if state.settings.kind == "graph" else ["features"])]
    estimates = ["mean", "sd", "count", "observed_mean", "knowledge_gradient", "log_knowledge_gradient"]
    fields = {
        "beliefs": [*about, *estimates, "retired", "metadata"],
        "observations": [
            *("id", *about, "value", "count"),
            *(["successes", "trials"] if binary else ["noise_sd"]),
            *("observed_at", "recorded_at", "reservation_id", "retracted", "retracted_at", "metadata"),
        ],
        "reservations": ["reservation_id", *about, "value", "notes"],
    }[what]
    records = (item.model_dump() for item in items)
    if what == "reservations":
        records = (record | {"reservation_id": record["id"]} for record in records)
    return as_csv(records, fields, state.form.factors.names if state.form.factors else [])
