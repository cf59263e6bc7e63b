"""Small studies of every form and every aim, and made-up runs for them."""

import json
import zlib

_ABCD = [{"id": name} for name in "ABCD"]
_ITEMS = [{"id": name} for name in "abcde"]
_PRIOR = {"mean": 6, "sd": 3}
_LEVELS = {"base": ["K", "Cs", "Na"], "heat": [20, 40, 60]}
_PAIRS = [{"items": list(pair)} for pair in ("ab", "ac", "bc", "cd", "ad")]
_COVARIANCE = [[4, 2, 0, 0], [2, 4, 1, 0], [0, 1, 4, 0], [0, 0, 0, 4]]

FORMS = {
    "flat": {"alternatives": _ABCD},
    "stated": {"alternatives": _ABCD, "prior": _PRIOR},
    "covariance": {"alternatives": _ABCD, "prior": {"mean": 6}, "covariance": _COVARIANCE},
    "levels": {"factors": _LEVELS},
    "stated kernel": {
        "factors": _LEVELS,
        "prior": _PRIOR,
        "kernel": {"length_scales": {"base": 1, "heat": 20}},
    },
    "ranges": {"factors": {"base": ["K", "Cs"], "heat": {"min": 20, "max": 60}}},
    "listed sets": {"kind": "portfolio", "portfolios": _PAIRS},
    "stated sets": {"kind": "portfolio", "portfolios": _PAIRS, "prior": _PRIOR},
    "generated": {"kind": "portfolio", "items": _ITEMS, "size": 2},
    "stated items": {"kind": "portfolio", "items": _ITEMS, "size": 2, "prior": {"mean": 3, "sd": 1}},
    "searched sets": {"kind": "portfolio", "items": [{"id": f"i{each}"} for each in range(22)], "size": 5},
}
_YIELD = {"goal": "maximize", "bounds": [0, 12], "noise_sd": 0.5}
AIMS = {
    "plain": {"noise_sd": 0.5},
    "bounded": {"bounds": [0, 12], "goal": "minimize"},
    "log": {"scale": "log", "noise_sd": 0.5},
    "match": {"goal": "match", "match": 7, "noise_sd": 0.5},
    "required": {"outcomes": {"clear": {"outcome": "binary"}, "yield": _YIELD, "cost": {"at_most": 9}}},
    "weighted": {
        "outcomes": {
            "yield": _YIELD | {"weight": 1},
            "cost": {"goal": "minimize", "weight": 2, "scale": "log"},
        }
    },
    "front": {"outcomes": {"yield": _YIELD, "cost": {"goal": "minimize"}}},
}


def _number(*parts):
    return zlib.crc32(json.dumps(parts).encode()) % 1000 / 1000


def _result(definition, target, step):
    """The third run fails, and the fifth lies past a limit."""
    if step == 2:
        return {"failed": True}

    def reading(name):
        return {"below": 4} if step == 4 else 4 + 6 * _number(target, name) + _number(step, name)

    if "outcomes" not in definition:
        return reading("") if step == 4 else {"value": reading("")}
    return {
        "outcomes": {name: step % 2 if name == "clear" else reading(name) for name in definition["outcomes"]}
    }


def follow(study, definition, steps):
    answer = study.advice()
    for step in range(steps):
        answer = study.tell(target := answer["recommendation"]["target"], **_result(definition, target, step))
    return answer
