"""One outcome's readings as the checks take them. In a long study, the older ones are summed up."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from app.engine.checks import scans
from app.engine.evidence.log import Log
from app.engine.evidence.readings import Readings
from app.engine.evidence.tallies import Tallies
from app.engine.evidence.trail import Trail
from app.engine.types import Bools, Floats, Ints

# A row is one reading, or SIZE readings of one target with their weighted mean for a VALUE. COUNT is the
# number of replicates behind it, NOISE the variance of one or NaN, and SCATTER their sum of squares about the
# mean.
VALUE, COUNT, SIZE, SCATTER, NOISE, TIME, ENTRY, SIDE, BLOCK = range(9)
_FROM_LOG = {VALUE: "value", COUNT: "replicates", NOISE: "noise_variance", TIME: "time"}

# Older readings are summed up over this many periods, but for so many at each end of a target's range.
_PERIODS, _EXTREMES = 6, 2


class Rows(NamedTuple):
    """In the order of time."""

    # Each row's place among the measured targets.
    cells: Ints
    table: Floats
    # The logs along which ENTRY counts.
    logs: Sequence[Log]

    def only(self, kept: Bools) -> "Rows":
        return Rows(self.cells[kept], np.compress(kept, self.table, axis=1), self.logs)

    def posted(self, row: int) -> tuple[str, float, float, float]:
        """Its id, value, replicates and side, before any scale or offset. Of several, the first's."""
        place, first = int(self.table[ENTRY, row]), self.logs[0]
        log, place = (first, place) if place < len(first) else (self.logs[1], place - len(first))
        value, count, side = (float(log.column(name)[place]) for name in ("value", "replicates", "side"))
        return log.labels[place], value, count, side


def _in_time(cells: Ints, table: Floats, logs: Sequence[Log]) -> Rows:
    times = table[TIME]
    if (times[1:] >= times[:-1]).all():
        return Rows(cells, table, logs)
    # Entries that were made from sums have no time. They count as one request, before all others.
    times[np.isnan(times)] = -np.inf
    order = times.argsort(kind="stable")
    return Rows(cells[order], table.take(order, axis=1), logs)


def of_readings(readings: Readings, log: Log) -> Rows:
    table = np.zeros((9, len(readings)))
    table[VALUE], table[COUNT], table[SIZE] = readings.values, readings.replicates, 1.0
    table[NOISE], table[TIME] = readings.noise_variance, log.column("time")[readings.entries]
    table[ENTRY], table[SIDE], table[BLOCK] = readings.entries, readings.sides, readings.blocks
    return _in_time(np.array(readings.rows), table, (log,))


def of_trail(trail: Trail, tallies: Tallies) -> Rows:
    older, newer = trail.older, trail.newer
    cells, table = _places(tallies, list(newer.places))[_cells(newer)], _table(newer, len(older))
    if len(older):
        # Kept with the log, which the following steps share.
        if (held := vars(older).get("_summed_up")) is None:
            targets = list(older.places)
            is_listed = all(isinstance(target, int) for target in targets)
            held = vars(older)["_summed_up"] = (
                np.array(targets) if is_listed else targets,
                *summed_up(older),
            )
        cells = np.concatenate([_places(tallies, held[0])[held[1]], cells])
        table = np.concatenate([held[2], table], axis=1)
    rows = _in_time(cells, table, (older, newer))
    # Only a damaged database has results of a target and no tally.
    return rows if cells.min(initial=0) >= 0 else rows.only(rows.cells >= 0)


def _cells(log: Log) -> Ints:
    return log.column("place").astype(np.int64)


def _table(log: Log, first: int) -> Floats:
    table = np.zeros((9, len(log)))
    for row, name in _FROM_LOG.items():
        table[row] = log.column(name)
    table[SIZE], table[ENTRY] = 1.0, np.arange(first, first + len(log))
    return table


def _places(tallies: Tallies, targets: Any) -> Ints:
    """Among the tallies' targets; -1 for one that is not."""
    if isinstance(tallies.targets[-1], int):
        wanted = np.asarray(targets)
        if wanted.dtype.kind == "i":
            places = np.minimum(tallies.positions.searchsorted(wanted), len(tallies) - 1)
            return np.where(tallies.positions[places] == wanted, places, -1)
    place_of = {target: place for place, target in enumerate(tallies.targets)}
    return np.array([place_of.get(target, -1) for target in targets], np.int64)


def summed_up(log: Log) -> tuple[Ints, Floats]:
    """A few rows for each target, which keep its mean, its scatter, its extremes and its course in time."""
    cells, table, _ = _in_time(_cells(log), _table(log, 0), ())
    noise = np.where(table[NOISE] > 0, table[NOISE], 1.0)
    # Readings that state their noise, or are exact, are summed apart from the others.
    cells_apart = 3 * cells + (table[NOISE] > 0) + 2 * (table[NOISE] == 0)
    weighed = np.array([table[VALUE], table[COUNT] / noise, table[SIZE], table[SCATTER]])
    sums = scans.cell_sums(cells_apart, weighed, 3 * len(log.places))
    table[TIME], periods = _periods(table[TIME], scans.shifts(cells_apart, weighed, table[TIME], sums, False))
    order = np.lexsort(((weighed[0] - sums[scans.MEAN, cells_apart]) * np.sqrt(weighed[1]), cells_apart))
    ranked, places = cells_apart[order], np.arange(len(order))
    from_end = np.minimum(
        places - ranked.searchsorted(ranked), ranked.searchsorted(ranked, "right") - 1 - places
    )
    keys = periods * len(sums[0]) + cells_apart
    keys[order[from_end < _EXTREMES]] = -1 - order[from_end < _EXTREMES]
    _, first, groups = np.unique(keys, return_index=True, return_inverse=True)
    weight, mean, scatter, freedom = scans.cell_sums(groups, weighed, len(first))
    summed = table.take(first, axis=1)
    summed[VALUE], summed[SIZE], summed[COUNT] = mean, freedom + 1, np.bincount(groups, table[COUNT])
    unit = summed[COUNT] / weight
    summed[NOISE], summed[SCATTER] = np.where(summed[NOISE] > 0, unit, summed[NOISE]), scatter * unit
    return _in_time(cells[first], summed, ())[:2]


def _periods(times: Floats, shifts: Floats) -> tuple[Floats, Ints]:
    """The start of each reading's period, and its number. They also divide where the readings shift most."""
    even = np.arange(_PERIODS) * len(times) // _PERIODS
    cuts = np.append(even, shifts[: scans.DRIFT, 2:]).astype(np.int64)
    starts = np.unique(times[cuts[cuts < len(times)]])
    periods = starts.searchsorted(times, "right") - 1
    return starts[periods], periods
