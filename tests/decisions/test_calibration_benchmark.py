"""The calibration benchmark runs on every sort of trial, and counts what it says."""

import numpy as np
import pytest

from benchmarks.calibration.__main__ import claims, stops
from benchmarks.calibration.claims import Run
from benchmarks.calibration.families import MADE_UP, Published


@pytest.mark.parametrize("family", ["hits", "pairs-listed", "sums", "blend"])
def test_a_runs_claims_are_held_against_its_truth(family):
    run = Run(MADE_UP[family](0), 0, budget=9)
    assert run.finish().reason == "budget_spent"
    found = run.claims()
    assert found.regret == (run.trial.best - run.trial.truth(run.form.name(run.best))) / run.trial.sd >= 0
    assert found.claimed_regret > 0 and 0.5 < found.holds_untried <= 1


def test_a_published_table_is_replayed_with_its_members_and_failures(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        f"{member},{a},{b},{'' if (a, b) == ('a', 0) else 10 * (a == 'c') + b + rng.normal(0, 0.1)}"
        for member in "xy"
        for a in "abc"
        for b in range(4)
    ]
    (tmp_path / "table.csv").write_text("\n".join(["case,a,b,score", *rows]))
    table = Published("table.csv", "score", ("a",), ("b",), member="case")

    def family(seed):
        return table.trial(tmp_path, seed)

    assert family(0).best != family(1).best == pytest.approx(13, abs=0.3) and np.isnan(family(0).truth("0"))
    assert list(claims(family, range(2), [14]))[1] == "0.00"
    assert list(stops(family, range(2), [30], 0.3))[::2] == ["2 of 2", "0.00 ± 0.00"]
