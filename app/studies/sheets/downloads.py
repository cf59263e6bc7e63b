"""A study's lists as CSV."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Literal

from app.schemas.advice import AboutTarget
from app.store import log
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.sheets.outlines import known_outcomes
from app.tables.headings import LOGGED_WHERE_SET
from app.tables.writing import Record, as_csv

# The lists of a study that can be had as CSV.
Download = Literal["beliefs", "observations", "reservations"]


def csv_of(service: Service, state: State, what: Download, items: Iterable[AboutTarget]) -> bytes:
    records: Iterable[Record] = (item.model_dump() for item in items)
    first = list(islice(records, 1))
    records = chain(first, records)
    outcomes = [outcome.name for outcome in state.form.outcomes if outcome.name]
    about = ["target", *(["from", "to"] if state.settings.kind == "graph" else ["features"])]
    result = "outcomes" if outcomes else "value"
    if what == "beliefs":
        is_in_doubt = any(record.get("probability_feasible") is not None for record in first)
        fields = [
            *(*about, "mean", "sd", "estimates", *(["probability_feasible"] if is_in_doubt else [])),
            *(
                "count",
                "observed_mean",
                "knowledge_gradient",
                "log_knowledge_gradient",
                "retired",
                "metadata",
            ),
        ]
    elif what == "observations":
        # Failures have their own column, since in a binary study's results "failed" is a 0.
        fields = [
            *("id", *about, result, "count"),
            *(["successes", "trials"] if state.settings.outcome == "binary" else ["noise_sd"]),
            *("observed_at", "recorded_at", "reservation_id", "retracted", "retracted_at", "metadata"),
            *("historic", "failed"),
        ]
        with service.database.read() as transaction:
            fields += log.filled(transaction, state.id, LOGGED_WHERE_SET)
        records = ({**record, "failed": bool(record.get("failed"))} for record in records)
    else:
        fields, known = ["reservation_id", *about, result, "notes"], known_outcomes(state)
        outcomes = [name for name in outcomes if name not in known]
        # A reservation's own outcomes are estimates, and must not come back as results.
        records = ({**record, "reservation_id": record["id"], "outcomes": None} for record in records)
    return as_csv(records, fields, state.form.factors.names if state.form.factors else [], outcomes)
