"""Ranges, true and false, and constraints, as a definition gives them."""

import itertools
from decimal import Decimal

import pytest

from tests.service import StudyOn, ok, refused

PARTS = list("abcdef")
MIXTURE = {
    "factors": {name: {"min": 0, "max": 100} for name in PARTS},
    "constraints": [{"sum": PARTS, "equals": 100}, {"nonzero": PARTS, "max": 3}],
}


def create(api, factors, **more):
    return api.post("/v1/studies", json={"kind": "alternatives", "seed": 3, "factors": factors} | more)


def study_of(api, factors, **more):
    return StudyOn(api, study_id=ok(create(api, factors, **more), 201)["id"])


def followed(study, outcome, steps):
    """The features of each recommendation, and last those of the best."""
    answer, seen = study.advice(), []
    for _ in range(steps):
        seen.append(answer["recommendation"]["features"])
        answer = study.tell(answer["recommendation"]["target"], outcome(seen[-1]))
        assert "off_grid" not in [warning["code"] for warning in answer["warnings"]]
    return [*seen, answer["best"]["features"]]


def test_steps_are_listed_as_a_person_writes_them(api):
    study = study_of(api, {"molarity": {"min": 0.1, "max": 0.45, "step": 0.1}, "dry": [True, False]})
    expected = [f"{step}|{dry}" for step in ("0.1", "0.2", "0.3", "0.4") for dry in ("true", "false")]
    assert [belief["target"] for belief in study.beliefs()] == expected
    assert study.beliefs()[1]["features"] == {"molarity": 0.1, "dry": False}
    assert study.get()["target_count"] == 8


@pytest.mark.parametrize(
    "factors",
    [{"x": {"min": 0, "max": 1}}, {f"x{index}": list(range(10)) for index in range(12)}],
    ids=["a range", "10^12 combinations"],
)
def test_a_searched_space_says_so_and_lists_what_was_measured(api, factors):
    study = study_of(api, factors)
    seen = followed(study, lambda features: sum(features.values()), 12)[:-1]
    assert (study.get()["target_count"], study.advice()["recommendation"]["exact"]) == (0, False)
    measured = [belief["features"] for belief in study.beliefs() if belief["count"]]
    assert {str(one) for one in measured} == {str(one) for one in seen}
    assert len(study.beliefs()) > len(measured)


def test_a_range_is_optimised_between_the_points_that_were_tried(api):
    factors = {"celsius": {"min": 20, "max": 120}, "minutes": {"min": 1, "max": 1000, "scale": "log"}}

    def outcome(at):
        return -(((at["celsius"] - 83) / 50) ** 2) - (float(Decimal(at["minutes"]).log10()) - 0.8) ** 2

    *tried, best = followed(study_of(api, factors, budget=20), outcome, 20)
    assert abs(best["celsius"] - 83) < 8
    assert 4 < best["minutes"] < 10
    for number in (Decimal(str(number)) for features in (*tried, best) for number in features.values()):
        assert len(number.normalize().as_tuple().digits) <= 4


def test_a_mixture_adds_up_exactly_as_printed(api):
    study = study_of(api, **MIXTURE, budget=30)
    seen = followed(study, lambda at: at["a"] * at["b"] + at["c"], 16)
    seen += [one["features"] for one in study.reserve(6)["reservations"]]
    for features in seen:
        assert sum(Decimal(str(part)) for part in features.values()) == 100
        assert sum(part != 0 for part in features.values()) <= 3


def test_a_listed_space_holds_just_the_combinations_that_meet_its_constraints(api):
    steps = {"min": 0, "max": 1, "step": 0.1}
    constraints = [
        {"sum": {"x": 1, "y": 2}, "min": 0.3, "max": 1.2},
        {"nonzero": ["x", "y", "hot"], "min": 2},
        {"forbid": {"base": ["K", "Cs"], "x": {"min": 0.7}}},
    ]
    study = study_of(
        api,
        {"x": steps, "y": steps, "hot": [False, True], "base": ["K", "Cs", "Na"]},
        constraints=constraints,
    )
    expected = {
        (x, y, hot, base)
        for x, y, hot, base in itertools.product(range(11), range(11), (False, True), ("K", "Cs", "Na"))
        if 3 <= x + 2 * y <= 12 and (x > 0) + (y > 0) + hot >= 2 and (base == "Na" or x < 7)
    }
    rows = [belief["features"] for belief in study.beliefs()]
    assert {(round(10 * at["x"]), round(10 * at["y"]), at["hot"], at["base"]) for at in rows} == expected
    assert study.get()["target_count"] == len(expected)


def test_constraints_fit_features_too(api):
    alternatives = [{"id": f"n{size}", "features": {"size": size}} for size in range(6)]
    definition = {"alternatives": alternatives, "constraints": [{"forbid": {"size": {"min": 3}}}]}
    study = StudyOn(api, definition | {"kind": "alternatives"})
    assert max(at["size"] for at in followed(study, lambda at: at["size"], 5)) == 2


def test_units_and_the_order_of_factors_change_no_advice(api):
    minutes = study_of(api, {"base": ["K", "Cs", "Na"], "time": {"min": 1, "max": 9, "step": 1}})
    seconds = study_of(api, {"time": {"min": 60, "max": 540, "step": 60}, "base": ["Na", "K", "Cs"]})
    first = followed(minutes, lambda at: at["time"] * len(at["base"]), 10)
    second = followed(seconds, lambda at: at["time"] / 60 * len(at["base"]), 10)
    assert [at | {"time": 60 * at["time"]} for at in first] == second


@pytest.mark.parametrize(
    ("factor", "field", "words"),
    [
        ({"min": 5, "max": 1}, "x.min", "5 is above the max, 1"),
        ({"min": 0, "max": 1, "scale": "log"}, "x.min", "0 cannot start a log scale"),
        ({"min": 0, "max": 1, "step": 2}, "x.step", "more than the whole range"),
        ({"min": 0, "max": 1, "step": 0}, "x.step", "0"),
        ({"min": 0, "max": 1, "step": 1e-30}, "x.step", "too fine"),
        ({"min": 1, "max": 1 + 1e-13}, "x.max", "too close"),
        ({"min": 0}, "x.max", "missing"),
        ({"min": 0, "max": 1, "steps": 5}, "x.steps", "step"),
        ([0, True], "x[1]", "among numbers"),
        ([True, "true"], "x[1]", "repeated"),
    ],
)
def test_a_faulty_factor_is_named(api, factor, field, words):
    refused(create(api, {"x": factor}), 422, f"factors.{field}", words)


@pytest.mark.parametrize(
    ("constraint", "field", "words"),
    [
        ({"max": 1}, "", "Give one of sum, nonzero and forbid"),
        ({"sum": ["x"], "nonzero": ["x"], "max": 1}, "", "both sum and nonzero"),
        ({"sum": ["x"]}, "", "no bound"),
        ({"sum": ["x", "z"], "max": 1}, ".sum", "z"),
        ({"sum": ["x", "x"], "max": 1}, ".sum", "repeated"),
        ({"sum": ["x", "base"], "max": 1}, ".sum", "categories"),
        ({"sum": {"x": 0}, "max": 1}, ".sum", "Every coefficient is 0"),
        ({"sum": ["x"], "min": 1, "max": 0}, ".min", "Swap"),
        ({"sum": ["x"], "min": 1, "equals": 1}, ".equals", "beside"),
        ({"nonzero": ["x"], "max": 0.5}, ".max", "not a count"),
        ({"forbid": {"base": "Kk"}}, ".forbid.base", "K"),
        ({"forbid": {"base": {"min": 1}}}, ".forbid.base", "categories"),
        ({"forbid": {"x": {}}}, ".forbid.x", "no end"),
        ({"forbid": {"x": 1}, "max": 1}, ".max", "does not apply"),
    ],
)
def test_a_faulty_constraint_is_named(api, constraint, field, words):
    response = create(api, {"x": {"min": 0, "max": 1}, "base": ["K", "Cs"]}, constraints=[constraint])
    refused(response, 422, f"constraints[0]{field}", words)


@pytest.mark.parametrize("step", [None, 0.25], ids=["searched", "listed"])
def test_constraints_that_leave_nothing_are_named_and_the_innocent_are_not(api, step):
    factors = {name: {"min": 0, "max": 1, "step": step} for name in "xyz"}
    constraints = [
        {"sum": ["x", "y"], "min": 1.5},
        {"sum": ["z"], "max": 0.5},
        {"nonzero": ["x", "y"], "max": 1},
    ]
    response = create(api, factors, constraints=constraints)
    problem = refused(response, 422, "constraints", "constraints[0]", "constraints[2]")
    assert "constraints[1]" not in problem["detail"]


def test_constraints_need_factors(api):
    definition = {
        "kind": "alternatives",
        "alternatives": [{"id": "a"}],
        "constraints": MIXTURE["constraints"],
    }
    refused(api.post("/v1/studies", json=definition), 422, "constraints")


def test_a_searched_study_stops_when_it_is_confident_and_is_then_right(api):
    study = study_of(api, {"x": {"min": 0, "max": 10}}, stop_when={"expected_regret": 0.5}, budget=40)
    answer = study.advice()
    while answer["recommendation"]:
        at = answer["recommendation"]["features"]
        answer = study.tell(at, -((at["x"] - 7) ** 2))
    assert answer["stop"]["reason"] == "confident"
    assert (answer["best"]["features"]["x"] - 7) ** 2 < 0.5


def test_a_new_descriptor_joins_a_level_s_others_and_nan_is_told_to_be_null(api):
    levels = {"water": {"bp": 100, "mu": 1.85}, "ethanol": {"mu": 1.69}}
    study = StudyOn(api, {"kind": "alternatives", "factors": {"solvent": {"levels": levels}}})
    ok(study.post("targets", {"factors": {"solvent": {"levels": {"ethanol": {"bp": 78}}}}}))
    kept = study.get("export")["definition"]["factors"]["solvent"]["levels"]
    assert kept == levels | {"ethanol": {"mu": 1.69, "bp": 78}}
    body = '{"factors": {"solvent": {"levels": {"oil": {"bp": NaN}}}}}'
    refused(api.post(f"{study.path}/targets", content=body), 422, "factors.solvent.levels.oil.bp", "null")
