"""A study's lists as CSV."""

from collections.abc import Iterable
from typing import Literal

from app.schemas.advice import AboutTarget
from app.studies.core.state import State
from app.tables.writing import as_csv

# The lists of a study that can be had as CSV.
Download = Literal["beliefs", "observations", "reservations"]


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
            "historic",
        ],
        "reservations": ["reservation_id", *about, "value", "notes"],
    }[what]
    records = (item.model_dump() for item in items)
    if what == "reservations":
        records = (record | {"reservation_id": record["id"]} for record in records)
    return as_csv(records, fields, state.form.factors.names if state.form.factors else [])
