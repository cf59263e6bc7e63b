"""Awkward results: equal limits, replicates that fail, and targets that cannot qualify."""

import pytest

from tests.service import StudyOn, ok

_AB = [{"id": "A"}, {"id": "B"}]


def _study(api, **definition):
    return StudyOn(api, {"kind": "alternatives", "seed": 1} | definition)


def _followed(study, result):
    """The targets that were recommended until the study stopped."""
    targets = []
    while advice := study.advice()["recommendation"]:
        targets.append(advice["target"])
        study.tell(targets[-1], **result(targets[-1]))
    return targets


@pytest.mark.parametrize("noise_sd", [None, 0, 0.01, 5e40])
@pytest.mark.parametrize("limits", [[0.1] * 3, [0, 0, 0], [0, -1e40, 1e21]])
@pytest.mark.parametrize(
    "form", [{"factors": {"x": [0, 1, 2, 3]}}, {"alternatives": [{"id": x} for x in "0123"]}]
)
def test_limits_alone_leave_doubt(api, form, limits, noise_sd):
    study = _study(api, noise_sd=noise_sd, **form)
    ok(
        study.post("observations", [{"target": str(x), "below": limit} for x, limit in enumerate(limits)]),
        201,
    )
    for belief, limit in zip(study.beliefs(), limits, strict=False):
        assert belief["mean"] < limit + 2 * belief["sd"] and belief["sd"] > max(1e-3, (noise_sd or 0) / 3)


def test_a_limit_that_leaves_a_target_in_the_race_holds_back_a_stop(api):
    study = _study(api, alternatives=_AB, noise_sd=1, stop_when={"probability_best": 0.9})
    study.tell("B", 90)
    assert study.tell("A", above=50)["recommendation"]["target"] == "A"


def test_a_lone_hit_whose_replicate_fails_does_not_take_every_run(api):
    study = _study(api, factors={"x": list(range(8))}, budget=26)
    for x, value in enumerate((5, 4, 6, 5.5, 4.5, 80)):
        study.tell(str(x), value)
    targets = _followed(study, lambda x: {"failed": True} if x == "5" else {"value": 5.2})
    assert "5" in targets[:3] and "5" not in targets[-5:] and study.advice()["best"]["target"] != "5"


@pytest.mark.parametrize("settings", [{}, {"bounds": [0, 100]}, {"goal": "match", "match": 50}])
def test_under_a_stated_prior_a_target_that_fails_is_run_once(api, settings):
    study = _study(
        api, alternatives=[*_AB, {"id": "C"}], prior={"mean": 50, "sd": 10}, noise_sd=1, budget=8, **settings
    )
    study.tell("B", failed=True)
    assert set(_followed(study, lambda target: {"value": 50 if target == "A" else 55})) in ({"A"}, {"A", "C"})


@pytest.mark.parametrize(("most", "qualified"), [(2, {"0", "1", "2"}), (-1, set())])
def test_independent_targets_that_cannot_qualify_are_never_run(api, most, qualified):
    alternatives = [{"id": str(price), "known": {"price": price}} for price in range(10)]
    outcomes = {"yield": {"goal": "maximize", "noise_sd": 1}, "price": {"at_most": most}}
    study = _study(api, alternatives=alternatives, outcomes=outcomes, budget=5)
    assert set(_followed(study, lambda target: {"outcomes": {"yield": int(target)}})) == qualified
    assert [one["code"] for one in study.advice()["warnings"]] == ["nothing_feasible"] * (not qualified)


def test_of_targets_that_fall_short_the_nearest_is_best(api):
    outcomes = {"yield": {"goal": "maximize", "noise_sd": 1}, "purity": {"at_least": 95, "noise_sd": 1}}
    study = _study(api, alternatives=_AB, outcomes=outcomes)
    study.tell("A", outcomes={"yield": 9, "purity": 80})
    assert study.tell("B", outcomes={"yield": 5, "purity": 88}, count=5)["best"]["target"] == "B"


def test_the_worst_reading_of_a_smooth_slope_is_not_doubted(api):
    study = _study(api, factors={"x": list(range(12))}, noise_sd=1)
    ok(study.post("observations", [{"target": str(x), "value": 80 - (x - 7) ** 2} for x in range(12)]), 201)
    assert study.beliefs()[0]["mean"] == pytest.approx(31, abs=1)
