"""The replay program drives a real server to the best row of a table."""

import itertools
import subprocess
import sys

import pytest

from tests.processes import ROOT, clean_environment


def _run(program, *arguments):
    command = [sys.executable, ROOT / "examples" / program, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True, env=clean_environment()).stdout


def _conditions():
    rows = itertools.product(["water", "oil"], [20, 40, 60])
    return "entry,solvent,temperature,yield\n" + "".join(
        f"{index},{solvent},{degrees},{degrees / 2 + 30 * (solvent == 'oil')}\n"
        for index, (solvent, degrees) in enumerate(rows)
    )


def _mixtures():
    rows = [row for row in itertools.product((0, 1), repeat=3) if row not in ((0, 0, 0), (0, 1, 0))]
    values = [20 + (10 * a - 18 * b + 9 * c) / (a + b + c) ** 0.5 for a, b, c in rows]
    return "a,b,c,rep1,rep2\n" + "".join(
        f"{a},{b},{c},{value - 0.5},{value + 0.5}\n" for (a, b, c), value in zip(rows, values, strict=True)
    )


@pytest.mark.parametrize(
    ("table", "form", "best"),
    [
        (_conditions(), [], "oil|60"),
        (_conditions(), ["--form", "correlated"], "oil|60"),
        (_mixtures(), [], "a + c"),
        (_mixtures(), ["--form", "listed", "--policy", "mckg"], "a + c"),
    ],
    ids=["features", "correlated", "generated", "listed"],
)
def test_a_table(server, tmp_path, table, form, best):
    (tmp_path / "table.csv").write_text(table)
    printed = _run(
        "replay.py", tmp_path / "table.csv", *form, "--noise-sd", 0.5, "--budget", 15, "--url", server.url
    )
    assert printed.startswith("seed 0: regret 0.00 after 15 steps")
    assert printed.endswith(f"chose {best}\n")


def test_a_graph_measured_exactly_ends_on_its_shortest_path(server, tmp_path):
    (tmp_path / "grid.csv").write_text(_run("grid_table.py", 16))
    printed = _run("replay.py", tmp_path / "grid.csv", "--url", server.url)
    assert float(printed.split()[3]) == 0
    assert printed.endswith("chose a path of 4 edges\n")
