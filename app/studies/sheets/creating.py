"""A new study from a table, and the preview of one."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import partial
from itertools import chain, islice
from typing import Any, Literal

from app.errors import Conflict, FieldError, InvalidInput
from app.schemas.advice import Study
from app.schemas.service import FieldProblem
from app.schemas.settings import StudyDefinition
from app.schemas.tables import ColumnReading, RowReading, StudyTableOptions, TablePreview
from app.schemas.validation import validated
from app.store.database import Transaction
from app.studies.core.idempotency import RequestKey
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.managing import lifecycle
from app.studies.sheets.answers import with_warnings
from app.studies.sheets.history import with_history
from app.tables.columns.assignment import kind_of
from app.tables.columns.outcomes import named_in
from app.tables.columns.roles import Roles
from app.tables.definitions import Draft, draft, is_quantity, result_count, roles_for
from app.tables.reading import read_table
from app.tables.table import Column, Table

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


def _read(data: bytes, options: StudyTableOptions, settings: Mapping[str, Any]) -> Table:
    return read_table(
        data, options, [*options.feature_columns, *options.columns.values(), *named_in(settings)]
    )


def create(service: Service, data: bytes, given: Any, key: RequestKey | None) -> Study:
    """A study whose entries are the rows of a file. `given` holds its settings and the table's options."""
    options, settings = _options_and_settings(given)
    roles = roles_for(_read(data, options, settings), options, settings)
    made = draft(roles, options, settings)
    study = lifecycle.create_from(service, partial(_prepared, made, roles, options), key)
    return with_warnings(study, roles.table)


def _prepared(
    made: Draft, roles: Roles, options: StudyTableOptions
) -> tuple[State, Callable[[Transaction], None]]:
    with made.origins.translating():
        state = lifecycle.new_state(validated(StudyDefinition, made.definition))
    return with_history(state, roles, options) if options.record else (state, lambda _: None)


def preview(data: bytes, given: Any) -> TablePreview:
    options, settings = _options_and_settings(given)
    table = _read(data, options, settings)
    roles, row_count, rows = Roles(table), len(table.rows), _first_rows(table)
    definition: dict[str, Any] = {}
    target_count = 0
    errors: list[FieldProblem] = []
    try:
        roles = roles_for(table, options, settings)
        row_count, rows = len(table.rows), _first_rows(table)
        made = draft(roles, options, settings)
        definition, target_count = made.definition, made.target_count
        target_count = _prepared(made, roles, options)[0].row.target_count
    except (InvalidInput, Conflict) as error:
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
        target_count=target_count,
        **_space_in(definition),
        result_count=result_count(roles),
        nodes=list(islice(dict.fromkeys(filter(None, nodes)), _PREVIEW_NODES)),
        errors=errors,
    )


def _space_in(definition: Mapping[str, Any]) -> dict[str, Any]:
    """Settings of the wrong shape are among the errors, and are not shown again."""
    factors, constraints = definition.get("factors"), definition.get("constraints")
    if not isinstance(factors, dict):
        return {}
    return {"factors": factors, "constraints": constraints if isinstance(constraints, list) else None}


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
