"""Reads tables given as text, as the routes do."""

import io

import openpyxl
import pytest

from app.errors import InvalidInput
from app.schemas.tables import StudyTableOptions, TableOptions
from app.tables.columns.roles import Roles
from app.tables.definitions import draft
from app.tables.files.reading import read_table
from app.tables.matching import Outline
from app.tables.observations import read_observations


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def drafted(data, **settings):
    named = {name: settings.pop(name) for name in list(settings) if name in StudyTableOptions.model_fields}
    options = StudyTableOptions(**named)
    return draft(Roles(read_table(as_bytes(data), options)), options, settings)


def entries(data, **settings):
    made = drafted(data, **settings)
    return made.definition[made.origins.root]


def outline(*ids, kind="alternatives", **more):
    return Outline(kind, {name: place for place, name in enumerate(ids)}, **more)


def sheet(data, study, reserved=None, **options):
    options = TableOptions(**options)
    table = read_table(as_bytes(data), options, study.headings())
    return read_observations(table, options, study, lambda ids: reserved or {})


def warnings(made):
    return {warning.code: warning.message for warning in made.origins.table.warnings}


def refusal(read, *arguments, **options):
    """The first error, as "field: message"."""
    with pytest.raises(InvalidInput) as caught:
        read(*arguments, **options)
    return ": ".join(caught.value.errors[0])


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
        for cell, shape in (formats or {}).items():
            page[cell].number_format = shape
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
