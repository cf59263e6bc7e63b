"""Categories with descriptors, given or from SMILES."""

import sys

import numpy as np
import pytest

from tests.service import StudyOn, ok, refused

CARBONS = range(1, 13)
SMILES = {f"C{count}": "C" * count + "O" for count in CARBONS}
LEVELS = {f"C{count}": {"mass": 18 + 14 * count, "idle": count * 5 % 13} for count in CARBONS}
HEATS = {"listed": [20, 50, 80], "searched": {"min": 20, "max": 80}}
SOLVENTS = {"levels": {"levels": LEVELS}, "smiles": {"smiles": SMILES}}

every_space = pytest.mark.parametrize("heat", HEATS.values(), ids=HEATS)
either_way = pytest.mark.parametrize("solvent", SOLVENTS.values(), ids=SOLVENTS)


def definition(solvent, heat=HEATS["listed"]):
    return {"kind": "alternatives", "seed": 3, "budget": 16, "factors": {"solvent": solvent, "heat": heat}}


def result(target):
    """Longer chains and more heat are better."""
    solvent, heat = target.split("|")
    return 5 * int(solvent[1:]) + float(heat) / 20


def follow(study, steps):
    answer, asked = study.advice(), []
    for _ in range(steps):
        asked.append(target := answer["recommendation"]["target"])
        answer = study.tell(target, result(target))
    return asked


def with_odd_chains_measured(client, solvent, heat=HEATS["listed"]):
    study = StudyOn(client, definition(solvent, heat))
    for target in [f"C{count}|50" for count in CARBONS[::2]]:
        study.tell(target, result(target))
    return study


def means(study, counts):
    """At the middle heat. A reservation makes a searched study list a target."""
    targets = [f"C{count}|50" for count in counts]
    if not study.get()["target_count"]:
        ok(study.post("reservations", {"targets": targets}), 201)
    found = {one["target"]: one["mean"] for one in study.beliefs()}
    return [found[target] for target in targets]


def add(study, solvent):
    return study.post("targets", {"factors": {"solvent": solvent}})


def remove_rdkit(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit", None)


@every_space
@either_way
def test_results_inform_like_levels(api, solvent, heat):
    untried = CARBONS[1::2]
    assert np.corrcoef(means(with_odd_chains_measured(api, solvent, heat), untried), untried)[0, 1] > 0.9


def test_plain_names_say_nothing_of_untried_levels(api):
    assert np.ptp(means(with_odd_chains_measured(api, list(LEVELS)), CARBONS[1::2])) < 1e-9


@every_space
def test_a_study_finds_the_best_level(api, heat):
    study = StudyOn(api, definition(SOLVENTS["levels"], heat))
    follow(study, 16)
    assert study.advice()["best"]["target"].startswith("C12|")


@every_space
def test_order_units_copies_and_empty_descriptors_change_no_advice(api, heat):
    other = {
        name: {"none": None, "same": 7, "z": -one["idle"], "kg": one["mass"] / 1000, "g": one["mass"]}
        for name, one in reversed(LEVELS.items())
    }
    first, second = (StudyOn(api, definition({"levels": levels}, heat)) for levels in (LEVELS, other))
    assert follow(first, 9) == follow(second, 9)


def test_levels_with_empty_descriptors_get_the_advice_of_names(api):
    empty, plain = (
        StudyOn(api, definition(one)) for one in ({"levels": {name: {} for name in LEVELS}}, list(LEVELS))
    )
    assert follow(empty, 9) == follow(plain, 9)


@pytest.mark.parametrize(
    ("solvent", "field", "words"),
    [
        ({"smiles": SMILES | {"C3": "propanol"}}, "smiles.C3", ["'propanol'", "not a SMILES"]),
        ({"smiles": SMILES | {"C3": "C(C)(C)(C)(C)C"}}, "smiles.C3", ["valence"]),
        ({"levels": LEVELS | {"C3": {"mass": "heavy"}}}, "levels.C3.mass", ["heavy"]),
        ({"levels": LEVELS | {"C3": {"mass": True}}}, "levels.C3.mass", []),
        ({"levels": LEVELS | {"C3": [60, 2]}}, "levels.C3", []),
        ({"levels": {}}, "levels", []),
        ({"levels": {"C3": dict.fromkeys(map(str, range(5001)), 1)}}, "levels.C3", ["5,000"]),
    ],
)
def test_a_refusal_names_the_level_and_stores_nothing(api, solvent, field, words):
    field = f"factors.solvent.{field}"
    refused(api.post("/v1/studies", json=definition(solvent)), 422, field, *words)
    study = StudyOn(api, definition({"levels": {"water": {}, "C1": {}}}))
    before = study.get("export")
    refused(add(study, solvent), 422, field, *words)
    assert study.get("export") == before


def test_without_rdkit_a_new_smiles_is_refused(api, monkeypatch):
    study = StudyOn(api, definition(SOLVENTS["smiles"]))
    remove_rdkit(monkeypatch)
    answer = api.post("/v1/studies", json=definition(SOLVENTS["smiles"]))
    refused(answer, 422, "factors.solvent.smiles.C1", "nextmeasure[chem]", '"levels"')
    refused(add(study, {"smiles": {"water": "O"}}), 422, "factors.solvent.smiles.water", "nextmeasure[chem]")
    ok(add(study, ["water"]))


@every_space
@either_way
def test_a_stored_or_exported_study_opens_whole_without_rdkit(api, workers, solvent, heat, monkeypatch):
    study = with_odd_chains_measured(workers[0], solvent, heat)
    advice, beliefs, export = study.advice(), study.beliefs(), study.get("export")
    remove_rdkit(monkeypatch)

    copy = StudyOn(api, study_id=ok(api.post("/v1/studies/import", json=export), 201)["id"])

    for other in (study.on(workers[1]), copy):
        assert (other.advice(), other.beliefs(), other.get("export")) == (advice, beliefs, export)


@every_space
@pytest.mark.parametrize(
    ("key", "whole"),
    [("levels", LEVELS), ("smiles", SMILES), ("levels", LEVELS | {"C12": {}})],
    ids=["levels", "smiles", "a name alone"],
)
def test_a_level_added_midway_counts_as_if_it_had_been_there(api, key, whole, heat):
    *earlier, (name, last) = whole.items()
    study = with_odd_chains_measured(api, {key: dict(earlier)}, heat)

    ok(add(study, {key: {name: last}} if last else [name]))

    from_the_start = with_odd_chains_measured(api, {key: whole}, heat)
    assert study.advice() == from_the_start.advice()


def test_a_level_added_with_no_descriptors_is_like_no_other(api):
    study = with_odd_chains_measured(api, SOLVENTS["levels"])
    ok(add(study, ["C0", "C13"]))
    shortest, longest, added, other = means(study, [2, 12, 0, 13])
    assert shortest < added < longest
    assert other == pytest.approx(added)


def test_descriptors_can_be_given_to_plain_levels_midway(api):
    study = with_odd_chains_measured(api, list(LEVELS))
    ok(add(study, SOLVENTS["levels"]))
    assert study.advice() == with_odd_chains_measured(api, SOLVENTS["levels"]).advice()


def test_given_descriptors_take_the_place_of_those_of_a_smiles(api):
    both = with_odd_chains_measured(api, {"levels": LEVELS, "smiles": SMILES})
    assert both.advice() == with_odd_chains_measured(api, SOLVENTS["levels"]).advice()
