"""Starting, reading, listing and cancelling simulations."""

import json
from typing import Any

from app.errors import Conflict, InvalidInput, NotFound, shown
from app.schemas.fields import Page
from app.schemas.simulations import (
    MOST_STEPS,
    MOST_TARGET_STEPS,
    MOST_UNFINISHED_PER_STUDY,
    NewSimulation,
    Simulation,
    SimulationSummary,
)
from app.simulation.runner import Experiment
from app.simulation.totals import label_of
from app.store import simulations
from app.store.database import Transaction
from app.store.simulations import SimulationRow
from app.studies.core.idempotency import RequestKey, exactly_once, leave_receipt
from app.studies.core.ids import could_be_ours, new_id, now
from app.studies.core.paging import cut, id_in
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.planning.setup import Order, experiment_of, inputs_of, warnings_about


def start(
    service: Service, study_id: str, wanted: NewSimulation, key: RequestKey | None = None
) -> Simulation:
    """Queue a simulation of the study as it stands."""

    def act() -> Simulation:
        state = service.current(study_id)
        order = Order.of(state, wanted)
        with state.form.computing["simulation"]:
            summary = _checked_summary(state, order)
        row, inputs = (
            SimulationRow(new_id("j"), study_id, "queued", summary, 0, now()),
            inputs_of(state, order),
        )
        with service.database.write(lambda later: simulations.find(later, row.id) is not None) as transaction:
            service.require(transaction, study_id)
            service.database.allow_for(transaction, state.row.target_count)
            if (
                unfinished := simulations.count_unfinished(transaction, study_id)
            ) >= MOST_UNFINISHED_PER_STUDY:
                message = f"The study has {unfinished} unfinished simulations. Wait for one, or cancel one."
                raise Conflict(message, code="too_many_simulations")
            simulations.add(transaction, row, inputs)
            leave_receipt(transaction, key, study_id, row.id)
        return _simulation(row)

    return exactly_once(service, key, act, lambda simulation_id: read(service, simulation_id))


def _checked_summary(state: State, order: Order) -> str:
    experiment = experiment_of(state.settings, state.basis, order)
    _check_size(experiment)
    summary = {
        "budget": order.budget,
        "replications": order.replications,
        "seed": order.seed,
        "revision": state.row.revision,
        "policies": [label_of(policy) for policy in experiment.policies],
        "truths": "belief" if order.table is None else "table",
        "warnings": [notice.model_dump() for notice in warnings_about(experiment, state.basis)],
    }
    return json.dumps(summary)


def _check_size(experiment: Experiment) -> None:
    targets = experiment.subject.model.traits.size_of_step
    most = min(MOST_STEPS, MOST_TARGET_STEPS // targets)
    each = len(experiment.policies) * experiment.budget
    if (steps := each * experiment.replications) > most:
        field, remedy = ("replications", f"at most {most // each:,} replications")
        if each > most:
            field, remedy = "budget", "a smaller budget"
        message = (
            f"Policies x budget x replications is {steps:,}, and this study's limit is {most:,}. "
            f"Give {remedy}, or run `nextmeasure simulate`, which has no such limit."
        )
        raise InvalidInput.at(field, message, code="simulation_too_large")


def read(service: Service, simulation_id: str) -> Simulation:
    with service.database.read() as transaction:
        return _simulation(_found(transaction, simulation_id))


def cancel(service: Service, simulation_id: str) -> Simulation:
    with service.database.write() as transaction:
        simulations.cancel(transaction, _found(transaction, simulation_id).id, now())
        return _simulation(_found(transaction, simulation_id))


def owner_of(service: Service, simulation_id: str) -> str:
    """The id of the study that a simulation belongs to."""
    with service.database.read() as transaction:
        return _found(transaction, simulation_id).study_id


def simulation_page(
    service: Service, study_id: str, cursor: str | None, limit: int
) -> Page[SimulationSummary]:
    with service.reading(study_id) as (transaction, _):
        found = simulations.page(transaction, study_id, id_in(cursor), limit + 1)
    rows, next_cursor = cut(found, limit, lambda row: row.id)
    items = [SimulationSummary.model_validate(_fields(row)) for row in rows]
    return Page[SimulationSummary](items=items, next_cursor=next_cursor)


def _found(transaction: Transaction, simulation_id: str) -> SimulationRow:
    row = simulations.find(transaction, simulation_id) if could_be_ours(simulation_id) else None
    if row is None:
        raise NotFound(
            f"There is no simulation {shown(simulation_id)}. GET a study's simulations to list them."
        )
    return row


def _fields(row: SimulationRow) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads(row.summary)
    progress = row.replications_done / summary["replications"]
    return row._asdict() | summary | {"progress": progress, "error": row.error and json.loads(row.error)}


def _simulation(row: SimulationRow) -> Simulation:
    return Simulation.model_validate(_fields(row) | {"results": json.loads(row.results or "[]")})
