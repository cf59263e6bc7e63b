"""What holds for every form of study."""

import pytest

from tests.api.definitions import FORMS, is_searched, measured, run
from tests.api.insight import insight_of
from tests.service import StudyOn, advice_in, ok, refused

every_form = pytest.mark.parametrize("definition", FORMS.values(), ids=FORMS)
# Where the database plays a small part. The tests of reservations and of retiring run on both.
on_postgres = pytest.mark.parametrize("workers", ["postgres"], indirect=True)


@every_form
def test_another_worker_gives_the_same_advice(workers, definition):
    study = StudyOn(workers[0], definition)
    other = study.on(workers[1])
    assert other.advice() == advice_in(study.created)
    for first in (0, 3, 6):
        answer = run(study, definition, 3, first)
        assert other.advice() == study.advice()
        assert other.advice()["recommendation"] == answer["recommendation"]
    assert other.beliefs() == study.beliefs()
    assert other.get("best") == study.get("best")
    assert insight_of(other) == insight_of(study)
    assert (answer["observation_count"], answer["remaining"], answer["revision"]) == (9, 191, 10)


@every_form
def test_retraction_leaves_exactly_the_belief_without_the_value(api, definition):
    study, clean = StudyOn(api, definition), StudyOn(api, definition)
    run(study, definition, 5)
    run(clean, definition, 5)
    target = study.log()[0]["target"]
    [typo] = study.tell(target, 1 if definition.get("outcome") == "binary" else 9.5e17)["observation_ids"]
    for each in (study, clean):
        each.tell(target, measured(definition, target, 99))

    answer = ok(study.delete(f"observations/{typo}"), 200)

    assert advice_in(answer) == clean.advice()
    assert study.beliefs() == clean.beliefs()
    assert [one["id"] for one in study.log() if one["retracted"]] == [typo]


@every_form
def test_an_export_carries_the_whole_study_to_the_other_database(api, any_api, definition):
    study = StudyOn(any_api, definition | {"name": "x\0y", "metadata": {"z": 1, "a": [None]}})
    run(study, definition, 6)
    study.delete(f"observations/{study.log()[2]['id']}")
    study.reserve(2, worker="robot")
    entry = definition["items"][0]["id"] if "items" in definition else study.log()[0]["target"]
    ok(study.post("targets/retire", {"targets": [entry]}))
    export = study.get("export")

    copy = StudyOn(api, study_id=ok(api.post("/v1/studies/import", json=export), 201)["id"])

    assert copy.get() == study.get() | {"id": copy.id}
    assert (copy.beliefs(), copy.log(), copy.get("reservations")) == (
        study.beliefs(),
        study.log(),
        study.get("reservations"),
    )
    assert copy.get("export") == export


@every_form
@on_postgres
def test_a_batch_is_what_single_reservations_would_be(workers, definition):
    study, singly = StudyOn(workers[0], definition), StudyOn(workers[0], definition)
    for each in (study, singly):
        run(each, definition, 5)
    preview = study.reserve(4, dry_run=True)["reservations"]
    assert study.get()["revision"] == 6

    batch = study.reserve(4)["reservations"]
    singles = [one for turn in range(4) for one in singly.on(workers[turn % 2]).reserve()["reservations"]]

    assert len(batch) == 4
    assert (
        [one["target"] for one in batch]
        == [one["target"] for one in singles]
        == [one["target"] for one in preview]
    )
    assert study.advice()["remaining"] == 191
    assert len(study.beliefs(sort="knowledge_gradient")) == len(study.beliefs())


@every_form
@on_postgres
def test_retiring_everything_stops_and_restoring_brings_the_advice_back(workers, definition):
    study = StudyOn(workers[0], definition)
    run(study, definition, 4)
    before = study.advice()
    entries = definition.get("items") or study.beliefs()
    everything = {"targets": [entry.get("target") or entry["id"] for entry in entries]}
    if is_searched(definition):
        everything = {"where": {"celsius": {"min": 0}}}

    answer = ok(study.post("targets/retire", everything), 200)

    assert answer["stop"]["reason"] == ("no_route" if definition["kind"] == "graph" else "nothing_to_learn")
    assert answer["best"] is None
    assert study.on(workers[1]).advice() == advice_in(answer)
    assert study.get("best")["best"] is None
    assert study.reserve(2)["reservations"] == []
    assert all(belief["retired"] for belief in study.beliefs(sort="knowledge_gradient"))
    assert advice_in(ok(study.on(workers[1]).post("targets/restore", everything))) == before


@every_form
def test_every_policy_runs_or_names_those_that_do(api, definition):
    study = StudyOn(api, definition | {"budget": 12})
    run(study, definition, 9)
    ran, refusals = [], []
    for name in [policy["name"] for policy in ok(api.get("/v1/policies"))["items"]]:
        response = api.get(f"{study.path}/recommendation", params={"policy": name})
        if response.is_success:
            assert (response.json()["recommendation"] or {}).get("policy") != "auto"
            ran.append(name)
        else:
            refusals.append(refused(response, 422, "policy", name)["detail"])
    assert {"auto", "kg", "explore"} <= set(ran)
    assert "thompson" in ran or not is_searched(definition)
    assert all(detail.endswith(f"Use one of: {', '.join(ran)}.") for detail in refusals)


@every_form
@pytest.mark.parametrize("values", [(1e50, -1e50, 1e-300), (0, 0, 0), (1e-50, 2e-50, 9.5e17)], ids=str)
def test_extreme_values_never_break_a_read(api, definition, values):
    binary = definition.get("outcome") == "binary"
    study = StudyOn(api, definition)
    answer = study.created
    for step in range(7):
        target = (answer["recommendation"] or study.log()[0])["target"]
        count = 10**9 if step == 4 else 1
        answer = study.tell(target, int(values[step % 3] > 0) if binary else values[step % 3], count=count)
        assert (answer["recommendation"] is None) != (answer["stop"] is None)
        study.patch(budget=None if definition.get("objective") != "cumulative" else 10**9)
    assert study.get("best")["best"] == study.advice()["best"]
    assert study.beliefs(sort="knowledge_gradient")
    insight_of(study)
