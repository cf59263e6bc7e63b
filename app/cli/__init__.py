"""The `nextmeasure` command. Its modules import the engine only when they run, so that help is quick."""

import os
import sys
from typing import Annotated

import typer

from app import __version__
from app.cli.check import check
from app.cli.serve import migrate, serve
from app.cli.simulate import simulate
from app.errors import NextmeasureError

commands = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
commands.command()(serve)
commands.command()(migrate)
commands.command()(check)
commands.command()(simulate)


@commands.callback(invoke_without_command=True)
def nextmeasure(
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Says what to measure next when measurements are costly and noisy."""
    if version:
        typer.echo(__version__)
        raise typer.Exit


def main() -> None:
    # The matrices are small and requests run side by side, so more BLAS threads only get in the way.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    try:
        commands(prog_name="nextmeasure")
    except NextmeasureError as error:
        typer.echo(f"Error: {error.detail}", err=True)
        sys.exit(1)
