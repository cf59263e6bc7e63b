"""Exact readings are held against each other within a block only."""

import pytest

from app.engine.evidence.log import Entry, Log
from app.engine.evidence.readings import Runs
from app.engine.evidence.tallies import Contradiction, Tallies, Tally


def _check(*entries: Entry) -> None:
    tallies = Tallies().updated({entry.target: Tally(1) for entry in entries})
    Runs(tallies.with_log(Log().plus(entries))).readings("").check(1.0, "")


def test_exact_readings_may_differ_between_blocks_but_not_within_one():
    first, second = Entry(3, 1.0, noise_variance=0.0), Entry(3, 2.0, noise_variance=0.0, block="p2")
    _check(first, second, second._replace(target=4, value=7.0))
    with pytest.raises(Contradiction) as raised:
        _check(first, second, second._replace(value=1.0))
    assert (raised.value.target, raised.value.expected) == (3, 2.0)
