"""The yardsticks of benchmarks/outcomes, on cases that can be worked by hand."""

import numpy as np
import pytest

from benchmarks.outcomes import costs, failures


@pytest.fixture
def screen(tmp_path):
    (file := tmp_path / costs.FILE).parent.mkdir()
    rows = [
        f"K,{ligand},DMAc,0.1,90,{gain},{cost}"
        for ligand, gain, cost in zip("abcd", (40, 80, 30, 100), (1, 2, 3, 5), strict=True)
    ]
    file.write_text("\n".join(["base,ligand,solvent,concentration,temperature,yield,cost", *rows]))
    return costs.CostedScreen(tmp_path)


def test_hypervolume_and_regret(screen):
    whole = 40 * 1 + 80 * 3
    assert screen.hypervolume_missed([0, 1]) == 0
    assert screen.hypervolume_missed([2, 0]) == pytest.approx(100 * (1 - 40 * 4 / whole))
    assert [screen.regret(row, limit=2.5) for row in (1, 0, 3, None)] == [0, 40, 80, 80]


def test_a_study_of_a_tiny_screen_finds_its_front(screen):
    assert costs.front_missed(screen, "nextmeasure", 8, seed=0).tolist() == [0, 0]


def test_an_edges_best_succeeds_and_is_not_beaten():
    edge = failures.Edge(3)
    names = edge.definition["factors"]
    truths = [
        edge.truth(dict(zip(names, place, strict=True)))
        for place in np.random.default_rng(0).random((2_000, len(names)))
    ]
    made = [truth for truth in truths if truth is not None]
    assert 0.15 < 1 - len(made) / len(truths) < 0.6
    assert edge.best - 5 < max(made) <= edge.best
