"""From what instruments, NumPy and data frames return to JSON.

A result becomes a flat list only if it is plainly replicates of one quantity. Anything else keeps its labels
and its shape. Unless the labels are the study's outcomes, the service refuses it and the outbox holds it.
"""

import json
import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from datetime import date
from itertools import zip_longest
from string import ascii_lowercase
from typing import Any, SupportsFloat

from nextmeasure_client._readings import Above, Below, Failed

log = logging.getLogger("nextmeasure_client")

_BINARY = (bytes, bytearray)
_DEEPEST = 8
_COUNTED = {"rep", "replicate", "repeat", "run", "trial", "sample", "well", "reading", "measurement"}


def plain(value: Any) -> Any:
    """JSON's nearest type, for `json.dumps`."""
    if _kind(value) == "M" and not value.shape:
        return value.astype("datetime64[us]").item()  # Nanoseconds would come out as a bare integer.
    if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
        return listed
    if isinstance(value, date):
        # A time with no zone is local here, but would be UTC to the service.
        return (value.astimezone() if hasattr(value, "astimezone") else value).isoformat()
    if hasattr(type(value), "itertuples"):  # Iterating over a pandas frame gives its column labels.
        columns, rows = _table(value)
        return [_labelled(columns, row) for row in rows]
    if isinstance(value, SupportsFloat):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, _BINARY):
        return list(value)
    raise TypeError(f"{value!r} cannot be sent as JSON.")


def add_result(observation: dict[str, Any], value: object) -> None:
    """If a stream of readings fails, `values` is left with those that came."""
    if _is_stream(value):
        whole(value, observation.setdefault("values", []))
    elif isinstance(value, Failed | Below | Above):
        observation.update(_frozen(value))
    elif isinstance(result := whole(value, []), list):
        observation["values"] = result
    elif isinstance(result, dict) and not _is_frame(result):
        observation["outcomes"] = result
    elif value is not None:
        observation["value"] = result


def result_in(observation: Mapping[str, Any]) -> object:
    """What an observation reports, for an error to carry."""
    for field in ("values", "value", "outcomes"):
        if field in observation:
            return observation[field]
    return {
        field: observation[field] for field in ("failed", "below", "above") if field in observation
    } or None


def _is_frame(result: Mapping[str, Any]) -> bool:
    return list(result) == ["columns", "index", "rows"]


def whole(value: Any, readings: list[object]) -> object:
    """A stream can be read only once, so each of its readings is put by as it comes."""
    if isinstance(value, set | frozenset):
        log.warning("The set %r holds equal replicates only once. Give a list.", value)
    if not _is_stream(value):
        return _frozen(value)
    try:
        for reading in value:
            readings.append(_frozen(reading))
    except BaseException:
        if readings:
            log.warning("The measurement failed after %r, which are not recorded.", readings)
        raise
    return readings


def _is_stream(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, Sized | SupportsFloat)


def _frozen(value: Any, depth: int = 0) -> Any:
    """A result as JSON has it. What JSON cannot hold becomes its description, which the service refuses."""
    if value is None or isinstance(value, str | int | float):
        return json.loads(json.dumps(value))
    # Whatever a stranger's type raises, the measurement must still reach the outbox.
    with suppress(Exception):
        if depth < _DEEPEST:
            opened = _opened(value)
            if isinstance(opened, dict):
                return {name: _frozen(one, depth + 1) for name, one in opened.items()}
            if isinstance(opened, list):
                return [_frozen(one, depth + 1) for one in opened]
            return _frozen(opened, depth + 1)
    return repr(value)


def _opened(value: Any) -> Any:
    """The outermost container as a dict or a list, or else a simpler scalar."""
    if isinstance(value, Failed):
        return {"failed": True} | (
            {} if value.reason is None else {"metadata": {"reason": str(value.reason)}}
        )
    if isinstance(value, Below | Above):
        return {"below" if isinstance(value, Below) else "above": value.limit}
    if isinstance(value, memoryview) and value.format in "Bbc":
        return repr(value.tobytes())
    if hasattr(type(value), "columns"):
        return _from_frame(value)
    if _kind(value) in ("m", "M"):  # A bare number would have lost its unit.
        return value.astype(str).tolist()
    if names := getattr(getattr(value, "dtype", None), "names", None):
        return {name: value[name] for name in names}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return _labelled(value._fields, value)
    if hasattr(value, "keys"):
        labels = list(value.keys())
        if not hasattr(value, "tolist"):
            return _labelled(labels, [value[label] for label in labels])
        if not _are_replicates(labels):
            return _labelled(labels, value.tolist())
    if shape := getattr(value, "shape", ()):
        is_one_row_or_column = sum(size > 1 for size in shape) <= 1
        return list(getattr(value, "flat", value) if is_one_row_or_column else value)
    return plain(value)


def _from_frame(frame: Any) -> Any:
    columns, rows = _table(frame)
    index = list(getattr(frame, "index", range(len(rows))))
    # A number as a heading is the first result of a file that has no header.
    has_header = not any(isinstance(label, str) and _is_number(label) for label in columns)
    if 1 in (len(columns), len(rows)) and has_header:
        across = index if len(columns) == 1 else columns
        if _are_replicates(across) and (cells := [cell for row in rows for cell in row]):
            return cells
        if len(rows) == 1 and all(isinstance(label, str) for label in columns):
            return _labelled(columns, rows[0])
    return {"columns": columns, "index": index, "rows": rows}


def _table(frame: Any) -> tuple[list[Any], list[tuple[Any, ...]]]:
    """The column labels and the rows of a frame of pandas, Polars or Arrow."""
    if hasattr(frame, "itertuples"):
        return list(frame.columns), list(frame.itertuples(index=False, name=None))
    if hasattr(frame, "iter_rows"):
        return list(frame.columns), list(frame.iter_rows())
    return list(frame.column_names), list(zip(*(one.to_pylist() for one in frame.columns), strict=True))


def _are_replicates(labels: Sequence[Any]) -> bool:
    """Labels that only count, as `rep 1` or the wells `A1` and `B2` do, and not as `mean` and `sd`."""
    if all(isinstance(label, tuple) for label in labels):
        return all(_are_replicates(level) for level in zip_longest(*labels))
    texts = [label.strip().lower() for label in labels if isinstance(label, str)]
    if len(texts) < len(labels):
        return not texts
    if len(set(texts)) == 1 or texts == list(ascii_lowercase[: len(texts)]):
        return True
    if all(re.fullmatch(r"[a-z]?\d+|\d[\d\W_tz]*", text) for text in texts):  # Wells, numbers or times.
        return True
    word, *other_words = {re.sub(r"[\W\d_]", "", text) for text in texts}
    numbers = [int(re.sub(r"\D", "", text)[-18:] or 0) for text in texts]
    # Numbers that lie far apart tell quantities from each other, as in IC50 and IC90.
    return not other_words and (word in _COUNTED or max(numbers) - min(numbers) < 2 * len(numbers))


def _labelled(labels: Iterable[Any], values: Iterable[Any]) -> dict[str, Any]:
    """Numbers a label that comes again, so that no value takes another's place."""
    labelled: dict[str, Any] = {}
    seen = Counter[str]()
    for label, value in zip(labels, values, strict=True):
        name = str(label)
        while name in labelled:
            seen[str(label)] += 1
            name = f"{label} ({seen[str(label)] + 1})"
        labelled[name] = value
    return labelled


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.,]*\d[\d.,]*(e[-+]?\d+(\.\d+)?)?", text.strip(), re.IGNORECASE) is not None


def _kind(value: Any) -> str:
    """NumPy's letter for the type of an array's entries."""
    return str(getattr(getattr(value, "dtype", None), "kind", ""))
