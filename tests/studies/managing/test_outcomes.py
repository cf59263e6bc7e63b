"""Outcomes that change midway, and results that move with a study."""

import random

import pytest

from app.store import log
from app.studies.managing import recounts
from tests.service import StudyOn, ok, refused
from tests.studies.results import (
    BINARY,
    HEATED,
    NAMED,
    OUTCOMES,
    PLAIN,
    held,
    imported,
    listed,
    spent,
)


def test_earlier_values_stay_with_the_first_outcome(workers):
    own = {"goal": "match", "match": 5, "unit": "mg", "noise_sd": 2, "bounds": [0, None]}
    study = StudyOn(workers[0], HEATED | own)
    wrong = study.tell({"heat": 20}, 3)["observation_ids"][0]
    ok(study.delete(f"observations/{wrong}"))
    for result in ({"value": 4, "count": 2, "noise_sd": 1}, {"below": 1}, {"failed": True}):
        study.tell({"heat": 25}, **result)
    changed = ok(study.patch(outcomes={"mass": {"unit": "g"}, "cost": {"goal": "minimize"}}))
    assert changed["outcomes"]["mass"] == own | {"unit": "g"}
    assert changed["noise_sd"] is None

    changed = ok(study.patch(outcomes=dict(reversed(changed["outcomes"].items()))))
    assert (list(changed["outcomes"]), changed["goal"], spent(changed)) == (
        ["cost", "mass"],
        "minimize",
        (4, 4),
    )
    copy = imported(study)
    assert [row.get("outcomes") for row in copy.log()] == [
        {"mass": 3},
        {"mass": 4},
        {"mass": {"below": 1}},
        None,
    ]
    assert copy.log() == study.log()
    assert held(copy) == held(study) == held(study.on(workers[1])) == listed(study)
    assert copy.advice() == study.advice()


def test_an_outcome_that_becomes_a_requirement_gives_up_its_goal(api):
    study = StudyOn(api, HEATED)
    outcomes = {"yield": {"at_least": 80}, "cost": {"goal": "minimize"}}
    assert ok(study.patch(outcomes=outcomes))["outcomes"] == outcomes
    refused(study.patch(goal="maximize"), 422, "goal", "Move it into outcomes")


def test_a_binary_study_names_its_outcome(api):
    study = StudyOn(api, BINARY)
    study.tell("A", successes=3, trials=4)
    changed = ok(study.patch(outcomes={"grew": {}, "days": {}}))
    assert changed["outcomes"]["grew"] == {"goal": "maximize", "outcome": "binary"}
    assert [(row["outcomes"], row["count"]) for row in imported(study).log()] == [({"grew": 0.75}, 4)]


def test_results_that_count_keep_their_outcome(any_api):
    study = StudyOn(any_api, NAMED)
    study.tell("B", failed=True)
    [one] = study.tell("A", outcomes={"purity": 95})["observation_ids"]
    before, without = study.get("export"), {"yield": OUTCOMES["yield"]}
    refused(study.patch(outcomes=without), 409, "outcomes", "'purity' has 1 result", one)
    refused(study.patch(outcomes=None), 409, "outcomes", "'purity' has 1 result", one)
    binary = without | {"purity": {"outcome": "binary"}}
    refused(study.patch(outcomes=binary), 409, "outcomes.purity.outcome", "95", one)
    assert study.get("export") == before

    ok(study.delete(f"observations/{one}"))
    assert ok(study.patch(outcomes=None))["noise_sd"] == 2
    assert spent(study.tell("A", 50)) == (2, 2)
    refused(study.patch(outcomes={"clear": {"outcome": "binary"}}), 409, "outcomes.clear.outcome", "50")
    assert study.log()[-1]["value"] == 50
    assert imported(study).log() == study.log()


def test_the_settings_of_one_outcome_change_midway(workers):
    study = StudyOn(workers[0], HEATED)
    for heat, value in [(20, 1), (25, 10), (30, 100)]:
        study.tell({"heat": heat}, value)
    for changes in (
        {"goal": "match", "match": 9},
        {"bounds": [0, 500], "scale": "log"},
        {"goal": "minimize"},
    ):
        now = ok(study.patch(**changes))
        assert changes.items() <= now.items()
        assert study.on(workers[1]).advice() == study.advice() == imported(study).advice()
    assert "match" not in now
    refused(study.patch(match=3), 422, "match", "Set that goal")


@pytest.mark.parametrize("form", [NAMED, HEATED])
def test_exact_readings_of_a_named_outcome_must_agree(api, form):
    outcomes = {"cost": {"goal": "minimize", "noise_sd": 1}, "mass": {"noise_sd": 0}}
    study = StudyOn(api, form | {"outcomes": outcomes})
    target = study.advice()["recommendation"]["target"]
    study.tell(target, outcomes={"cost": [3, 4], "mass": 7})
    again = {"target": target, "outcomes": {"cost": 3, "mass": 8}}
    refused(study.post("observations", again), 409, "outcomes.mass", "reading 8 of", " is 7.")
    outcomes["cost"]["noise_sd"] = 0
    refused(study.patch(outcomes=outcomes), 409, "outcomes.cost.noise_sd", "from the 3 that")
    assert len(study.log()) == 2


def test_a_reservation_keeps_its_grounds_through_an_export(api):
    study = StudyOn(api, NAMED)
    study.tell("A", outcomes={"yield": 50, "purity": 95})
    [made] = study.reserve(targets=["A"])["reservations"]
    assert made["outcomes"]["yield"]["mean"] == pytest.approx(50)
    assert 0 < made["probability_feasible"] <= 1
    assert imported(study).get("reservations")["items"] == [made]


def test_a_rule_that_needs_weights_is_refused_midway_too(api):
    study = StudyOn(api, HEATED | {"outcomes": {"yield": {"goal": "maximize"}, "cost": {"goal": "minimize"}}})
    refused(study.patch(stop_when={"value_per_unit": 1}), 422, "stop_when.value_per_unit", "weight")


@pytest.mark.parametrize(
    ("definition", "result", "version"),
    [
        (PLAIN, {"value": 1}, 1),
        (HEATED, {"value": 1}, 1),
        (PLAIN, {"above": 1}, 3),
        (PLAIN, {"failed": True}, 3),
    ],
)
def test_an_export_has_the_lowest_format_that_holds_it(api, definition, result, version):
    study = StudyOn(api, definition)
    study.tell(study.advice()["recommendation"]["target"], **result)
    assert study.get("export")["format_version"] == version
    ok(study.patch(bounds=[0, 100]))
    assert study.get("export")["format_version"] == 3


@pytest.mark.parametrize(
    ("edit", "field"),
    [
        ({"outcomes": {"other": 1}}, "outcomes.other"),
        ({"outcomes": {"yield": [1, 2]}}, "outcomes"),
        ({"outcomes": None}, "outcomes"),
        ({"value": 1}, "value"),
        ({"failed": True}, "failed"),
    ],
)
def test_an_edited_export_is_checked_like_a_post(api, edit, field):
    study = StudyOn(api, NAMED)
    study.tell("A", outcomes={"yield": 50})
    export = study.get("export")
    export["observations"][0] |= edit
    refused(api.post("/v1/studies/import", json=export), 422, f"observations[0].{field}")


def test_appending_reads_only_the_end_of_the_log(workers, monkeypatch):
    study = StudyOn(workers[0], PLAIN)
    other, starts, page = study.on(workers[1]), [], log.page
    ok(study.post("observations", [{"target": "A", "value": 50}, {"target": "B", "failed": True}]))
    other.advice()
    monkeypatch.setattr(log, "page", lambda *given, **named: starts.append(given[2]) or page(*given, **named))
    study.tell("C", below=3)
    study.tell("A", 51)
    assert starts == []
    other.tell("A", 49)
    assert starts == [2]


def test_every_server_holds_the_log_through_any_changes(workers):
    rng, study = random.Random(1), StudyOn(workers[0], HEATED | {"noise_sd": 2})
    names, runs = [], []

    def result():
        if rng.random() < 0.15:
            return {"failed": True}
        number = rng.randrange(40, 60)
        if not names:
            return rng.choice([{"value": number}, {"values": [number, 50]}, {"below": number}])
        reading = rng.choice([number, [number, 50], {"above": number}])
        return {"outcomes": dict.fromkeys(rng.sample(names, rng.randint(1, 2)), reading)}

    for step in range(36):
        on = study.on(rng.choice(workers))
        if step == 10:
            names = ["yield", "purity", "size"]
            ok(on.patch(outcomes={name: {} for name in names}))
        elif step == 24:
            ok(on.post("targets", {"factors": {"dry": [False, True]}, "was": {"dry": False}}))
        elif step % 4 == 3:
            ok(on.delete(f"observations/{rng.choice(on.log())['id']}"))
        else:
            if step % 3 == 0:
                runs += on.reserve()["reservations"]
            run = rng.choice(runs[-2:])
            answer = on.post(
                "observations", {"target": run["target"], "reservation_id": run["id"]} | result()
            )
            assert answer.status_code in (201, 409), answer.text
        assert held(on) in (listed(on), None)
    copy = imported(study)
    assert held(study) == held(study.on(workers[1])) == held(copy) == listed(study)
    assert study.advice() == study.on(workers[1]).advice() == copy.advice()
    assert recounts.check(workers[0].app.state.service, study.id) == []
