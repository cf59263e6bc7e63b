"""A study whose beliefs can be worked out by hand."""

import pytest

PRIOR_SD, NOISE_SD = 3, 2
TARGETS = "ABCDEFGH"


def definition(**more):
    alternatives = [{"id": name, "mean": 0, "sd": PRIOR_SD} for name in TARGETS]
    return {"kind": "alternatives", "noise_sd": NOISE_SD, "alternatives": alternatives, **more}


def assert_beliefs_are_a_recount(study):
    counting = [one for one in study.log() if not one["retracted"]]
    beliefs = study.beliefs()
    assert [belief["target"] for belief in beliefs] == list(TARGETS)
    for belief in beliefs:
        values = [one["value"] for one in counting if one["target"] == belief["target"]]
        precision = PRIOR_SD**-2 + len(values) / NOISE_SD**2
        assert belief["count"] == len(values)
        assert belief["mean"] == pytest.approx(sum(values) / NOISE_SD**2 / precision, rel=1e-11)
        assert belief["sd"] == pytest.approx(precision**-0.5, rel=1e-11)
    assert study.advice()["observation_count"] == len(counting)
