"""Failed runs, limits and named outcomes, as an instrument's script reports them."""

import json

import numpy as np
import pandas as pd
import pytest

from nextmeasure_client import Above, Below, Failed, UnsentResult

TRADED = {
    "kind": "alternatives",
    "alternatives": [{"id": one} for one in "ABC"],
    "outcomes": {"yield": {"goal": "maximize", "noise_sd": 1}, "cost": {"goal": "minimize", "noise_sd": 0.1}},
}


def test_a_loop_reports_failures_and_limits(study, listing, tmp_path):
    readings = iter([Below(np.float32(0.5)), Above(0.25), Failed("clogged")])
    study.run(lambda trial: next(readings), steps=3, outbox=tmp_path)
    assert study.tell("A", Failed("no peak"), metadata={"well": "A1"}).remaining == 0
    below, above, failed, told = listing(study, "observations")
    assert (failed["failed"], failed["metadata"]) == (True, {"reason": "clogged"})
    assert (below["below"], above["above"]) == (0.5, 0.25)
    assert told["metadata"] == {"reason": "no peak", "well": "A1"}


def test_labelled_results_are_outcomes(client, listing, tmp_path):
    study, both = client.create(**TRADED), {"yield": 40, "cost": 2}
    study.run(lambda trial: pd.DataFrame([both]), steps=1, outbox=tmp_path)
    study.tell("A", outcomes=pd.Series(both))
    [trial] = study.reserve()
    study.tell(trial, {"yield": Below(1), "cost": None})
    study.tell(trial, {"cost": np.array([3.0])})
    logged = [one["outcomes"] for one in listing(study, "observations")]
    assert logged == [both, both, {"yield": {"below": 1}}, {"cost": 3}]


def test_an_unknown_outcome_is_refused_and_kept(client, tmp_path):
    with pytest.raises(UnsentResult, match="'yeild' is not an outcome") as caught:
        client.create(**TRADED).run(lambda trial: {"yeild": 40}, outbox=tmp_path)
    assert caught.value.value == json.loads(caught.value.path.read_text())["outcomes"] == {"yeild": 40}


def test_the_front_holds_what_nothing_beats(client, study):
    traded = client.create(**TRADED)
    for target, made, cost in (("A", 90, 9), ("B", 40, 1), ("C", 20, 8)):
        traded.tell(target, {"yield": [made] * 2, "cost": [cost] * 2})
    front = {one.target: one for one in traded.front()}
    assert (set(front), front["A"].count) == ({"A", "B"}, 2)
    assert front["B"].outcomes["cost"].mean == pytest.approx(1, abs=0.3)
    assert list(traded.best().outcomes) == ["yield", "cost"]
    assert (study.best().outcomes, study.ask().probability_feasible) == ({}, None)
