"""Random campaigns over factors, with every kind of change midway, beside a plain model of the rules."""

import random
from decimal import Decimal

import pytest

from tests.service import StudyOn, ok


def matches(where, at):
    return all(
        part["min"] <= at[name] <= part["max"] if isinstance(part, dict) else at[name] == part
        for name, part in where.items()
    )


class Lab:
    def __init__(self, workers, seed):
        self.workers, self.rng = workers, random.Random(seed)
        self.bases, self.hottest, self.added = ["K", "Cs"], 60, {}
        self.constraints, self.rules, self.results, self.held = [], [], [], []
        part = {"min": 0, "max": 1, "step": self.rng.choice([0.25, 0.25, None])}
        factors = {"base": self.bases, "t": {"min": 20, "max": 60, "step": 20}, "x": part, "y": part}
        self.first = StudyOn(workers[0], {"kind": "alternatives", "seed": seed, "factors": factors})

    @property
    def study(self):
        return self.first.on(self.rng.choice(self.workers))

    def is_open(self, at):
        retired = [is_retired for where, is_retired in self.rules if matches(where, at)][-1:]
        total = Decimal(str(at["x"])) + Decimal(str(at["y"]))
        meets = all(
            total == 1 if "sum" in rule else not matches(rule["forbid"], at) for rule in self.constraints
        )
        is_level = at["base"] in self.bases and at["t"] in range(20, self.hottest + 1, 20)
        return is_level and meets and retired != [True]

    def some_part(self):
        low = self.rng.randrange(20, self.hottest + 1, 20)
        options = {"base": self.rng.choice(self.bases), "t": {"min": low, "max": low + 20}}
        return dict(self.rng.sample(sorted(options.items()), self.rng.randint(1, 2)))

    def tell(self, at, **more):
        value = round(self.rng.gauss(at["t"] / 20 + at["x"], 0.3), 3)
        [given] = self.study.tell(at, value, **more)["observation_ids"]
        self.results.append((given, at, value))

    def reserve(self):
        rules = self.rng.choice([{}, {"same": ["t"]}, {"max_repeats": 1}])
        plate = self.study.reserve(3, **rules)["reservations"]
        assert all(self.is_open(one["features"]) for one in plate)
        self.held += plate

    def answer(self):
        for one in self.held[:3]:
            at = one["features"] | {"t": one["features"]["t"] + self.rng.choice([0, 0, -0.1])}
            self.tell(at, reservation_id=one["id"])
        del self.held[:3]

    def remember(self):
        base, t = self.rng.choice(["K", "Na", "Li"]), self.rng.choice([20, 80, 95])
        self.tell({"base": base, "t": t, "x": 0.5, "y": self.rng.choice([0.5, 2])}, historic=True)

    def retract(self):
        if self.results:
            ok(
                self.study.delete(
                    f"observations/{self.results.pop(self.rng.randrange(len(self.results)))[0]}"
                )
            )

    def widen(self):
        self.hottest, self.bases = self.hottest + 20, sorted({*self.bases, self.rng.choice(["Na", "Li"])})
        ok(
            self.study.post(
                "targets", {"factors": {"base": self.bases, "t": {"min": 20, "max": self.hottest}}}
            )
        )

    def add_factor(self):
        name, factor = f"f{len(self.added)}", self.rng.choice([[0, 1], {"min": 0, "max": 5}])
        ok(self.study.post("targets", {"factors": {name: factor}, "was": {name: 1}}))
        self.added[name] = 1

    def retire(self):
        where, is_retired = self.some_part(), self.rng.random() < 0.6
        ok(self.study.post("targets/retire" if is_retired else "targets/restore", {"where": where}))
        self.rules.append((where, is_retired))

    def constrain(self):
        options = [{"sum": ["x", "y"], "equals": 1}, {"forbid": self.some_part() | {"base": "K"}}]
        self.constraints = self.rng.sample(options, self.rng.randint(0, 2))
        ok(self.study.patch(constraints=self.constraints))

    def rethink(self):
        goal, noise_sd = self.rng.choice(["minimize", "maximize"]), self.rng.choice([None, 0.3])
        ok(self.study.patch(goal=goal, noise_sd=noise_sd))

    def check(self):
        advice, kept = self.first.advice(), [one for one in self.study.log() if not one["retracted"]]
        assert self.first.on(self.workers[1]).advice() == advice
        assert all(self.is_open(one["features"]) for one in (advice["best"], advice["recommendation"]) if one)
        expected = [(given, self.added | at, value) for given, at, value in self.results]
        assert [(one["id"], one["features"], one["value"]) for one in kept] == expected
        assert advice["observation_count"] == len(expected)


@pytest.mark.parametrize("seed", range(3))
def test_no_change_loses_a_result_or_lets_advice_break_a_rule(workers, seed):
    lab = Lab(workers, seed)
    changes = [lab.remember, lab.retract, lab.widen, lab.add_factor, lab.retire, lab.constrain, lab.rethink]
    for act in lab.rng.choices([*changes, *[lab.reserve, lab.answer] * 2], k=20):
        act()
        lab.check()
    export = lab.study.get("export")
    copy = StudyOn(workers[1], study_id=ok(workers[1].post("/v1/studies/import", json=export), 201)["id"])
    assert (copy.get("export"), copy.advice()) == (export, lab.study.advice())
