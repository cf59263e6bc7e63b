"""`nextmeasure simulate`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.errors import InvalidInput, SetupError, shown
from app.settings import Settings, load_settings

if TYPE_CHECKING:
    from app.schemas.advice import Notice
    from app.schemas.simulations import PolicyResult
    from app.simulation.runner import Experiment
    from app.studies.core.state import State

_POLICIES = "Policies to compare, such as kg,explore or mckg:samples=10. By default the study's own."
_BUDGET = "Further measurements in each replication. By default what the study has left."
_REPLAY = "A table of results (CSV or xlsx) to use as the truth, in place of draws from the belief."


def simulate(
    study: Annotated[str, typer.Argument(help="A definition or an export as a JSON file, or a study's id.")],
    policies: Annotated[list[str] | None, typer.Option("--policies", "--policy", help=_POLICIES)] = None,
    budget: Annotated[int | None, typer.Option(help=_BUDGET)] = None,
    replications: Annotated[int, typer.Option(help="How many truths each policy meets.")] = 200,
    seed: Annotated[int | None, typer.Option(help="Fixes the figures. By default the study's, or 0.")] = None,
    replay: Annotated[Path | None, typer.Option(exists=True, dir_okay=False, help=_REPLAY)] = None,
    value_column: Annotated[list[str] | None, typer.Option(help="The table's column of results.")] = None,
    noise_sd: Annotated[float, typer.Option(help="Normal noise to add to the table's results.")] = 0,
    out: Annotated[Path, typer.Option(help="Writes OUT.csv, OUT.png and OUT.json.")] = Path("simulation"),
    processes: Annotated[int | None, typer.Option(min=1, help="By default one for each core.")] = None,
) -> None:
    """Compare policies on simulated measurements, and write a table and a plot."""
    from app.studies.planning.files import state_of

    settings = load_settings()
    if replay is None and (noise_sd or value_column):
        raise SetupError("--noise-sd and --value-column describe a table. Give it with --replay.")
    request: dict[str, Any] = {
        "policies": _choices(policies or []) or None,
        "budget": budget,
        "replications": replications,
        "seed": seed,
    }
    try:
        _check_output(out, [Path(study), *([replay] if replay else [])])
        state = state_of(study, settings)
        if replay is not None:
            request["replay"] = {
                "observations": _observations(replay, state, value_column),
                "noise_sd": noise_sd,
            }
        experiment = _experiment(state, request)
        _write(_run(experiment, settings, processes), experiment, state, out)
    except OSError as error:
        raise SetupError(
            f"{error.filename or 'A file'} cannot be used: {error.strerror}. Check its path and permissions."
        ) from error


def _choices(options: list[str]) -> list[dict[str, Any]]:
    """From `kg,mckg:samples=10` to the API's own form."""
    choices = []
    for text in ",".join(options).split(",") if options else []:
        name, *parameters = text.strip().split(":")
        try:
            pairs = [parameter.split("=") for parameter in parameters]
            choices.append({key: float(value) for key, value in pairs} | {"name": name})
        except ValueError:
            message = f"{shown(text)} cannot be read. Write a policy with parameters as mckg:samples=10."
            raise InvalidInput.at("--policies", message) from None
    return choices


def _outputs(out: Path) -> list[Path]:
    return [Path(f"{out}.{suffix}") for suffix in ("csv", "png", "json")]


def _check_output(out: Path, inputs: list[Path]) -> None:
    """Refuse an unusable output path before the run, which may take hours."""
    for path in _outputs(out):
        if any(path.exists() and one.exists() and path.samefile(one) for one in inputs):
            raise SetupError(f"The results would overwrite {path}. Give another name with --out.")
        if not os.access(path if path.exists() else path.parent, os.W_OK) or path.is_dir():
            raise SetupError(f"{path} cannot be written. Give --out a name in a writable folder.")


def _observations(path: Path, state: "State", value_column: list[str] | None) -> list[Any]:
    from app.schemas.tables import TableOptions
    from app.schemas.validation import validated
    from app.studies.planning.files import results_in

    observations, warnings = results_in(
        path, state, validated(TableOptions, {"value_column": value_column or []})
    )
    _warn(warnings)
    return observations


def _experiment(state: "State", request: dict[str, Any]) -> "Experiment":
    from app.schemas.simulations import NewSimulation
    from app.schemas.validation import validated
    from app.studies.planning.setup import Order, experiment_from, inputs_of, warnings_about

    # By way of a job's inputs, so that the figures are the server's.
    experiment = experiment_from(inputs_of(state, Order.of(state, validated(NewSimulation, request))))
    _warn(warnings_about(experiment, state.basis))
    return experiment


def _warn(warnings: Iterable["Notice"]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning.message}", err=True)


def _run(experiment: "Experiment", settings: Settings, processes: int | None) -> list["PolicyResult"]:
    from tqdm import tqdm

    from app.simulation import executors

    executor = executors.executor_for(settings.dask_address, processes or settings.simulation_processes)
    with tqdm(total=experiment.replications, unit=" replications", miniters=0, mininterval=0.5) as bar:
        totals = executors.simulate(experiment, executor, lambda totals: bar.update(totals.count - bar.n))
    return totals.results(experiment)


def _write(results: list["PolicyResult"], experiment: "Experiment", state: "State", out: Path) -> None:
    from pydantic_core import to_json

    from app.simulation import report

    table, plot, document = _outputs(out)
    typer.echo(report.text_table(results))
    asked = {"budget": experiment.budget, "replications": experiment.replications, "seed": experiment.seed}
    document.write_bytes(to_json(asked | {"results": results}, indent=1))
    report.write_csv(results, table)
    title = f"{state.settings.name or 'Simulation'}: {experiment.replications:,} replications"
    report.write_plot(results, plot, title, state.settings.unit, cumulative=experiment.plan.cumulative)
    typer.echo(f"Wrote {table}, {plot} and {document}.", err=True)
