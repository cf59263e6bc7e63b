"""Constraints against exact arithmetic."""

import itertools

import numpy as np
import pytest

from app.engine.factors.rules import (
    Between,
    Forbid,
    Nonzero,
    NothingAllowed,
    Sum,
    Where,
    allowed_by,
    allowed_rows,
)

TENTHS = np.array(list(itertools.product(range(11), repeat=3)))


def test_rounding_in_floats_breaks_no_sum():
    allowed = Sum({0: 1, 1: 1, 2: 1}, 1, 1).allows(TENTHS / 10)
    assert (allowed == (TENTHS.sum(axis=1) == 10)).all()
    assert not ((TENTHS / 10).sum(axis=1) == 1)[allowed].all()


@pytest.mark.parametrize("seed", range(10))
def test_the_culprits_leave_nothing_and_none_can_be_spared(seed):
    rng, rules = np.random.default_rng(seed), [Nonzero((0, 1, 2), 1, 2)]
    while allowed_by(rules, TENTHS).any():
        column, other, bound = *rng.permutation(3)[:2].tolist(), float(rng.integers(3, 12))
        rules.append(
            Sum({column: 1, other: 1}, bound)
            if rng.random() < 0.5
            else Forbid(Where({column: Between(bound)}))
        )
    with pytest.raises(NothingAllowed) as caught:
        allowed_rows(rules, TENTHS)
    culprits = [rules[place] for place in caught.value.culprits]
    assert not allowed_by(culprits, TENTHS).any()
    for rest in itertools.combinations(culprits, len(culprits) - 1):
        assert allowed_by(rest, TENTHS).any()
