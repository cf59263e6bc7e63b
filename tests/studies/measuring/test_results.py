"""Failed runs, readings past a limit, and named outcomes, from the request to the log and back."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from app.api.examples import DEFINITIONS
from app.errors import Conflict
from app.schemas.observations import NewObservation
from app.studies.measuring.reposts import unrecorded
from tests.service import StudyOn, ok, refused
from tests.studies.results import (
    BINARY,
    HEATED,
    NAMED,
    OUTCOMES,
    PLAIN,
    held,
    listed,
    reserved,
    spent,
    state_of,
)

_RESULT = ("value", "failed", "below", "above", "outcomes", "successes")


def results(study):
    return [{name: row[name] for name in _RESULT if name in row} for row in study.log()]


@pytest.mark.parametrize("form", [PLAIN, BINARY, NAMED, HEATED, DEFINITIONS["Graph"]])
def test_a_failure_spends_budget_and_closes_its_reservation(api, form):
    study = StudyOn(api, form | {"budget": 100})
    [one] = study.reserve()["reservations"]
    assert spent(study.tell(one["target"], failed=True, reservation_id=one["id"])) == (1, 1)
    assert spent(study.tell(one["target"], failed=True, historic=True)) == (2, 1)
    assert study.get("reservations")["items"] == []
    assert results(study) == [{"value": None, "failed": True}] * 2
    assert held(study) == listed(study)


def test_only_plain_numbers_are_summed_and_the_log_is_held_only_while_needed(workers):
    study = StudyOn(workers[0], PLAIN | {"goal": "minimize"})
    study.tell("A", values=[48, 52])
    assert held(study) is held(study.on(workers[1])) is None
    ids = ok(study.post("observations", [{"target": "A", "below": 0}, {"target": "B", "above": 70.5}]))
    assert results(study)[2:] == [{"value": None, "below": 0}, {"value": None, "above": 70.5}]
    tally = state_of(study).tallies[0]
    assert (tally.measurements, tally.unsummed, tally.total) == (3, 1, -100)
    assert held(study) == held(study.on(workers[1])) == listed(study)
    for one in ids["observation_ids"]:
        ok(study.delete(f"observations/{one}"))
    assert held(study) is held(study.on(workers[1])) is None


def test_a_run_spends_once_and_each_replicate_is_a_run(any_api):
    study = StudyOn(any_api, NAMED)
    body = {"target": "A", "outcomes": {"yield": [50, 51, 52], "purity": {"above": 99}, "clear": [True, 0]}}
    first = ok(study.post("observations", body, key="run"))
    assert spent(first) == (3, 3)
    assert ok(study.post("observations", body, key="run"))["observation_ids"] == first["observation_ids"]
    assert spent(study.tell("B", outcomes={"yield": 40, "purity": None, "clear": 0.75}, count=4)) == (7, 7)
    assert [row["outcomes"] for row in study.log()] == [
        {"yield": 50, "purity": {"above": 99}, "clear": 1},
        {"yield": 51, "clear": 0},
        {"yield": 52},
        {"yield": 40, "clear": 0.75},
    ]
    assert held(study) == listed(study)


@pytest.mark.parametrize(
    ("form", "body", "field", "words"),
    [
        (PLAIN, {"failed": True, "value": 1}, "failed", "Remove failed, or the result"),
        (PLAIN, {"failed": True, "count": 2}, "count", "each failed run by itself"),
        (PLAIN, {"failed": True, "noise_sd": 1}, "noise_sd", "a run that failed"),
        (PLAIN, {"failed": False}, "value", "missing"),
        (PLAIN, {"below": 1, "above": 2}, "above", "more than one way"),
        (PLAIN, {"below": 1, "value": 2}, "value", "more than one way"),
        (PLAIN, {"below": 1, "count": 2}, "count", "Give value"),
        (PLAIN, {"outcomes": {"yield": 1}}, "outcomes", "the study names none"),
        (BINARY, {"below": 1}, "below", "Below 1 is not a binary result"),
        (NAMED, {"value": 1}, "value", "Use outcomes, with 'yield', 'purity', 'clear'"),
        (NAMED, {"above": 1}, "above", "Use outcomes"),
        (NAMED, {"successes": 1, "trials": 2}, "successes", "Use outcomes"),
        (NAMED, {}, "outcomes", "missing"),
        (NAMED, {"outcomes": {"yield": None}}, "outcomes", "or failed: true"),
        (NAMED, {"outcomes": {"yeild": 1}}, "outcomes.yeild", "'clear'. Did you mean 'yield'?"),
        (NAMED, {"outcomes": {"yield": 1}, "failed": True}, "failed", "Remove failed"),
        (NAMED, {"outcomes": {"yield": [1, True]}}, "outcomes.yield[1]", "for binary outcomes"),
        (NAMED, {"outcomes": {"yield": {}}}, "outcomes.yield", "either below or above"),
        (NAMED, {"outcomes": {"clear": [1, 2]}}, "outcomes.clear[1]", "2 is not a binary result"),
        (NAMED, {"outcomes": {"clear": 1}, "noise_sd": 1}, "noise_sd", "binary"),
        (NAMED, {"outcomes": {"yield": 1, "purity": 2}, "noise_sd": 1}, "noise_sd", "which of"),
        (NAMED, {"outcomes": {"yield": [1, 2]}, "count": 2}, "count", "Remove it"),
    ],
)
def test_a_result_that_has_no_meaning_is_refused_with_its_batch(api, form, body, field, words):
    study = StudyOn(api, form)
    answer = study.post("observations", [{"target": "B", "failed": True}, {"target": "A"} | body])
    refused(answer, 422, f"[1].{field}", words)
    assert study.log() == []


@pytest.mark.parametrize("retracted_first", [0, 1])
def test_a_run_in_parts_counts_once_while_any_part_counts(workers, retracted_first):
    study = StudyOn(workers[0], NAMED)
    other, run = study.on(workers[1]), reserved(study, "A")
    parts = [{"yield": 50, "purity": None}, {"purity": 95}]
    answers = [
        on.tell("A", outcomes=part, reservation_id=run)
        for on, part in zip((study, other), parts, strict=True)
    ]
    assert [spent(answer) for answer in answers] == [(1, 1)] * 2

    ok(study.delete(f"observations/{answers[retracted_first]['observation_ids'][0]}"))
    assert spent(other.advice()) == (1, 1)
    assert spent(other.tell("A", outcomes=parts[retracted_first], reservation_id=run)) == (1, 1)
    assert held(study) == held(other) == listed(study)
    for row in study.log():
        ok(other.delete(f"observations/{row['id']}"))
    assert spent(study.advice()) == (0, 0)
    assert spent(study.tell("A", failed=True, reservation_id=run)) == (1, 1)


@pytest.mark.parametrize(
    ("first", "then", "field"),
    [
        ({"outcomes": {"yield": 50}}, {"outcomes": {"purity": 95, "yield": 50}}, "outcomes.yield"),
        ({"outcomes": {"yield": 50}}, {"failed": True}, "reservation_id"),
        ({"failed": True}, {"outcomes": {"yield": 50}}, "reservation_id"),
    ],
)
def test_a_reservation_takes_only_what_it_lacks(api, first, then, field):
    study = StudyOn(api, NAMED)
    run = {"target": "A", "reservation_id": reserved(study, "A")}
    [earlier] = ok(study.post("observations", run | first))["observation_ids"]
    problem = refused(study.post("observations", run | then), 409, field, f"retract {earlier} first")
    assert (problem["code"], len(study.log())) == ("reservation_answered", 1)


def test_parts_that_race_count_once(workers):
    study = StudyOn(workers[0], NAMED)
    run = {"target": "A", "reservation_id": reserved(study, "A")}
    posts = [(study.on(client), run | {"outcomes": {name: 1}}) for name in OUTCOMES for client in workers]
    with ThreadPoolExecutor(len(posts)) as pool:
        statuses = list(pool.map(lambda post: post[0].post("observations", post[1]).status_code, posts))
    assert sorted(statuses) == [201] * 3 + [409] * 3
    assert spent(study.advice()) == (1, 1)
    assert held(study) == held(study.on(workers[1])) == listed(study)


def test_a_later_part_joins_its_run_between_the_levels(any_api):
    study = StudyOn(any_api, HEATED | {"outcomes": OUTCOMES})
    run = reserved(study, {"heat": 25})
    study.tell({"heat": 24.9}, outcomes={"yield": 50}, reservation_id=run)
    elsewhere = {"target": {"heat": 25.1}, "outcomes": {"purity": 95}, "reservation_id": run}
    refused(study.post("observations", elsewhere), 409, "target", "24.9")
    assert spent(study.tell({"heat": 25}, outcomes={"purity": 95}, reservation_id=run)) == (1, 1)
    assert [row["features"] for row in study.log()] == [{"heat": 24.9}] * 2


def test_a_sheet_that_is_posted_again_gives_only_its_new_cells(api):
    study = StudyOn(api, NAMED)
    rows = [{"target": name, "reservation_id": reserved(study, name)} for name in "ABC"]
    first = [{"outcomes": {"yield": 50}}, {"failed": True}, {"outcomes": {"yield": {"below": 1}}}]
    ok(study.post("observations", [row | result for row, result in zip(rows, first, strict=True)]))

    def new_in(*sheet):
        given = [NewObservation(**row, **result) for row, result in zip(rows, sheet, strict=True)]
        found = unrecorded(api.app.state.service, state_of(study), given, [""] * 3)
        return {index: one.outcomes for index, one in found.items()}

    assert new_in(*first) == {}
    assert new_in({"outcomes": {"yield": 50, "purity": 95}}, *first[1:]) == {0: {"purity": 95}}
    with pytest.raises(Conflict, match=r"\[2\].outcomes.yield: .*'below': 1.*retract"):
        new_in(*first[:2], {"outcomes": {"yield": 1}})


def wild(answer):
    return [warning["message"] for warning in answer["warnings"] if warning["code"] == "wild_value"]


def test_a_wild_value_is_named_by_its_outcome(api):
    study = StudyOn(api, NAMED | {"outcomes": OUTCOMES | {"size": {"bounds": [0, 10]}}})
    usual = {"yield": [50, 52, 47, 49], "purity": [95, 96, 94, 95], "size": [1, 1.1, 1.2, 1]}
    assert wild(study.tell("A", outcomes=usual)) == []
    answer = study.tell("B", outcomes={"yield": {"above": 1e9}, "purity": 9500, "size": 1e9})
    [message] = wild(answer)
    assert message.startswith("9500 for 'purity' of 'B'")
    assert message.endswith(answer["observation_ids"][0])


@pytest.mark.parametrize("scale", ["log", "auto"])
def test_a_skewed_outcome_is_not_wild(api, scale):
    study = StudyOn(api, HEATED | {"scale": scale})
    for heat, values in [(20, [0.02]), (25, [0.05]), (30, [90]), (20, [0.01, 0.03] * 5), (35, [700])]:
        assert wild(study.tell({"heat": heat}, values=values)) == []
    assert len(wild(study.tell({"heat": 20}, 1e18))) == 1
