"""Turns a study and a simulation request into an experiment, by way of plain data that a job can store."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from app.engine.evidence.log import Entry, Log
from app.engine.evidence.tallies import Tallies, Tally
from app.engine.evidence.trail import Trail
from app.engine.models.outcomes.model import OutcomesModel
from app.engine.policies.registry import build_policy
from app.errors import FieldError, InvalidInput, shown
from app.schemas.advice import Notice
from app.schemas.observations import NewObservation
from app.schemas.settings import StudySettings
from app.schemas.simulations import MOST_BUDGET, NewSimulation, ReplayTable
from app.simulation.replay import Replay, within
from app.simulation.run_replay import RunReplay
from app.simulation.runner import Experiment
from app.simulation.truths import Subject, Truths, drawn
from app.store.simulations import InputsRow
from app.store.studies import EntriesRow
from app.studies.core.readings import Reading, entries_of, readings_of
from app.studies.core.state import Basis, State
from app.studies.definition.forms import Form, form_of
from app.studies.definition.listing import Listing
from app.studies.definition.rules import plan_of
from app.studies.measuring.off_grid import check_places


@dataclass(frozen=True)
class Order:
    """A request, with what it leaves open taken from the study."""

    policies: list[str | dict[str, Any]]
    budget: int
    replications: int
    seed: int
    # To replay: each target's scores with their numbers of replicates, and the noise to add.
    table: dict[str, list[tuple[float, int]]] | None
    noise_sd: float
    # In place of `table`, where scores cannot hold it: each target's runs, as entries without their target.
    runs: dict[str, list[list[tuple[Any, ...]]]] | None = None

    @classmethod
    def of(cls, state: State, wanted: NewSimulation) -> "Order":
        policies = wanted.policies or [state.settings.policy or "auto"]
        readings = [] if wanted.replay is None else _readings(state.form, wanted.replay)
        is_plain = all(one.is_summed for one in readings) and not _outcomes_model(state.form).is_joint
        return cls(
            [one if isinstance(one, str) else one.model_dump() for one in policies],
            wanted.budget or _budget_left(state),
            wanted.replications,
            state.form.seed if wanted.seed is None else wanted.seed,
            _table(state.form, readings) if readings and is_plain else None,
            0.0 if wanted.replay is None else wanted.replay.noise_sd,
            _runs(state.form, readings) if readings and not is_plain else None,
        )


def _budget_left(state: State) -> int:
    budget = state.settings.budget
    left = 0 if budget is None else max(budget - state.spent, 0)
    if not 0 < left <= MOST_BUDGET:
        fault = "has no budget" if budget is None else f"has {left:,} measurements left"
        message = (
            f"The study {fault}. Give the number of measurements to simulate, from 1 to {MOST_BUDGET:,}."
        )
        raise InvalidInput.at("budget", message)
    return left


def replayed(form: Form, observations: Sequence[NewObservation]) -> list[Reading]:
    """A whole screen may be the truth of a study with constraints. Its forbidden rows are never drawn."""
    pairs = readings_of(form, observations)
    for reading, given in pairs:
        if given.replaces is not None:
            message = f"{shown(given.replaces)} cannot be replaced in a table to replay. Remove replaces."
            raise InvalidInput.at(f"{reading.at}replaces", message)
    check_places(form, [pair for pair in pairs if not isinstance(pair[0].target, int)])
    return [reading for reading, _ in pairs]


def _outcomes_model(form: Form) -> OutcomesModel:
    return cast(OutcomesModel, form.model)


def _readings(form: Form, replay: ReplayTable) -> list[Reading]:
    if replay.noise_sd and sum(not one.binary for one in form.outcomes) > 1:
        message = (
            f"{replay.noise_sd:g} fits no two outcomes' units. Remove it, and add any noise to the table."
        )
        raise InvalidInput.at("replay.noise_sd", message)
    if replay.noise_sd and all(one.binary for one in form.outcomes):
        raise InvalidInput.at(
            "replay.noise_sd", f"{replay.noise_sd:g} does not apply to binary outcomes. Remove it."
        )
    try:
        return replayed(form, replay.observations)
    except InvalidInput as error:
        faults = [
            FieldError(f"replay.observations{field.removeprefix('body')}", text)
            for field, text in error.errors
        ]
        raise InvalidInput.of(faults, code=error.code) from None


def _runs(form: Form, readings: Sequence[Reading]) -> dict[str, list[list[tuple[Any, ...]]]]:
    runs = defaultdict(list)
    for reading in readings:
        runs[form.text(reading.target)].append([entry[1:] for entry in entries_of([reading])])
    return {target: sorted(own, key=repr) for target, own in runs.items()}


def _table(form: Form, readings: Sequence[Reading]) -> dict[str, list[tuple[float, int]]]:
    table = defaultdict(list)
    for reading in readings:
        table[form.text(reading.target)].append((form.sign * reading.value, reading.replicates))
    # Sorted, so that the order of the table's rows does not matter.
    return {target: sorted(pairs) for target, pairs in table.items()}


def inputs_of(state: State, order: Order) -> InputsRow:
    """A copy of the study and the request, from which any server can run the simulation."""
    form, entries = state.form, state.form.listing.to_row()
    document = {
        "order": vars(order),
        # The simulation's seed also breaks the model's ties, so that it alone fixes the figures.
        "settings": json.loads(state.row.settings) | {"seed": order.seed},
        "tallies": {form.text(target): state.tallies[target] for target in state.tallies.targets},
        "retired": sorted(state.basis.retired),
    }
    if (log := state.tallies.log) is not None:
        document["log"] = [(form.text(entry.target), *entry[1:]) for entry in log.entries()]
    elif (trail := state.tallies.trail) is not None and state.plan.stop_when.asks_confidence:
        document["trail"] = [(form.text(entry.target), *entry[1:]) for entry in trail.entries()]
    return InputsRow(json.dumps(document), entries.columns, entries.covariance)


def experiment_from(inputs: InputsRow) -> Experiment:
    document = json.loads(inputs.document)
    settings = StudySettings.model_validate(document["settings"])
    form = form_of(settings, Listing.from_row(EntriesRow(inputs.columns, None, inputs.covariance)))
    tallies = {form.from_text(text): Tally(*fields) for text, fields in document["tallies"].items()}
    held = Tallies().updated(tallies)
    rows = document.get("log", document.get("trail", ()))
    entries = [Entry(form.from_text(text), *fields) for text, *fields in rows]
    if "log" in document:
        held = held.with_log(Log().plus(entries))
    elif "trail" in document:
        held = held.with_trail(Trail().plus(entries))
    basis = Basis(form, held, frozenset(document["retired"]))
    return experiment_of(settings, basis, Order(**document["order"]))


def experiment_of(settings: StudySettings, basis: Basis, order: Order) -> Experiment:
    """The experiment to run. A request that does not fit the study is refused here."""
    form = basis.form
    subject = Subject(form.model, basis.tallies, basis.retired, form.sign)
    plan = replace(plan_of(settings), budget=subject.budget_after(order.budget))
    policies = tuple(
        build_policy(one, form.model.traits, plan, f"policies[{at}]") for at, one in enumerate(order.policies)
    )
    truths: Truths = drawn
    if order.table is not None:
        columns = {
            form.from_text(text): np.array(pairs, dtype=float).T for text, pairs in order.table.items()
        }
        truths = Replay(
            {target: (scores, counts) for target, (scores, counts) in columns.items()}, order.noise_sd
        )
        subject = within(subject, columns)
    if order.runs is not None:
        tabled = ((form.from_text(text), runs) for text, runs in order.runs.items())
        entries = {
            target: [[Entry(target, *fields) for fields in run] for run in runs] for target, runs in tabled
        }
        known, is_for_paths = _outcomes_model(form).known, form.model.traits.paths
        truths = replay = RunReplay(entries, form.outcomes, known, order.noise_sd, is_for_paths)
        subject = within(subject, replay.worths)
    experiment = Experiment(subject, plan, policies, order.budget, order.replications, order.seed, truths)
    experiment.check()
    return experiment


def warnings_about(experiment: Experiment, basis: Basis) -> list[Notice]:
    """Where the simulated world rests on a guess, or is smaller than the study."""
    knowledge = experiment.subject.knowledge
    if experiment.truths is drawn:
        return [Notice(**notice._asdict()) for notice in knowledge.belief.warnings]
    total = len(basis.knowledge.problem.candidates)
    if left_out := total - len(knowledge.problem.candidates):
        message = f"{left_out:,} of {total:,} targets are left out, for lack of results in the table."
        return [Notice(code="targets_left_out", message=message)]
    return []
