"""Untidy and damaged tables. Each is refused with a 4xx and stores nothing, or is read.

Set FUZZ_EXAMPLES to try more of them. Each example has a seed of its own, which a failure names.
"""

import csv
import io
import os
import random
import re
from datetime import datetime

import pytest

from tests.fuzz.test_exports import newest, restart_watchdog  # noqa: F401
from tests.service import StudyOn, ok
from tests.studies.test_sheets import post, upload
from tests.tables.test_samples import READ, SAMPLES
from tests.tables.workbooks import WRITERS, Formula, Shown, packed, unpacked

# Shared among the four kinds of damage.
EXAMPLES = max(int(os.environ.get("FUZZ_EXAMPLES") or 0) // 4, 60)

NUMBERS = ["0", "-0", "1", "007", "1,5", "1.234", "1,234.5", "1E5", "1e308", "1e999", "-1e-999", "9" * 5000]
NUMBERS += ["nan", "inf", "45%", "$12", "40 °C", "3 ± 1", "1e308 ± 1e308", "±", "10³", "²", "٣", "①", "<0.1"]
NUMBERS += ["failed", "n.d.", "> 1e999", "<", "≤ 5%"]
WORDS = ["", " ", "-", "NA", "none", "rt", "Total", "Mean", "SD", "A", "B", "A + B", "+", "yes", "x" * 600]
WORDS += ['["A"]', "[]", "{}", '{"a": NaN}', "'", '\'"\\ud800"', "=1", "#REF!", "\0", "a\nb", "ß", "İ", "😀"]
WORDS += ["2026-03-14", "01/02/2026", "0001-01-01", "9999-12-31 23:59 -23:59", "1-Mar", "(g)", "---"]
HEADINGS = ["id", "target", "value", "yield", "rep1", "rep2", "mean", "sd", "sem", "n", "count", "from", "to"]
HEADINGS += ["items", "item 1", "price", "date", "notes", "metadata", "reservation_id", "retracted", "well"]
HEADINGS += [
    "successes",
    "trials",
    "alpha",
    "noise_sd",
    "from_x",
    "Run No.",
    "features.a",
    "1",
    "2",
    "source",
]
HEADINGS += ["knowledge_gradient"]
STORED = [True, 1e308, -1, datetime(2026, 3, 1), Formula("1+1"), Shown(0.5, "0%"), Shown(1e300, "yyyy-mm-dd")]
OPTIONS = {
    "header_row": [0, 1, 2, 10**9],
    "layout": ["rows", "plate", "levels"],
    "ignore_rows": [[1], [2], [2, 3, 4, 5]],
    "keep_rows": [[2], [5, 6]],
    "hidden": ["read", "skip"],
    "empty_cells": ["above", "none"],
    "decimal": ["point", "comma"],
    "delimiter": ["tab", "pipe", "space"],
    "encoding": ["utf-16", "cp1251", "rot13", "idna"],
}
SETTINGS = [{"kind": "portfolio"}, {"size": 2}, {"outcome": "binary"}, {"source": "A", "steps": 1}]
TEXT_SAMPLES = sorted(name for name in READ if name.endswith(".csv"))


def rows_of(name):
    text = (SAMPLES / name).read_text(encoding="utf-8-sig")
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ","))


def edit(rows, rng):
    """Change a cell, a heading, a row or a column."""
    row = rng.choice(rows)
    place, cell = rng.randint(0, max(len(row) - 1, 0)), rng.choice(rng.choice([NUMBERS, WORDS]))
    action = rng.choice(["cell", "cell", "heading", "heading", "row", "copy", "cut", "add", "fill", "drop"])
    if action == "cell":
        row[place : place + 1] = [cell]
    elif action == "heading":
        rows[0][place : place + 1] = [rng.choice(HEADINGS)]
    elif action in ("row", "copy"):
        new = list(row) if action == "copy" else [cell, *rng.choices(NUMBERS + WORDS, k=place)]
        rows.insert(rng.randint(0, len(rows)), new)
    elif action == "cut":
        del rows[rng.randint(1, len(rows)) :]
    elif action == "drop":
        for one in rows:
            del one[place : place + 1]
    else:
        rows[0].insert(place, rng.choice(HEADINGS))
        for one in rows[1:]:
            one.insert(place, cell if action == "fill" else rng.choice(["", "0", "1", "2.5", cell]))


def edited(name, rng):
    rows = rows_of(name)
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        edit(rows, rng)
    return rows


def as_text(name, rng):
    stream = io.StringIO()
    csv.writer(stream, delimiter=rng.choice(",,;\t| ")).writerows(edited(name, rng))
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")


def as_workbook(name, rng):
    def stored(cell):
        if rng.random() < 0.02:
            return rng.choice(STORED)
        return float(cell) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", cell) else cell.strip("\0") or None

    sheets = {"Data": [list(map(stored, row)) for row in edited(name, rng)]}
    sheets |= {"More": rows_of(rng.choice(TEXT_SAMPLES))} if rng.random() < 0.2 else {}
    top, left = rng.randrange(4), rng.randrange(4)
    looks = {
        "merged": [(top, top + rng.randrange(3), left, left + rng.randrange(2))],
        "hidden_rows": [top],
        "hidden_columns": [left],
    }
    write = WRITERS[rng.choice(list(WRITERS))]
    return write(sheets, **{name: look for name, look in looks.items() if rng.random() < 0.2})


def garbled(data, rng):
    """Overwrites, repeats or removes a few bytes, at a place that holds more than padding."""
    start = rng.choice([at for at, byte in enumerate(data) if byte not in (0, 32, 255)] or [0])
    size = rng.choice([1, 1, 2, 4, 30])
    middle = rng.choice(
        [rng.randbytes(size), b"\xff" * size, bytes(size), data[start : start + size] * 2, b""]
    )
    return data[:start] + middle + data[start + size :]


def with_bad_bytes(name, rng):
    return garbled(rng.choice([as_text, as_workbook, as_workbook])(name, rng), rng)


def with_bad_xml(name, rng):
    """The archive stays sound, so that the damage reaches the reader of its XML."""
    while not (data := as_workbook(name, rng)).startswith(b"PK"):
        pass
    parts = unpacked(data)
    path = rng.choice([path for path in parts if re.search("sheet|content|[sS]t[ry]|workbook", path)])
    old = rng.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+|<[^>]*>', parts[path])))
    new = rng.choice(
        [b"", b"0", b"-1", b"2147483648", b"XFD9", b"A1:A99999999999", b"s", b"&#0;", old[0] * 2]
    )
    parts[path] = parts[path][: old.start()] + new + parts[path][old.end() :]
    return packed(parts)


def options_for(name, rng):
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.04}
    for option in ("value_column", "id_column", "count_column", "ignore_columns"):
        options |= {option: rng.choice(rows_of(name)[0]) or "column A"} if rng.random() < 0.05 else {}
    return options


def is_read(answer):
    if answer.status_code >= 300:
        assert answer.status_code in (409, 413, 422), answer.text
        assert answer.json()["errors"][0]["field"]
    return answer.status_code < 300


def assert_results_are_read_or_refused(study, data, options):
    before = study.advice()
    if is_read(post(study, data, **options)):
        assert study.log()
    else:
        assert study.advice() == before


def becomes_a_study(api, name, data, rng):
    """The table goes to the preview, to a new study, and as results to that study or the sample's."""
    options, before = options_for(name, rng), newest(api)
    settings = (rng.choice(SETTINGS) if rng.random() < 0.15 else READ[name][0]) | options
    preview, created = upload(api, data, "/preview", **settings), upload(api, data, **settings)
    is_made = is_read(created)
    assert is_made == (is_read(preview) and not preview.json()["errors"])
    if not is_made:
        assert newest(api) == before
        created = upload(api, (SAMPLES / name).read_bytes(), **READ[name][0])
    study = StudyOn(api, study_id=ok(created, 201)["id"])
    assert_results_are_read_or_refused(study, data, options)
    ok(api.delete(study.path))
    return is_made


@pytest.mark.parametrize("make", [as_text, as_workbook, with_bad_bytes, with_bad_xml])
def test_a_table_is_read_or_refused(api, restart_watchdog, make):  # noqa: F811
    outcomes = set()
    for number in range(EXAMPLES):
        rng = random.Random(seed := f"{make.__name__} {number}")
        name = rng.choice(TEXT_SAMPLES)
        data = make(name, rng)
        restart_watchdog()
        try:
            outcomes.add(becomes_a_study(api, name, data, rng))
        except Exception as error:
            error.add_note(f"The seed {seed!r} made this of {name}: {data[:2000]!r}")
            raise
    assert outcomes == {True, False}
