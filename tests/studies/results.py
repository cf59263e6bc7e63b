"""Studies whose results are more than one number, and what a server holds of them."""

import math
from collections import Counter

from tests.service import StudyOn, ok

OUTCOMES = {
    "yield": {"goal": "maximize", "noise_sd": 2},
    "purity": {"at_least": 90, "noise_sd": 1},
    "clear": {"outcome": "binary"},
}
_ABC = {"kind": "alternatives", "seed": 3, "budget": 100, "alternatives": [{"id": name} for name in "ABC"]}
PLAIN = _ABC | {"noise_sd": 2, "prior": {"mean": 50, "sd": 20}}
BINARY = _ABC | {"outcome": "binary"}
NAMED = _ABC | {"outcomes": OUTCOMES}
HEATED = {"kind": "alternatives", "seed": 3, "budget": 100, "factors": {"heat": [20, 25, 30, 35]}}


def reserved(study, target):
    return study.reserve(targets=[target])["reservations"][0]["id"]


def spent(answer):
    return answer["observation_count"], 100 - answer["remaining"]


def imported(study):
    return StudyOn(
        study.client, study_id=ok(study.client.post("/v1/studies/import", json=study.get("export")))["id"]
    )


def state_of(study):
    return study.client.app.state.service.current(study.id)


def held(study):
    """The engine's log on this server, in the terms of `listed`; None where it keeps none."""
    state = state_of(study)
    if state.tallies.log is None:
        return None
    return Counter(
        (
            one.label,
            state.form.name(one.target),
            one.outcome,
            "failed" if math.isnan(one.value) else one.value,
            one.side,
            one.replicates,
        )
        for one in state.tallies.log.entries()
    )


def listed(study):
    """Each counting reading that GET …/observations shows."""
    found = Counter()
    for row in (row for row in study.log() if not row["retracted"]):
        single = {side: row[side] for side in ("below", "above") if side in row} or row["value"]
        for name, value in row.get("outcomes", {"": "failed" if "failed" in row else single}).items():
            side = (-1 if "below" in value else 1) if isinstance(value, dict) else 0
            number = next(iter(value.values())) if side else value
            found[row["id"], row["target"], name, number, side, row["count"]] += 1
    return found
