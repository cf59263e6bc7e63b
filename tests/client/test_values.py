"""Whatever holds a result, the study gets its values, or the refusal keeps them."""

import array
import io
import json
from collections import deque, namedtuple
from datetime import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

from nextmeasure_client import NextmeasureError, UnsentResult

THREE = [17.5, 19.25, 18.0]
ROW, COLUMN = "17.5,19.25,18.0", "17.5\n19.25\n18.0"
Summary = namedtuple("Summary", "first second third")
NAMED = Summary(*THREE)._asdict()


class Stream:
    def __iter__(self):
        yield from THREE


REPLICATES = {
    "pandas row": lambda: pd.read_csv(io.StringIO(ROW), header=None),
    "pandas column": lambda: pd.read_csv(io.StringIO(COLUMN), header=None),
    "pandas named column": lambda: pd.DataFrame({"yield": THREE}, index=[7, 8, 9]),
    "pandas numbered row": lambda: pd.DataFrame([THREE], columns=["Rep 1", "rep 2", "rep_3"]),
    "Series": lambda: pd.Series(THREE),
    "Series of wells": lambda: pd.Series(THREE, index=["A1", "B2", "B2"]),
    "Series of letters": lambda: pd.Series(THREE, index=list("abc")),
    "Series of samples": lambda: pd.Series(THREE, index=["sample 3", "sample 17", "sample 40"]),
    "Series of times": lambda: pd.Series(THREE, index=[f"2026-03-14T1{hour}:00" for hour in range(3)]),
    "Series by plate and well": lambda: pd.Series(THREE, index=[["plate"] * 3, ["A1", "B2", "C3"]]),
    "nullable Series": lambda: pd.Series(THREE, dtype="Float64"),
    "Polars row": lambda: pl.read_csv(ROW.encode(), has_header=False),
    "Polars column": lambda: pl.DataFrame({"yield": THREE}),
    "Polars Series": lambda: pl.Series(THREE),
    "array row": lambda: np.array([THREE]),
    "array column": lambda: np.array([THREE], dtype=np.float32).T,
    "long doubles": lambda: np.array(THREE, dtype=np.longdouble),
    "nothing masked": lambda: np.ma.array(THREE),
    "buffer of doubles": lambda: memoryview(array.array("d", THREE)),
    "deque of fractions": lambda: deque(map(Fraction, THREE)),
    "a dict's values": NAMED.values,
    "map": lambda: map(float, ROW.split(",")),
    "stream": Stream,
}
UNCLEAR = {
    "row read as a header": lambda: pd.read_csv(io.StringIO(ROW)),
    "first result read as a header": lambda: pd.read_csv(io.StringIO(COLUMN)),
    "Polars, first result read as a header": lambda: pl.read_csv(COLUMN.encode()),
    "pandas table": lambda: pd.DataFrame({0: [1, 2, 3], 1: THREE}),
    "repeated headings": lambda: pd.DataFrame([THREE, [1, 2, 3]], columns=["y"] * 3),
    "pandas named row": lambda: pd.DataFrame([NAMED]),
    "pandas named rows": lambda: pd.Series(NAMED).to_frame(),
    "named Series": lambda: pd.Series(NAMED),
    "statistics of a column": lambda: pd.DataFrame([THREE], columns=[["y"] * 3, ["mean", "std", "count"]]),
    "symbols": lambda: pd.DataFrame([THREE], columns=["T", "P", "y"]),
    "numbers and a word": lambda: pd.Series(THREE, index=[0, 1, "mean"]),
    "numbered quantities": lambda: pd.Series(THREE, index=["IC10", "IC50", "IC90"]),
    "repeated names": lambda: pd.Series(THREE, index=["mean", "mean", "sd"]),
    "Series with a gap": lambda: pd.Series([*THREE, None], dtype="Float64"),
    "Polars table": lambda: pl.DataFrame({"t": [1, 2, 3], "y": THREE}),
    "Polars named row": lambda: pl.DataFrame([NAMED]),
    "Polars with a gap": lambda: pl.Series([*THREE, None]),
    "dict": lambda: NAMED,
    "dict of odd keys": lambda: {(np.int64(key), 0): value for key, value in enumerate(THREE)},
    "named tuple": lambda: Summary(*THREE),
    "record": lambda: np.array([tuple(THREE)], dtype=[(name, "f8") for name in NAMED])[0],
    "matrix": lambda: np.array([THREE, [1, 2, 3]]),
    "masked": lambda: np.ma.array([*THREE, 0], mask=[0, 0, 0, 1]),
    "NaN": lambda: np.array([*THREE, np.nan]),
    "text": lambda: ROW,
    "bytes": ROW.encode,
    "bytearray": lambda: bytearray(ROW.encode()),
    "buffer of bytes": lambda: memoryview(ROW.encode()),
    "generator with a stranger": lambda: (value for value in [*THREE, object()]),
    "long, with a stranger": lambda: np.array([0] * 1000 + THREE + [1j] * 1000, dtype=object),
}


@pytest.mark.parametrize("name", REPLICATES)
def test_replicates_are_recorded(client, definition, listing, tmp_path, name):
    study, made = client.create(**definition | {"budget": 9}), REPLICATES[name]
    study.run(lambda trial: made(), steps=1, outbox=tmp_path)
    study.tell("A", made())
    study.tell("A", values=made())
    assert [one["value"] for one in listing(study, "observations")] == THREE * 3


@pytest.mark.parametrize("name", UNCLEAR)
def test_anything_else_is_refused_and_kept(study, listing, tmp_path, name):
    with pytest.raises(UnsentResult, match="Correct it") as ran:
        study.run(lambda trial: UNCLEAR[name](), steps=1, outbox=tmp_path)
    with pytest.raises(NextmeasureError) as told:
        study.tell("A", UNCLEAR[name]())
    assert (told.value.status, told.value.may_be_stored, listing(study, "observations")) == (422, False, [])
    for kept in (ran.value.path.read_text(), json.dumps(ran.value.value), json.dumps(told.value.value)):
        assert all(str(value) in kept for value in THREE), kept


@pytest.mark.parametrize(
    "value",
    [
        np.timedelta64(5, "ns"),
        np.array([5], "m8[ns]"),
        np.datetime64(5, "ns"),
        pd.Series([5], dtype="m8[ns]"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_time_is_not_read_as_its_count_of_nanoseconds(study, value):
    with pytest.raises(NextmeasureError, match="cannot be a measurement"):
        study.tell("A", value)


def test_the_refusal_of_a_table_gives_the_remedy(study):
    with pytest.raises(NextmeasureError, match="Pick the results out"):
        study.tell("A", pd.DataFrame([NAMED]))


def test_a_set_is_recorded_with_a_warning(study, caplog):
    assert study.tell("A", set(THREE)).observation_count == 3
    assert "equal replicates only once" in caplog.text


def test_readings_before_a_failure_are_kept_and_not_sent(study, tmp_path):
    def measure(trial):
        yield from THREE
        raise ValueError("the lamp went out")

    with pytest.raises(ValueError, match="lamp"):
        study.run(measure, outbox=tmp_path)
    [kept] = tmp_path.rglob("*.refused")
    assert json.loads(kept.read_text())["values"] == THREE
    assert study.run(pytest.fail, steps=0, outbox=tmp_path).remaining == 4


def test_a_frame_elsewhere_is_its_rows_and_not_its_labels(client, definition, listing):
    study = client.create(**definition | {"alternatives": pd.DataFrame(definition["alternatives"])})
    noon = np.datetime64("2026-03-14T12:00", "ns")
    study.tell("B", 1, metadata={"raw": pd.DataFrame([NAMED])}, observed_at=noon)
    [stored] = listing(study, "observations")
    assert stored["metadata"] == {"raw": [NAMED]}
    assert datetime.fromisoformat(stored["observed_at"]) == datetime(2026, 3, 14, 12).astimezone()
    with pytest.raises(NextmeasureError):
        client.create(kind="alternatives", factors={"temperature": pd.DataFrame([THREE])})
