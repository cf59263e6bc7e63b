"""Changes midway: the study must become the one that was defined so from the start."""

import pytest

from tests.api.definitions import FORMS, run
from tests.service import StudyOn, advice_in, ok, refused

BASE = {"base": ["K", "Cs"]}
STEPS, RANGE = {"min": 20, "max": 60, "step": 20}, {"min": 20, "max": 60}
MANY = {name: list(range(50)) for name in "xy"}
# The factors before, what is added, and the factors after.
CHANGES = {
    "a level": ({"t": [20, 60]}, {"t": [40]}, {"t": [20, 60, 40]}),
    "a level beside a range": ({"t": RANGE}, {"base": ["Na"]}, {"base": ["K", "Cs", "Na"], "t": RANGE}),
    "lower steps": ({"t": STEPS}, {"t": {"min": 0, "max": 80}}, {"t": STEPS | {"min": 0, "max": 80}}),
    "finer steps": ({"t": STEPS}, {"t": RANGE | {"step": 10}}, {"t": RANGE | {"step": 10}}),
    "no steps": ({"t": STEPS}, {"t": RANGE | {"step": None}}, {"t": RANGE}),
    "levels to a range": ({"t": [20, 60]}, {"t": RANGE}, {"t": RANGE}),
    "a wider range": ({"t": RANGE}, {"t": {"min": 5, "max": 90}}, {"t": {"min": 5, "max": 90}}),
    "a factor": ({"t": [20, 60]}, {"x": [0, 1]}, {"t": [20, 60], "x": [0, 1]}),
    "a factor with a range": (
        {"t": [20, 60]},
        {"x": {"min": 0, "max": 1}},
        {"t": [20, 60], "x": {"min": 0, "max": 1}},
    ),
    "too many to list": ({"t": list(range(20, 61))}, MANY, {"t": list(range(20, 61))} | MANY),
}


def study_of(api, factors, **more):
    return StudyOn(api, {"kind": "alternatives", "seed": 5, "budget": 30, "factors": BASE | factors} | more)


def replay(source, study):
    kept = [one for one in source.log() if not one["retracted"]]
    ok(
        study.post(
            "observations", [{name: one[name] for name in ("target", "value", "historic")} for one in kept]
        )
    )


def estimates(study):
    return {one["target"]: (one["count"], pytest.approx(one["mean"], rel=1e-6)) for one in study.beliefs()}


@pytest.mark.parametrize(("before", "added", "after"), CHANGES.values(), ids=CHANGES)
def test_a_wider_space_keeps_every_result_and_reservation(workers, before, added, after):
    study, was = study_of(workers[0], before), {name: 0 for name in added if name not in BASE | before}
    run(study, {}, 4)
    study.tell({"base": "K", "t": 40.0}, 6)
    study.tell({"base": "Na", "t": 80}, 7, historic=True)
    ok(study.delete(f"observations/{study.log()[1]['id']}"))
    [held], old = study.reserve()["reservations"], study.log()
    other = study.on(workers[1])
    other.advice()

    ok(study.post("targets", {"factors": added} | ({"was": was} if was else {})))

    renamed = [{"target": one["target"] + "|0" * len(was), "features": one["features"] | was} for one in old]
    assert other.log() == [one | new for one, new in zip(old, renamed, strict=True)]
    assert other.advice() == study.advice()
    other.tell(held["target"], 4, reservation_id=held["id"])
    ok(other.delete(f"observations/{old[0]['id']}"))
    fresh = study_of(workers[0], after)
    replay(study, fresh)
    assert study.advice()["recommendation"]["target"] == fresh.advice()["recommendation"]["target"]
    assert estimates(study) == estimates(fresh)
    export = study.get("export")
    copy = StudyOn(workers[1], study_id=ok(workers[1].post("/v1/studies/import", json=export), 201)["id"])
    assert (copy.get("export"), copy.advice()) == (export, study.advice())
    assert copy.tell(held["target"], 4)["observation_count"] == 6


def test_a_list_with_its_own_ids_takes_a_factor(api):
    alternatives = [{"id": name, "features": {"size": size}} for size, name in enumerate("abc")]
    study = StudyOn(api, {"kind": "alternatives", "alternatives": alternatives})
    study.tell("b", 3)
    ok(study.post("targets", {"factors": {"hot": [True, False]}, "was": {"hot": False}}))
    beliefs = {one["target"]: (one["features"]["hot"], one["count"]) for one in study.beliefs()}
    assert (beliefs["b"], beliefs["b|true"], len(beliefs)) == ((False, 1), (True, 0), 6)


@pytest.mark.parametrize(
    ("body", "status", "field", "words"),
    [
        ({"factors": {"x": [0, 1]}}, 422, "factors.x", '"was"'),
        ({"factors": {"x": [0, 1]}, "was": {"x": 2}}, 422, "was.x", "2"),
        ({"factors": {"base": ["Na"]}, "was": {"base": "K"}}, 422, "was.base", "not a new factor"),
        ({"factors": {"t": {"min": 30, "max": 90}}}, 422, "factors.t", "retire it with where"),
        ({"factors": {"t": {"min": 10, "max": 90}}}, 422, "factors.t", "miss the level 20"),
        ({"factors": {"t": [35]}}, 422, "factors.t", "Give a range"),
        ({"factors": {"base": RANGE}}, 422, "factors.base", "categories"),
        ({"factors": {"t": STEPS}}, 409, "factors", "all these combinations"),
    ],
)
def test_a_faulty_addition_changes_nothing(api, body, status, field, words):
    study = study_of(api, {"t": STEPS})
    refused(study.post("targets", body), status, field, words)
    assert study.get() == study.created


@pytest.mark.parametrize("definition", FORMS.values(), ids=FORMS)
def test_another_goal_and_noise_level_hold_for_the_results_so_far(api, definition):
    changes = {"unit": "mg"} | ({} if definition.get("outcome") == "binary" else {"noise_sd": 2.5})
    if definition["kind"] != "graph":
        changes["goal"] = "maximize" if definition.get("goal") == "minimize" else "minimize"
    study, fresh = StudyOn(api, definition), StudyOn(api, definition | changes)
    run(study, definition, 6)
    replay(study, fresh)
    changed = ok(study.patch(**changes))
    assert (advice_in(changed), study.beliefs()) == (fresh.advice(), fresh.beliefs())
    assert changes.items() <= study.get().items()


def test_another_worker_follows_a_new_goal(workers):
    study = study_of(workers[0], {"t": STEPS})
    ok(study.post("observations", [{"target": f"K|{t}", "value": t} for t in (20, 40, 60)]))
    other = study.on(workers[1])
    assert other.advice()["best"]["target"] == "K|60"
    ok(study.patch(goal="minimize"))
    assert other.tell("Cs|60", 70)["best"]["target"] == study.advice()["best"]["target"] == "K|20"


def test_no_noise_is_refused_where_replicates_differ(api):
    study = study_of(api, {"t": STEPS})
    study.tell("K|20", values=[1, 2])
    before = study.get()
    refused(study.patch(noise_sd=0), 409, "noise_sd", "K|20")
    assert study.get() == before


@pytest.mark.parametrize("celsius", [STEPS, RANGE], ids=["listed", "searched"])
def test_a_new_constraint_keeps_the_results_that_break_it(workers, celsius):
    study = study_of(workers[0], {"t": celsius})
    ok(study.post("observations", [{"target": f"K|{t}", "value": t} for t in (20, 40, 60)]))
    [held], free = ok(study.post("reservations", {"targets": ["Cs|60"]}))["reservations"], study.advice()
    refused(study.patch(constraints=[{"sum": ["t"], "max": 5}]), 422, "constraints[0]")

    limited = ok(study.patch(constraints=[{"sum": ["t"], "max": 40}]))

    assert (limited["observation_count"], limited["best"]["target"]) == (3, "K|40")
    assert study.on(workers[1]).advice() == advice_in(limited)
    assert advice_in(ok(study.patch(constraints=None))) == free
    ok(study.patch(constraints=[{"sum": ["t"], "max": 40}]))
    assert study.tell("Cs|60", 99, reservation_id=held["id"])["best"]["features"]["t"] <= 40
