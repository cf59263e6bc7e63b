"""Every way that results come, in every form of study, through every route that reads a belief."""

import json

import pytest

from tests.api.insight import insight_of
from tests.api.outcomes import AIMS, FORMS, follow
from tests.service import StudyOn, ok

# Each form meets some of the aims, and each aim several forms. Stated effects have no log scale.
CASES = [
    (form, aim)
    for row, form in enumerate(FORMS)
    for column, aim in enumerate(AIMS)
    if (form, aim) != ("stated items", "log") and (row + column) % 4 == 0
]


@pytest.mark.parametrize(("form", "aim"), CASES)
def test_a_study_runs_and_every_view_agrees(api, form, aim):
    definition = {"kind": "alternatives", "seed": 5, "budget": 30} | FORMS[form] | AIMS[aim]
    study = StudyOn(api, definition)
    answer = follow(study, definition, 11)
    assert (answer["observation_count"], answer["remaining"]) == (11, 19)

    best, report, beliefs = answer["best"], study.get("best"), study.beliefs(sort="mean")
    assert report["best"] == best and best["probability_feasible"] >= 0.5
    assert 0 <= report["probability_best"] <= 1 and report["expected_regret"] >= 0
    assert sum(one["count"] for one in beliefs) == 11
    [belief] = [one for one in beliefs if one["target"] == best["target"]]
    assert (belief["mean"], belief["sd"]) == pytest.approx((best["mean"], best["sd"]))
    if "outcomes" in definition:
        assert best["outcomes"].keys() == definition["outcomes"].keys()
        assert best["outcomes"]["yield"] == {"mean": best["mean"], "sd": best["sd"]}
        assert best["target"] in [one["target"] for one in study.get("front")["items"]] or aim == "weighted"
    if aim in ("bounded", "log", "required"):
        assert all(
            0 <= one["mean"] <= (12 if aim != "log" else 1e3) for one in beliefs if one["mean"] is not None
        )
    assert study.get("progress")["points"][-1]["mean"] == pytest.approx(best["mean"])
    assert study.get("picture")["revision"] == answer["revision"]
    assert len(insight_of(study, [*definition.get("outcomes", [None])][-1])["diagnostics"]["points"]) == 9

    # The same results give the same advice, however they came to be there.
    before = study.advice()
    copy = StudyOn(api, study_id=ok(api.post("/v1/studies/import", json=study.get("export")))["id"])
    assert copy.advice()["recommendation"]["target"] == before["recommendation"]["target"]
    added = study.tell(best["target"], failed=True)
    assert added["best"] != best
    ok(study.delete(f"observations/{added['observation_ids'][0]}"))
    assert study.advice()["recommendation"]["target"] == before["recommendation"]["target"]

    batch = study.reserve(3, max_repeats=1)["reservations"]
    assert len({json.dumps(one["target"]) for one in batch}) == 3
    if "factors" in definition:
        plate = study.reserve(2, same=["base"])["reservations"]
        assert len({one["features"]["base"] for one in plate}) == 1
