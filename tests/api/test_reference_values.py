"""Values computed independently, to high precision, match over HTTP."""

import json
from pathlib import Path

import pytest

from tests.service import StudyOn, ok

CASES = json.loads((Path(__file__).parents[1] / "reference-values.json").read_text())


def _name(target):
    return target if isinstance(target, str) else frozenset(target)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_beliefs_match_on_a_worker_that_did_not_record_them(workers, case):
    study = StudyOn(workers[0], case["study"])
    answer = ok(study.post("observations", case["observations"]), 201)
    beliefs = {_name(belief["target"]): belief for belief in study.on(workers[1]).beliefs()}

    assert answer["best"]["mean"] == pytest.approx(case["best_mean"], rel=1e-9)
    assert len(beliefs) == len(case["beliefs"])
    for expected in case["beliefs"]:
        belief = beliefs[_name(expected["target"])]
        assert (belief["mean"], belief["sd"]) == pytest.approx((expected["mean"], expected["sd"]), abs=1e-8)
        assert belief["log_knowledge_gradient"] == pytest.approx(expected["log_knowledge_gradient"], abs=1e-6)
    if case["study"].get("objective") != "cumulative":
        largest = max(one["log_knowledge_gradient"] or -1e300 for one in case["beliefs"])
        recommendation = study.advice(policy="kg")["recommendation"]
        assert recommendation["log_knowledge_gradient"] == pytest.approx(largest, abs=1e-6)
