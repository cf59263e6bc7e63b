import numpy as np
import pytest

from benchmarks.decisions.ours import nextmeasure
from benchmarks.decisions.peers import random_choice
from benchmarks.decisions.screens import Replay
from benchmarks.decisions.synthetic import FAMILIES
from benchmarks.decisions.tables import Table


def test_rows_with_equal_factors_are_replicates(tmp_path):
    (tmp_path / "screen.csv").write_text("salt,heat,out\na,1,2\nb,1,9\na,1.0,4\nb,1,7\n")
    screen = Table("screen.csv", ("salt",), ("heat",), "out", 0.0).read(tmp_path)
    assert screen.features == {"salt": ["a", "b"], "heat": [1.0, 1.0]}
    assert (screen.regret(0), screen.regret(1)) == (5, 0)
    replay = Replay(screen, 0)
    assert {replay.measure(0) for _ in range(20)} == {2, 4}


def test_tools_that_share_a_seed_meet_the_same_luck():
    screen = FAMILIES["noisy"].draw(0)
    one, other = Replay(screen, 5), Replay(screen, 5)
    one.measure(9)
    assert one.measure(3) == other.measure(3) != one.measure(3)


@pytest.mark.parametrize("family", ["additive", "smooth"])
def test_the_defaults_lose_far_less_than_random_choice(family):
    def regret(tool, runs):
        screens = map(FAMILIES[family].draw, range(runs))
        return np.mean([screen.regret(tool(screen, 40, seed)) for seed, screen in enumerate(screens)])

    assert regret(nextmeasure, 5) < regret(random_choice, 20) / 2
