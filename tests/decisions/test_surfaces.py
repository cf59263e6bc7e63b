import numpy as np
import pytest

from benchmarks.decisions.ours import nextmeasure_on_surface
from benchmarks.decisions.ranges import ratio
from benchmarks.decisions.surfaces import SURFACES


def test_the_top_of_a_surface_is_the_published_one():
    surface = next(one for one in map(SURFACES["hartmann"].draw, range(9)) if len(one.shape.columns) == 3)
    assert surface._top_and_sd[0] == pytest.approx(3.86278, abs=1e-4)


def test_a_study_gets_near_the_top_of_a_bowl():
    surface = SURFACES["bowl"].draw(0)
    assert 0 <= surface.regret(nextmeasure_on_surface(surface, 30, 0)) < 2


def test_the_ratio_is_to_the_better_peer_of_each_family():
    means = np.array([[1.0, 2, 9], [1, 20, 8]])
    assert ratio(np.repeat(means[:, :, None], 5, axis=2)) == pytest.approx((0.25, 0))
