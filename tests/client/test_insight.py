"""Blocks, corrections, and what a study has learned."""

import httpx
import numpy as np
import pandas as pd
import pytest


def test_a_result_is_recorded_in_a_block_and_corrected(study, listing, tmp_path):
    trial = study.ask()
    study.run(lambda _: 1, steps=1, block=np.int64(7), outbox=tmp_path)
    [first] = listing(study, "observations")
    assert study.tell(trial, 2, replaces=first["id"]).remaining == 3
    last = listing(study, "observations")[-1]
    assert (last["block"], last["replaces"], last["reservation_id"]) == (
        "7",
        first["id"],
        first["reservation_id"],
    )


def test_predictions_and_the_best_measured(study):
    assert study.advice().best_measured is None
    best = study.tell("B", [-1, -3]).best_measured
    assert (best.target, best.observed_mean, best.count, study.best().target) == ("B", -2, 2, "A")
    untried, tried = study.predictions(["A", "B"])
    assert (tried.mean, tried.sd) == pytest.approx((-4 / 3, 3**-0.5))
    assert untried.interval == pytest.approx((-5.88, 5.88), abs=0.001)


def test_an_outcome_is_named_whatever_its_letters(client):
    outcomes = {"yield": {"goal": "maximize"}, "a&b %": {}}
    study = client.create(
        kind="alternatives", seed=1, factors={"heat": [20, 40], "dry": [True]}, outcomes=outcomes
    )
    assert study.predictions({"heat": 20, "dry": True})[0].features == {"heat": 20, "dry": True}
    for heat in (20, 40):
        study.tell({"heat": heat, "dry": True}, {"yield": [1, 2], "a&b %": [heat, heat + 0.1]})
    low, high = study.predictions(pd.DataFrame({"heat": [20, 40], "dry": True}), outcome="a&b %")
    assert (low.mean, high.mean) == pytest.approx((20, 40), abs=5)
    effect = study.factor_effects(outcome="a&b %")[0]
    assert (effect.name, effect.share, effect.gain) == ("heat", pytest.approx(1), None)
    assert effect.levels[40].mean == pytest.approx(high.mean, abs=1)
    assert [one.value for one in study.diagnostics(outcome="a&b %").points] == [20, 20.1, 40, 40.1]


def test_an_item_has_a_gain(client):
    items = [{"id": name, "mean": mean, "sd": 1} for mean, name in enumerate("abc")]
    study = client.create(kind="portfolio", items=items, size={"min": 1, "max": 3}, noise_sd=1)
    a, _, c = study.factor_effects()
    assert c.gain.mean == pytest.approx(c.levels[True].mean - c.levels[False].mean)
    assert c.gain.mean > a.gain.mean


def test_diagnostics_hold_every_page(study, monkeypatch):
    ids, send = study.tell("A", [1, 2, 1.5, 40]).observation_ids, httpx.Client.send

    def in_threes(http, request, **options):
        request.url = request.url.copy_add_param("limit", 3)
        return send(http, request, **options)

    monkeypatch.setattr(httpx.Client, "send", in_threes)
    found = study.diagnostics()
    assert [one.observation_id for one in found.points] == ids
    assert (found.noise_sd, found.points[-1].suspect) == (1, True)
