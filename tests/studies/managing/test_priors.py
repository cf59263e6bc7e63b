"""`prior` and `noise_model` over HTTP, and blocks in every form of study."""

import numpy as np
import pytest

from tests.service import StudyOn, advice_in, ok, refused

LIST = {"kind": "alternatives", "seed": 1, "alternatives": [{"id": name} for name in "ABCDEF"]}
RESULTS = [("A", 1.0), ("A", 1.4), ("B", 3.0), ("B", 2.5), ("C", 2.0), ("D", 2.2)]
STATED = {"mean": 2, "sd": 3}
EDGES = [
    {"id": name, "from": ends[0], "to": ends[1]}
    for name, ends in zip("ABCD", ("sa", "at", "sb", "bt"), strict=True)
]
GRAPH = {"kind": "graph", "seed": 1, "source": "s", "destination": "t", "edges": EDGES}
FEATURES = LIST | {"alternatives": [{"id": name, "features": {"x": x}} for x, name in enumerate("ABCDEF")]}
SETS = {"kind": "portfolio", "seed": 1, "portfolios": [{"items": [name, "Z"]} for name in "ABCDEF"]}
ITEMS = {"kind": "portfolio", "seed": 1, "size": 2, "items": [{"id": name} for name in "ABCDEFZ"]}
FORMS = {"list": LIST, "graph": GRAPH, "features": FEATURES, "sets": SETS, "items": ITEMS}


def with_results(api, definition, results=RESULTS):
    study = StudyOn(api, definition)
    is_set = definition["kind"] == "portfolio"
    body = [
        {"target": [name, "Z"] if is_set else name, "value": value} | ({"block": block[0]} if block else {})
        for name, value, *block in results
    ]
    ok(study.post("observations", body), 201)
    return study


def beliefs(study):
    return np.array([(one["mean"], one["sd"]) for one in study.beliefs()], np.float64)


@pytest.mark.parametrize("form", FORMS)
def test_a_changed_prior_gives_the_study_that_was_created_with_it(api, form):
    study = with_results(api, FORMS[form] | {"prior": {"mean": 9, "sd": 1}})
    for prior in (STATED, None, "learned")[: 2 if form == "graph" else 3]:
        changed = ok(study.patch(prior=prior))
        assert changed["prior"] == prior
        assert advice_in(changed) == with_results(api, FORMS[form] | {"prior": prior}).advice()
        assert changed["observation_count"] == len(RESULTS)


def test_a_changed_noise_model_gives_the_study_that_was_created_with_it(api):
    study, expected = (with_results(api, LIST | more) for more in ({}, {"noise_model": "per_target"}))
    assert not np.array_equal(beliefs(study), beliefs(expected), equal_nan=True)
    ok(study.patch(noise_model="per_target"))
    assert study.beliefs() == expected.beliefs()
    refused(StudyOn(api, FEATURES).patch(noise_model="per_target"), 422, "noise_model", "'shared'")


def test_a_learned_prior_is_refused_where_it_has_no_meaning(api):
    refused(StudyOn(api, GRAPH).patch(prior="learned"), 422, "prior", "not for graphs", "{mean, sd}")
    related = LIST | {"covariance": np.eye(6).tolist(), "prior": "learned"}
    refused(api.post("/v1/studies", json=related), 422, "prior", "covariance")
    refused(api.post("/v1/studies", json=LIST | {"prior": "flat"}), 422, "prior", "learned")


def test_a_learned_prior_corrects_entries_that_are_all_too_low(api):
    entries = [
        {"id": name, "mean": mean - 50, "sd": 0.1}
        for name, mean in zip("ABCDE", (1, 3, 2, 2, 0), strict=True)
    ]
    study = with_results(api, LIST | {"alternatives": entries, "noise_sd": 0.3})
    assert beliefs(study)[:, 0].max() < -30
    ok(study.patch(prior="learned"))
    assert beliefs(study)[:, 0] == pytest.approx([1.2, 2.75, 2, 2.2, 0.4], abs=0.3)


def test_an_added_arm_is_believed_like_the_others_and_survives_an_export(api):
    arms = LIST | {"outcome": "binary", "prior": "learned", "alternatives": [{"id": "A"}, {"id": "B"}]}
    study = StudyOn(api, arms)
    study.tell("A", successes=60, trials=3000)
    study.tell("B", successes=66, trials=3000)
    ok(study.post("targets", {"alternatives": [{"id": "C"}]}))
    assert beliefs(study)[2, 0] == pytest.approx(0.025, abs=0.006)
    assert study.advice()["recommendation"]["target"] == "C"
    copy = ok(api.post("/v1/studies/import", json=study.get("export")), 201)
    assert (copy["prior"], advice_in(copy)) == ("learned", study.advice())


def test_every_named_outcome_learns_its_prior_and_its_offsets_on_its_own_scale(api):
    outcomes = {
        "titre": {"goal": "maximize", "scale": "log"},
        "cost": {"at_most": 20, "noise_sd": 0.1},
        "grew": {"outcome": "binary"},
    }
    study = StudyOn(api, LIST | {"prior": "learned", "outcomes": outcomes})
    for block, factor, shift, titres in (
        ("a", 1, 0, {"A": 1, "B": 4, "C": 2}),
        ("b", 9, 4, {"A": 1, "D": 3}),
    ):
        for name, titre in titres.items():
            for noise in (0.98, 1.02):
                values = {"titre": factor * titre * noise, "cost": 5 + shift + titre, "grew": 1}
                study.tell(name, outcomes=values, block=block)
    best, untried = study.advice()["best"], study.beliefs()[5]["outcomes"]
    assert (best["target"], best["mean"]) == ("B", pytest.approx(12, rel=0.05))
    assert best["outcomes"]["cost"]["mean"] == pytest.approx(11, abs=0.1)
    assert 7 < untried["cost"]["mean"] < 12
    assert untried["grew"]["mean"] > 0.7


def test_a_learned_prior_takes_a_log_scale_where_the_results_call_for_one(api):
    values = [("A", 1), ("A", 1.3), ("B", 30), ("B", 39), ("C", 1000), ("C", 1300), ("D", 0.1), ("D", 0.13)]
    study = with_results(api, LIST | {"prior": "learned"}, values)
    mean, sd = beliefs(study)[:4].T
    assert sd / mean == pytest.approx(np.full(4, sd[0] / mean[0]), rel=0.2)
    assert 0.5 < study.get("best")["probability_best"] < 0.9


@pytest.mark.parametrize("form", ["list", "graph", "sets"])
@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_offsets_are_taken_out_past_a_limit_and_beside_a_failure(api, form, goal):
    results = [("A", 1, "a"), ("B", 3, "a"), ("C", 2, "a"), ("A", 5, "b"), ("D", 6.5, "b")]
    study = with_results(
        api, FORMS[form] | {"prior": {"mean": 4, "sd": 3}, "noise_sd": 0.1, "goal": goal}, results
    )
    name = (lambda one: [one, "Z"]) if form == "sets" else str
    study.tell(name("C"), below=8, block="b")
    study.tell(name("A"), failed=True, block="c")
    assert beliefs(study)[:4, 0] == pytest.approx([3, 5, 4, 4.5], abs=0.05)
    assert len(study.reserve(3)["reservations"]) == 3
