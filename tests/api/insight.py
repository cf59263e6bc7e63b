"""What must hold of the views of what any study has learned."""

import pytest

from tests.service import ok, refused


def insight_of(study, outcome=None):
    """The predictions, effects and diagnostics, checked against the study's other answers."""
    query = {} if outcome is None else {"outcome": outcome}
    beliefs = study.get("beliefs", limit=12, sort="count")["items"]
    body = {"targets": [one["target"] for one in beliefs]}
    predictions = ok(study.client.post(f"{study.path}/predictions", json=body, params=query), 200)["items"]
    for belief, predicted in zip(beliefs, predictions, strict=True):
        expected = belief if outcome is None else belief["outcomes"][outcome]
        assert predicted["target"] == belief["target"]
        assert predicted.get("probability_feasible") == pytest.approx(belief.get("probability_feasible"))
        for name in ("mean", "sd"):
            assert predicted[name] == pytest.approx(expected[name])
        assert (predicted["interval"] is None) == (predicted["sd"] is None)
        assert predicted["sd"] is None or predicted["interval"][0] <= predicted["interval"][1]

    if measured := study.advice()["best_measured"]:
        [belief] = [one for one in beliefs if one["target"] == measured["target"]]
        for name in ("count", "observed_mean", "mean"):
            assert measured[name] == pytest.approx(belief[name])

    effects = study.client.get(f"{study.path}/effects", params=query)
    if "features" in beliefs[0] or isinstance(beliefs[0]["target"], list):
        assert round(sum(one["share"] or 0 for one in ok(effects)["factors"]), 9) in (0, 1)
    else:
        assert refused(effects, 422, "study_id")["code"] == "no_factors"
    diagnostics = study.get("diagnostics", **query)
    assert all((one["predicted"] is None) == (one["sd"] is None) for one in diagnostics["points"])
    return {"predictions": predictions, "effects": effects.json().get("factors"), "diagnostics": diagnostics}
