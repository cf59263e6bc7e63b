"""Reads tables given as text, as the routes do."""

import io

import openpyxl
import pytest

from app.errors import InvalidInput
from app.schemas.tables import StudyTableOptions, TableOptions
from app.tables.definitions import draft, roles_for
from app.tables.observations import read_observations
from app.tables.outline import Outline
from app.tables.reading import read_table


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def drafted(data, **settings):
    named = {name: settings.pop(name) for name in list(settings) if name in StudyTableOptions.model_fields}
    options = StudyTableOptions(**named)
    return draft(roles_for(read_table(as_bytes(data), options), options, settings), options, settings)


def entries(data, **settings):
    made = drafted(data, **settings)
    return made.definition[made.origins.root]


def outline(*ids, kind="alternatives", **more):
    return Outline(kind, {name: place for place, name in enumerate(ids)}, **more)


def sheet(data, study, reserved=None, **options):
    options = TableOptions(**options)
    table = read_table(as_bytes(data), options, study.headings(), study.places)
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


def both(data, **settings):
    """A file read as a study, and then as its results: each target's features or id, and the observations."""
    options = {name: value for name, value in settings.items() if name in TableOptions.model_fields}
    made = entries(data, **settings)
    ids = [entry.get("id") or "|".join(map(str, entry["features"].values())) for entry in made]
    traits = {name: [entry["features"][name] for entry in made] for name in made[0].get("features", ())}
    found = sheet(data, outline(*ids, traits=traits), **options).observations
    return ids, [{name: value for name, value in row.items() if name != "metadata"} for row in found]


def grid(heading, *cells):
    """Four runs of two factors, with more columns: their headings, and their cells in each row."""
    runs = ["water,60", "water,80", "oil,60", "oil,80"] * 2
    return f"solvent,temp,{heading}\n" + "".join(
        f"{run},{more}\n" for run, more in zip(runs, cells, strict=False)
    )


GRID_IDS = ["water|60", "water|80", "oil|60", "oil|80"]
CLEAN = grid("yield", 12.5, 30.1, 44.2, 51.7)
