"""The standing warnings about results that contradict the model, over HTTP."""

import itertools
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from benchmarks.checks.sound import roads
from tests.service import StudyOn, ok, serving

CODES = {"replicates_disagree", "noise_misfit", "prior_misfit", "moved"}
OTHERS = {"a": 2.0, "b": 3.1, "c": 5.2, "d": 6.9, "e": 3.7, "f": 4.8}
SURE = {"kind": "alternatives", "stop_when": {"probability_best": 0.95}, "budget": 10_000}


def listed(ids, **more):
    return SURE | {"alternatives": [{"id": one} for one in ids]} | more


def post(study, pairs, **more):
    return ok(study.post("observations", [{"target": at, "value": value} | more for at, value in pairs]), 201)


def standing(answer):
    return [one for one in answer["warnings"] if one["code"] in CODES]


def only(answer, code):
    assert [one["code"] for one in standing(answer)] == [code], answer["warnings"]
    return standing(answer)[0]


def assert_held_back(study, warning):
    advice = study.get("recommendation")
    assert advice["stop"] is None
    assert warning in advice["warnings"]
    assert study.get("best")["warnings"] == [warning]
    return advice["recommendation"]["target"]


@pytest.mark.parametrize("order", [(41, 4.1, 4.3), (4.1, 41, 4.3), (4.1, 4.3, 41)])
@pytest.mark.parametrize(("noise", "repeats"), [({"noise_sd": 0.2}, 1), ({}, 1), ({}, 2)])
def test_the_slipped_point_is_named_whichever_came_first(api, order, noise, repeats):
    study = StudyOn(api, listed([*OTHERS, "x"], **noise))
    post(study, [(name, value + 0.2 * repeat) for name, value in OTHERS.items() for repeat in range(repeats)])
    answers = {value: study.tell("x", value) for value in order}
    warning = only(study.get("recommendation"), "replicates_disagree")
    assert warning["observation_ids"] == answers[41]["observation_ids"]
    assert all(word in warning["message"] for word in ("'x'", "41", *warning["observation_ids"], "replaces"))
    assert_held_back(study, warning)
    answers[4.2] = study.tell("x", 4.2)
    assert not [
        one for good in (4.1, 4.3, 4.2) for one in answers[good]["warnings"] if one["code"] == "wild_value"
    ]
    assert not standing(study.tell("x", 4.15, replaces=warning["observation_ids"][0]))
    assert study.get("best")["warnings"] == []


def forms():
    entries = [{"id": name, "features": {"at": place}} for place, name in enumerate([*OTHERS, "x"])]
    sets = dict(zip([*OTHERS, "x"], map(list, itertools.combinations("pqrstu", 2)), strict=False))
    items, prior = [{"id": item} for item in "pqrstu"], {"prior": {"mean": 4, "sd": 2}}
    points = {name: {"at": place / 7} for place, name in enumerate(sets)}
    edges = [{"id": name, "from": "s", "to": "t"} for name in sets]
    portfolios = SURE | {"kind": "portfolio", "portfolios": [{"items": one} for one in sets.values()]}
    generated = SURE | {"kind": "portfolio", "items": items, "size": 2}
    names = {name: name for name in sets}
    return {
        "stated": (listed(sets, **prior), names),
        "minimize": (listed(sets, goal="minimize"), names),
        "per target": (listed(sets, noise_model="per_target"), names),
        "log scale": (listed(sets, scale="log"), names),
        "bounds": (listed(sets, bounds=[0, 100]), names),
        "covariance": (listed(sets, prior={"mean": 4}, covariance=(3 * np.eye(7) + 1).tolist()), names),
        "features": (SURE | {"alternatives": entries}, names),
        "ranges": (SURE | {"factors": {"at": {"min": 0, "max": 1}}}, points),
        "graph": (SURE | {"kind": "graph", "edges": edges, "source": "s", "destination": "t"}, names),
        "listed portfolios": (portfolios, sets),
        "generated portfolios": (generated, sets),
        "stated items": (generated | {"prior": {"mean": 2, "sd": 2}, "interaction_sd": 1}, sets),
    }


@pytest.mark.parametrize("form", forms())
def test_every_form_names_the_slipped_point_until_it_is_retracted(api, form):
    definition, names = forms()[form]
    study = StudyOn(api, definition)
    post(study, [(names[name], value) for name, value in OTHERS.items()])
    answer = ok(study.post("observations", {"target": names["x"], "values": [4.1, 41, 4.3]}), 201)
    (named,) = only(answer, "replicates_disagree")["observation_ids"]
    assert named == answer["observation_ids"][1]
    assert not standing(ok(study.delete(f"observations/{named}")))


def test_of_several_outcomes_it_names_the_one_and_a_tracked_one_holds_nothing_back(api):
    outcomes = {"yield": {"goal": "maximize", "noise_sd": 0.1}, "{mass}": {"noise_sd": 0.1}}
    study = StudyOn(api, listed(["{0}", "b"], outcomes=outcomes))
    study.tell("b", outcomes={"yield": 1, "{mass}": 4})
    answer = study.tell("{0}", outcomes={"yield": [5, 5.1, 5.2], "{mass}": [4.1, 4.3, 41]})
    assert "of '{mass}' for '{0}'" in only(answer, "replicates_disagree")["message"]
    assert answer["stop"]["reason"] == "confident"


def test_a_limit_disagrees_only_from_the_far_side(api):
    study = StudyOn(api, listed("ab", noise_sd=0.2))
    post(study, [("a", 4.1), ("a", 4.3), ("b", 3)])
    assert not standing(study.tell("a", below=40))
    answer = study.tell("a", above=40)
    assert only(answer, "replicates_disagree")["observation_ids"] == answer["observation_ids"]


def test_two_readings_are_both_named_and_their_target_is_measured_again(api):
    study = StudyOn(api, listed([*OTHERS, "x"], noise_sd=0.2))
    first = post(study, [("x", 4.1), *list(OTHERS.items())[:3]])["observation_ids"][0]
    answer = post(study, [("x", 41), *list(OTHERS.items())[3:]])
    warning = only(answer, "replicates_disagree")
    assert warning["observation_ids"] == [first, answer["observation_ids"][0]]
    assert assert_held_back(study, warning) == "x"
    assert study.reserve()["reservations"][0]["target"] == "x"


@pytest.mark.parametrize(("readings", "stops"), [((2.1, 2.3, -20), True), ((2.1, 2.3, 8), False)])
def test_a_dud_holds_back_a_stop_only_if_some_reading_makes_it_a_contender(api, readings, stops):
    study = StudyOn(api, listed([*OTHERS, "x"], noise_sd=0.2))
    answer = post(study, [*OTHERS.items(), *(("x", value) for value in readings)])
    only(answer, "replicates_disagree")
    assert (answer["stop"] is not None, not study.get("best")["warnings"]) == (stops, stops)


def test_the_budget_still_ends_it_and_says_to_look(api):
    study = StudyOn(api, listed("ab", noise_sd=0.2, budget=4))
    stop = post(study, [("a", 4.1), ("a", 4.3), ("a", 41), ("b", 6)])["stop"]
    assert stop["reason"] == "budget_spent"
    assert "replicates_disagree" in stop["detail"]


@pytest.mark.parametrize(("goal", "successes"), [("maximize", 60), ("minimize", 60), ("maximize", 2940)])
def test_a_lead_that_rests_on_the_default_prior(api, goal, successes):
    study = StudyOn(api, listed("ab", outcome="binary", goal=goal))
    study.tell("a", successes=successes, trials=3000)
    assert not standing(study.tell("b", successes=successes + 35, trials=3000))
    ok(study.post("targets", {"alternatives": [{"id": "new"}]}))
    warning = only(study.get("recommendation"), "prior_misfit")
    assert all(word in warning["message"] for word in ("'new'", "Beta(1, 1)", "learned"))
    assert assert_held_back(study, warning) == "new"
    assert not standing(ok(study.patch(prior="learned")))
    ok(study.patch(prior=None))
    assert standing(study.tell("new", successes=5 * (successes > 1500), trials=5))
    assert not standing(study.tell("new", successes=successes, trials=3000))


def test_batches_of_trials_that_disagree_or_move(api):
    study = StudyOn(api, listed("ab", outcome="binary"))
    ids = [study.tell("a", successes=count, trials=1000)["observation_ids"] for count in (21, 190, 18)]
    assert only(study.get("recommendation"), "replicates_disagree")["observation_ids"] == ids[1]
    study = StudyOn(api, listed("ab", outcome="binary"))
    for count in (40, 43, 90):
        ok(study.post("observations", [{"target": arm, "successes": count, "trials": 2000} for arm in "ab"]))
    only(study.get("recommendation"), "moved")


def test_trials_far_from_a_stated_beta(api):
    study = StudyOn(api, listed("abcd", outcome="binary", prior={"alpha": 50, "beta": 50}))
    ok(study.post("observations", [{"target": arm, "successes": 4, "trials": 200} for arm in "abc"]))
    assert assert_held_back(study, only(study.get("recommendation"), "prior_misfit"))
    assert not standing(ok(study.patch(prior={"alpha": 2, "beta": 98})))


def test_noisy_leaders_among_exact_zeros(api):
    duds = [f"dud{place}" for place in range(30)]
    study = StudyOn(api, listed([*duds, *"abc"], prior={"mean": 1, "sd": 3}))
    live = {"a": (4.1, 6.3, 5.2), "b": (5.9, 3.8, 4.4), "c": (3.3, 5.6, 4.5)}
    pairs = [(name, value) for name, values in live.items() for value in values]
    warning = only(post(study, pairs + [(dud, 0) for dud in duds * 3]), "noise_misfit")
    assert all(f"'{name}'" in warning["message"] for name in live)
    assert assert_held_back(study, warning) in live
    assert not standing(ok(study.patch(noise_sd=1.1)))


@pytest.mark.parametrize(("sd", "holds_back"), [(4.0, True), (0.1, False)])
def test_scatter_far_from_the_stated_noise(api, sd, holds_back):
    study, rng = StudyOn(api, listed("abcdef", noise_sd=1)), np.random.default_rng(0)
    answer = post(study, [(name, rng.normal(30 * (name == "a"), sd)) for name in "abcdef" * 5])
    only(answer, "noise_misfit")
    assert (answer["stop"] is None) == holds_back
    assert not standing(ok(study.patch(noise_sd=sd)))
    assert not standing(ok(study.patch(noise_sd=None)))


def test_rounding_equal_replicates_and_a_noise_that_is_a_little_off_are_no_cause(api):
    readings = [("a", 4.1), ("a", 4.2), ("a", 4.1), ("b", 3.7), ("b", 3.7), ("c", 5.2), ("d", 6.0)]
    for noise in ({"noise_sd": 0.01}, {"noise_sd": 5}, {}):
        assert not standing(post(StudyOn(api, listed("abcd", **noise)), readings))
    rng = np.random.default_rng(0)
    whole = [
        (name, round(rng.normal(level, 0.3)))
        for name, level in zip("abcd" * 200, [0, 1.5, 3, 5] * 200, strict=True)
    ]
    assert not standing(post(StudyOn(api, listed("abcd", noise_sd=0.3)), whole))
    study, rng = StudyOn(api, listed("ab", noise_sd=1)), np.random.default_rng(0)
    assert not standing(post(study, [(name, rng.normal(0, 1.1)) for name in "ab" * 1500]))


@pytest.mark.parametrize(("controls", "noise"), [(1, {"noise_sd": 0.2}), (3, {"noise_sd": 0.2}), (3, {})])
@pytest.mark.parametrize("by_date", [False, True])
def test_a_plate_that_reads_higher(api, controls, noise, by_date):
    ids, rng = [f"s{place}" for place in range(16)], np.random.default_rng(1)
    study, body = StudyOn(api, listed(["control", *ids], **noise)), []
    for plate in range(2):
        wells = [("control", 5.0)] * controls + [(name, rng.normal(5)) for name in ids[plate::2]]
        date = {"observed_at": f"2024-03-0{plate + 1}T09:00:00Z"} if by_date else {}
        body.append(
            [{"target": at, "value": rng.normal(value + 2 * plate, 0.2)} | date for at, value in wells]
        )
    requests = [body[1] + body[0]] if by_date else body
    answers = [ok(study.post("observations", request), 201) for request in requests]
    warning = only(answers[-1], "moved")
    assert all(word in warning["message"] for word in ("'control'", "higher", "block"))
    assert_held_back(study, warning)
    results = zip(
        itertools.chain(*requests), (at for one in answers for at in one["observation_ids"]), strict=True
    )
    blocked = [
        one | {"replaces": at, "block": "second" if one in body[1] else "first"} for one, at in results
    ]
    assert not standing(ok(study.post("observations", blocked), 201))


def test_slow_drift(api):
    study, rng, start = (
        StudyOn(api, listed("abc")),
        np.random.default_rng(0),
        datetime(2024, 1, 1, tzinfo=UTC),
    )
    times = [(start + timedelta(hours=step)).isoformat() for step in range(36)]
    body = [
        {"target": "abc"[step % 3], "value": rng.normal(-step / 8), "observed_at": at}
        for step, at in enumerate(times)
    ]
    assert "lower" in only(ok(study.post("observations", body), 201), "moved")["message"]


def test_every_measured_road_is_twice_its_prior(api):
    definition, mean, _ = roads(np.random.default_rng(0))
    study = StudyOn(api, definition | {"stop_when": {"probability_best": 0.5}})
    truth = {
        f"{edge['from']}->{edge['to']}": 2 * one for edge, one in zip(definition["edges"], mean, strict=True)
    }
    answer = post(study, [(edge, truth[edge]) for edge in study.created["best"]["edges"]])
    warning = only(answer, "prior_misfit")
    assert "are 2 times its means" in warning["message"]
    assert set(warning["observation_ids"]) == set(answer["observation_ids"])
    assert_held_back(study, warning)
    assert "learned" not in warning["message"]
    # Once every road is measured well, the prior has no say in the choice.
    answer = post(study, truth.items(), noise_sd=0.01)
    assert (only(answer, "prior_misfit")["code"], answer["stop"]["reason"]) == ("prior_misfit", "confident")


def test_a_shift_that_no_single_reading_shows_counts_once_under_a_shared_prior(api):
    ids, prior = [f"a{place}" for place in range(12)], {"prior": {"mean": 0}, "noise_sd": 0.3}
    readings = [(name, 2.0 + 0.1 * (place % 3)) for place, name in enumerate(ids[:10])]
    apart = StudyOn(api, listed(ids, covariance=np.eye(12).tolist(), **prior))
    assert "above" in only(post(apart, readings), "prior_misfit")["message"]
    assert not standing(ok(apart.patch(prior={"mean": 2})))
    alike = StudyOn(api, listed(ids, covariance=(0.1 * np.eye(12) + 0.9).tolist(), **prior))
    assert not standing(post(alike, readings))


def test_a_long_study_keeps_an_old_warning_and_servers_agree(tmp_path):
    url, rng = f"sqlite:///{tmp_path}/long.db", np.random.default_rng(0)
    with serving(url) as one, serving(url) as other, serving(url, cache_mb=0) as cold:
        study = StudyOn(one, listed("abc", noise_sd=1))

        def agreed():
            answers = [standing(study.on(client).get("recommendation")) for client in (one, other, cold)]
            assert answers[0] == answers[1] == answers[2]
            return answers[0]

        wild = post(study, [("a", 0.5), ("a", 30), ("b", 0.1)])["observation_ids"][1]
        for count in (764, 1, 512):
            last = post(study, [("abc"[place % 3], rng.normal()) for place in range(count)])[
                "observation_ids"
            ]
            assert [warning["observation_ids"] for warning in agreed()] == [[wild]]
        ok(study.on(other).delete(f"observations/{last[0]}"))
        assert agreed()
        ok(study.delete(f"observations/{wild}"))
        assert not agreed()
        post(study, [("abc"[place % 3], rng.normal(2)) for place in range(30)])
        post(study, [("abc"[place % 3], rng.normal()) for place in range(1500)])
        assert [warning["code"] for warning in agreed()] == ["moved"]
        copy = StudyOn(cold, study_id=ok(cold.post("/v1/studies/import", json=study.get("export")))["id"])
        assert [warning["code"] for warning in standing(copy.advice())] == ["moved"]


@pytest.mark.parametrize("repeats", [1, 3])
@pytest.mark.parametrize("at_once", [True, False])
def test_a_control_that_steps_holds_back_the_stop_however_it_is_posted(api, repeats, at_once):
    study = StudyOn(api, listed(["control", *"ABCD"], noise_sd=0.1))
    plates = [("control", 5), ("A", 7), ("B", 6.1), ("control", 7), ("C", 8.2), ("D", 7.4)]
    results = [(name, value + 0.05 * repeat) for name, value in plates for repeat in range(repeats)]
    for some in [results] if at_once else [[one] for one in results]:
        post(study, some)
    for _ in range(2):
        [warning] = standing(study.get("recommendation"))
        assert "block" in warning["message"]
        assert_held_back(study, warning)
        study.tell("control", 7.05)


@pytest.mark.parametrize(("known", "new", "warns"), [(100, 1, True), (500, 1, True), (100, 5, False)])
def test_a_late_arm_is_not_judged_by_a_trial_or_two(api, known, new, warns):
    study = StudyOn(api, listed("ABC", outcome="binary", budget=None))
    study.tell("A", successes=known, trials=5000), study.tell("B", successes=known - 90, trials=5000)
    answer = study.tell("C", successes=new, trials=new)
    assert [one["code"] for one in standing(answer)] == ["prior_misfit"] * warns
    assert (answer["stop"] is None) == warns


def test_regret_on_a_log_scale_stays_of_the_order_of_the_sds(api):
    study = StudyOn(api, listed("ABC", scale="log"))
    post(study, [("A", 3), ("C", 6), ("B", 4.1), ("B", 5.3), ("B", 3.2)])
    report = study.get("best")
    assert 0 < report["expected_regret"] < report["best"]["sd"]


@pytest.mark.parametrize("shift", [2, -2])
def test_a_control_among_factors_is_not_passed_off_as_botched(api, shift):
    study = StudyOn(api, SURE | {"factors": {"strain": ["control", *"ABCD"]}, "noise_sd": 0.1})
    post(study, [("control", 5), ("A", 7), ("B", 6)])
    post(study, [("control", 5 + shift), ("C", 6.2 + shift), ("D", 5.4 + shift)])
    [warning] = standing(study.get("recommendation"))
    assert "block" in warning["message"]
    assert_held_back(study, warning)
