"""Routes for simulations."""

from typing import Annotated

from fastapi import Path

from app.api.call import Call
from app.api.routing import Cursor, Limit, Routes, StudyId
from app.schemas.fields import Page
from app.schemas.simulations import NewSimulation, Simulation, SimulationSummary
from app.studies.planning import simulations

route = Routes("Simulations")

SimulationId = Annotated[str, Path(description="The simulation's id.")]

_OF_STUDY, _ONE = "/v1/studies/{study_id}/simulations", "/v1/simulations/{simulation_id}"
_EXAMPLES = {"Two policies": {"policies": ["auto", "explore"], "budget": 10, "replications": 200, "seed": 1}}


@route("POST", _OF_STUDY, status=202, body=NewSimulation, body_optional=True, examples=_EXAMPLES)
def start_simulation(call: Call, study_id: StudyId) -> Simulation:
    """Try policies on simulated measurements, from the study as it stands. Poll the job for its results."""
    wanted = call.given(NewSimulation) if call.content.strip() else NewSimulation()
    simulation = simulations.start(call.service, study_id, wanted, call.key())
    call.app.state.simulation_jobs.wake()
    return simulation


@route("GET", _OF_STUDY, role="read")
def list_simulations(
    call: Call, study_id: StudyId, limit: Limit = 100, cursor: Cursor = None
) -> Page[SimulationSummary]:
    """The study's simulations, newest first, without their results."""
    return simulations.simulation_page(call.service, study_id, cursor, limit)


@route("GET", _ONE, role="read")
def read_simulation(call: Call, simulation_id: SimulationId) -> Simulation:
    """Its progress, and its results once it is done."""
    return simulations.read(call.service, simulation_id)


@route("DELETE", _ONE)
def cancel_simulation(call: Call, simulation_id: SimulationId) -> Simulation:
    """Cancel it. One that has ended stays as it is."""
    return simulations.cancel(call.service, simulation_id)
