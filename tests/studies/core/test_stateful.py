"""Any mix of operations, on two workers, against a simple model of independent alternatives."""

import itertools
import math
import uuid

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.engine.textbook import log_independent
from tests.service import StudyOn, ok, refused

NOISE_SD = 2
picks, values, sds = (
    st.integers(0, 50),
    st.integers(-40, 40).map(lambda n: n / 4),
    st.sampled_from([0.5, 1, 3]),
)


def _picked(options, pick):
    options = list(options)
    return options[pick % len(options)]


class Lab(RuleBasedStateMachine):
    def __init__(self, workers):
        super().__init__()
        self.turns = itertools.cycle([workers[0], workers[0], workers[1]])
        self.priors = {"a": (0, 2), "b": (1, 1)}
        self.counting, self.reserved, self.answered, self.retired, self.sent = {}, {}, {}, set(), []
        self.budget, self.revision = 8, 0

    @property
    def study(self):
        return StudyOn(next(self.turns), study_id=self.id)

    @initialize(goal=st.sampled_from(["maximize", "minimize"]))
    def create(self, goal):
        self.sign = 1 if goal == "maximize" else -1
        entries = [{"id": name, "mean": mean, "sd": sd} for name, (mean, sd) in self.priors.items()]
        definition = {
            "kind": "alternatives",
            "goal": goal,
            "noise_sd": NOISE_SD,
            "budget": self.budget,
            "seed": 1,
        }
        self.id = StudyOn(next(self.turns), definition | {"alternatives": entries}).id

    def _record(self, body):
        key = uuid.uuid4().hex
        ids = ok(self.study.post("observations", body, key=key), 201)["observation_ids"]
        self.sent.append((body, key, ids))
        for one, value in zip(ids, body["values"], strict=True):
            self.counting[one] = (
                body["target"],
                value,
                body.get("noise_sd") or NOISE_SD,
                body.get("reservation_id"),
            )

    @rule(pick=picks, replicates=st.lists(values, min_size=1, max_size=2), noise_sd=st.none() | sds)
    def observe(self, pick, replicates, noise_sd):
        self._record({"target": _picked(self.priors, pick), "values": replicates, "noise_sd": noise_sd})

    @precondition(lambda self: self.sent)
    @rule(pick=picks)
    def repeat(self, pick):
        body, key, ids = _picked(self.sent, pick)
        assert ok(self.study.post("observations", body, key=key), 201)["observation_ids"] == ids

    @rule(value=values)
    def post_a_bad_batch(self, value):
        refused(self.study.post("observations", [{"target": name, "value": value} for name in ("a", "?")]))

    @precondition(lambda self: self.counting)
    @rule(pick=picks)
    def retract(self, pick):
        observation = _picked(self.counting, pick)
        ok(self.study.delete(f"observations/{observation}"))
        self.answered.pop(self.counting.pop(observation)[3], None)

    @rule(count=st.integers(1, 3), dry_run=st.booleans())
    def reserve(self, count, dry_run):
        batch = self.study.reserve(count, dry_run=dry_run)["reservations"]
        assert len(batch) == (min(count, self._remaining()) if len(self._open()) > 1 else 0)
        assert all(one["target"] in self._open() for one in batch)
        self.reserved |= {} if dry_run else {one["id"]: one["target"] for one in batch}

    @precondition(lambda self: self.reserved)
    @rule(pick=picks, value=st.none() | values)
    def answer_or_release(self, pick, value):
        reservation = _picked(self.reserved, pick)
        target = self.reserved.pop(reservation)
        if value is None:
            ok(self.study.delete(f"reservations/{reservation}"), 204)
        else:
            self._record({"target": target, "values": [value], "reservation_id": reservation})
            self.answered[reservation] = target

    @precondition(lambda self: self.answered)
    @rule(pick=picks)
    def answer_twice(self, pick):
        reservation, target = _picked(self.answered.items(), pick)
        refused(
            self.study.post("observations", {"target": target, "value": 0, "reservation_id": reservation}),
            409,
        )

    @rule(mean=values, sd=sds)
    def add(self, mean, sd):
        name = f"t{len(self.priors)}"
        ok(self.study.post("targets", {"alternatives": [{"id": name, "mean": mean, "sd": sd}]}))
        self.priors[name] = (mean, sd)

    @rule(pick=picks)
    def retire_or_restore(self, pick):
        name = _picked(self.priors, pick)
        ok(self.study.post(f"targets/{'restore' if name in self.retired else 'retire'}", {"targets": [name]}))
        self.retired ^= {name}

    @rule(budget=st.integers(0, 30))
    def change_budget(self, budget):
        self.budget = ok(self.study.patch(budget=budget))["budget"]

    @rule()
    def move(self):
        old = self.study
        self.id = ok(next(self.turns).post("/v1/studies/import", json=old.get("export")), 201)["id"]
        ok(old.client.delete(old.path), 204)
        self.sent = []

    def _open(self):
        return [name for name in self.priors if name not in self.retired]

    def _remaining(self):
        return max(self.budget - len(self.counting) - len(self.reserved), 0)

    def _posterior(self, name):
        readings = [
            self.priors[name],
            *((value, sd) for target, value, sd, _ in self.counting.values() if target == name),
        ]
        precision = sum(sd**-2 for _, sd in readings)
        return sum(value / sd**2 for value, sd in readings) / precision, 1 / precision

    def _log_gain(self, name):
        mean, variance = self._posterior(name)
        rival = max(self.sign * self._posterior(other)[0] for other in self._open() if other != name)
        pending_variance = 1 / (1 / variance + list(self.reserved.values()).count(name) / NOISE_SD**2)
        return log_independent(abs(self.sign * mean - rival), pending_variance, NOISE_SD**2)

    @invariant()
    def the_service_agrees(self):
        advice = self.study.get()
        assert (advice["observation_count"], advice["remaining"]) == (len(self.counting), self._remaining())
        assert advice["revision"] >= self.revision
        self.revision = advice["revision"]
        for belief in self.study.beliefs():
            assert (belief["mean"], belief["sd"] ** 2) == pytest.approx(self._posterior(belief["target"]))
        best = max((self.sign * self._posterior(name)[0] for name in self._open()), default=-math.inf)
        assert (self.sign * advice["best"]["mean"] if advice["best"] else -math.inf) == pytest.approx(best)
        assert (advice["stop"] is None) == (len(self._open()) > 1 and self._remaining() > 0)
        if recommendation := advice["recommendation"]:
            largest = pytest.approx(max(map(self._log_gain, self._open())))
            assert (recommendation["log_knowledge_gradient"], self._log_gain(recommendation["target"])) == (
                largest,
            ) * 2

    def teardown(self):
        if hasattr(self, "id"):
            assert [one["id"] for one in self.study.log() if not one["retracted"]] == list(self.counting)
            assert [one["id"] for one in self.study.get("reservations")["items"]] == list(self.reserved)


def test_any_mix_of_operations(workers):
    seeded = settings(
        max_examples=10,
        stateful_step_count=30,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Lab(workers), settings=seeded)
