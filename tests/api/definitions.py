"""One small study of every form, and a way to measure each."""

import json
import zlib

from app.api.examples import DEFINITIONS

_FLAT = [{"id": name} for name in "ABCD"]
_ITEMS = [{"id": name} for name in "abcde"]

FORMS = {
    name: definition | {"seed": 7, "budget": 200}
    for name, definition in {
        **DEFINITIONS,
        "Flat, with learned noise": {"kind": "alternatives", "alternatives": _FLAT},
        "Noise per target": {"kind": "alternatives", "noise_model": "per_target", "alternatives": _FLAT},
        "Graph with learned noise": DEFINITIONS["Graph"] | {"noise_sd": None, "directed": False},
        "Covariance with learned noise": DEFINITIONS["Correlated alternatives"] | {"noise_sd": None},
        "Listed, with no prior": DEFINITIONS["Listed portfolios"] | {"prior": None, "noise_sd": None},
        "Generated, with no prior": {"kind": "portfolio", "items": _ITEMS, "size": {"min": 1, "max": 3}},
        "Steps, descriptors and constraints": {
            "kind": "alternatives",
            "factors": {
                "base": {"levels": {"K": {"size": 1.4}, "Cs": {"size": 1.7}, "Na": {"size": 1}}},
                "molarity": {"min": 0.1, "max": 0.5, "step": 0.1},
                "dry": [True, False],
            },
            "constraints": [{"forbid": {"base": "Na", "dry": False}}],
        },
        "Cumulative, minimized": DEFINITIONS["Independent alternatives"]
        | {"objective": "cumulative", "goal": "minimize"},
    }.items()
}


def is_searched(definition):
    return definition.get("factors") == DEFINITIONS["Ranges and a mixture"]["factors"]


def measured(definition, target, step):
    """A repeatable made-up result."""
    number = zlib.crc32(json.dumps(target).encode()) % 7 + zlib.crc32(str(step).encode()) % 100 / 50
    return int(number * 50) % 2 if definition.get("outcome") == "binary" else 5 + number


def run(study, definition, steps, first=0):
    """Follow the advice for some steps, and return the last answer."""
    answer = study.advice()
    for step in range(first, first + steps):
        target = answer["recommendation"]["target"]
        answer = study.tell(target, measured(definition, target, step))
    return answer
