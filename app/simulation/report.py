"""Results for people: a table for the terminal, a CSV file, and a plot of the curves."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from app.schemas.simulations import PolicyResult

_LINE_STYLES = ("-", "--")
_COLOURS = 10


def rows_of(results: Sequence[PolicyResult]) -> list[dict[str, str | float | None]]:
    """One row per policy, each with its paired difference from the first."""
    rows: list[dict[str, str | float | None]] = []
    for index, result in enumerate(results):
        paired = result.differences[0] if index else None
        rows.append(
            {
                "policy": result.label,
                "opportunity_cost": result.opportunity_cost,
                "standard_error": result.standard_error,
                "difference_from_first": paired.difference if paired else None,
                "difference_standard_error": paired.standard_error if paired else None,
                "probability_correct": result.probability_correct,
                "chosen_value": result.chosen_value,
                "distinct_targets": result.distinct_targets,
                "measurements": result.measurements,
                "measurement_cost": result.measurement_cost,
            }
        )
    return rows


def text_table(results: Sequence[PolicyResult]) -> str:
    lines = [
        ["policy", "opportunity cost", f"less {results[0].label}", "correct", "distinct", "measurements"]
    ]
    for index, result in enumerate(results):
        paired = result.differences[0] if index else None
        lines.append(
            [
                result.label,
                _with_error(result.opportunity_cost, result.standard_error),
                _with_error(paired.difference, paired.standard_error) if paired else "",
                f"{result.probability_correct:.1%}",
                f"{result.distinct_targets:.1f}",
                f"{result.measurements:.1f}",
            ]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in lines
    )


def _with_error(value: float | None, error: float | None) -> str:
    if value is None:
        return "no choice"
    return f"{value:.4g}" if error is None else f"{value:.4g} +- {error:.2g}"


def write_csv(results: Sequence[PolicyResult], path: Path) -> None:
    rows = rows_of(results)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def write_plot(
    results: Sequence[PolicyResult], path: Path, title: str, unit: str | None, *, cumulative: bool
) -> None:
    """Opportunity cost, in a band of two standard errors, and the chance of a correct choice."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    costs, chances = figure.subplots(1, 2, sharex=True)
    for index, result in enumerate(results):
        steps, cost, error, correct = np.array(
            [
                (at.measurements, at.opportunity_cost, at.standard_error, at.probability_correct)
                for at in result.curve
            ],
            dtype=float,
        ).T
        colour, style = f"C{index % _COLOURS}", _LINE_STYLES[index // _COLOURS % len(_LINE_STYLES)]
        costs.plot(steps, cost, style, color=colour, label=result.label)
        costs.fill_between(steps, cost - 2 * error, cost + 2 * error, color=colour, alpha=0.15, linewidth=0)
        chances.plot(steps, correct, style, color=colour)
    quantity = "Opportunity cost per trial" if cumulative else "Opportunity cost"
    # A dollar sign in the user's text is not the start of a formula.
    costs.set_ylabel(f"{quantity} ({unit})" if unit else quantity, parse_math=False)
    figure.suptitle(title, parse_math=False)
    costs.set_ylim(bottom=0)
    costs.legend(frameon=False)
    chances.set(ylabel="Correct choice", ylim=(0, 1.02))
    chances.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (costs, chances):
        axes.set_xlabel("Measurements")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=120)
