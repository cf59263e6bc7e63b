"""A map of the beliefs over two features. Each cell shows the best target with those two levels."""

from collections.abc import Mapping
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from app.engine.evidence.tallies import Tallies
from app.engine.factors.kinds import Range
from app.engine.models.base import Knowledge
from app.engine.types import Floats, Ints, Level, Target
from app.errors import InvalidInput, shown
from app.schemas.picture import Feature, FeatureMap, MapAxis, MapCell
from app.studies.core.state import State
from app.studies.definition.factors.definitions import level_text
from app.studies.definition.forms.base import finite
from app.studies.definition.forms.factors import FactorForm, SearchedFactorForm
from app.studies.definition.listing import Column
from app.studies.definition.names import unknown

MOST_LABELS = 30
_MOST_LEVELS = 50
# Levels are sought among about this many cells of the table of features.
_SAMPLED_CELLS = 100_000
# A searched range with more steps than these is shown in bands, which this many further targets fill.
_MOST_STEPS, _BANDS, _MOST_FILLING = 16, 10, 1024


class _Axis(NamedTuple):
    labels: list[str]
    # Each alternative's place among the labels; -1 where its level is left out.
    places: Ints


def feature_map(
    state: State, form: FactorForm, next_target: Target | None, x: str | None, y: str | None
) -> FeatureMap:
    knowledge = _all_over(state.knowledge, form)
    columns = _columns(knowledge, form)
    # A search may find the recommendation only once it allows for open reservations.
    found = [] if next_target is None else knowledge.positions_of([next_target]).tolist()
    recommended = next((position for position in found if position >= 0), None)
    if not columns:
        return FeatureMap(
            features=[], x=MapAxis(feature=x or form.factors.names[0], labels=[]), y=None, cells=[]
        )
    features = _features(columns, len(knowledge.keys))
    x, y = _chosen(features, x, y)
    best = None if (choice := state.knowledge.decision.choice) is None else int(choice[0])
    score = np.nan_to_num(knowledge.belief.mean, nan=-np.inf)
    if best is not None:
        score[best] = np.inf  # it leads its cell even in a tie
    promise = score.copy()
    if recommended is not None:
        promise[recommended] = np.inf  # its level is never cut

    def axis(name: str) -> _Axis:
        factor = form.factors.engine[form.factors.column(name, "x")]
        if isinstance(form, SearchedFactorForm) and isinstance(factor, Range) and factor.count > _MOST_STEPS:
            return _bands(factor, columns[name])
        return _axis(columns[name], promise)

    across = axis(x)
    up = _Axis([""], np.zeros_like(across.places)) if y is None else axis(y)
    cell_of = np.where((across.places >= 0) & (up.places >= 0), across.places * MOST_LABELS + up.places, -1)
    return FeatureMap(
        features=features,
        x=MapAxis(feature=x, labels=across.labels),
        y=None if y is None else MapAxis(feature=y, labels=up.labels),
        cells=_cells(knowledge, state.tallies, form, cell_of, score, best, recommended),
    )


def _all_over(knowledge: Knowledge, form: FactorForm) -> Knowledge:
    """A search's contenders crowd around its tops, and would leave most cells empty."""
    if not isinstance(form, SearchedFactorForm):
        return knowledge
    space, rng = form.space, np.random.default_rng(0)
    count = min(_MOST_FILLING, _SAMPLED_CELLS // len(space.factors)) // max(len(space.open_regions), 1)
    samples = [space.points_at(region.sample(rng, count)) for region in space.open_regions]
    return knowledge.including([space.target(point) for sample in samples for point in sample])


def _columns(knowledge: Knowledge, form: FactorForm) -> Mapping[str, Column]:
    """Each feature's level at every position of the study's knowledge."""
    if len(knowledge.keys) == form.target_count == form.listing.size:
        return form.listing.features
    rows = (form.levels_of(knowledge.target_at(position)) for position in range(len(knowledge.keys)))
    return dict(zip(form.factors.names, zip(*rows, strict=True), strict=False))


def _cells(
    knowledge: Knowledge,
    tallies: Tallies,
    form: FactorForm,
    cell_of: Ints,
    score: Floats,
    best: int | None,
    recommended: int | None,
) -> list[MapCell]:
    belief, candidates = knowledge.belief, knowledge.problem.candidates
    ranked = candidates[np.argsort(-score[candidates], kind="stable")]
    cells, firsts = np.unique(cell_of[ranked], return_index=True)
    measured = knowledge.positions_of(tallies.targets)
    counts = np.bincount(cell_of[measured] + 1, tallies.column("measurements"), MOST_LABELS**2 + 1)
    means, sds = belief.estimates(ranked[firsts])
    return [
        MapCell(
            x=cell // MOST_LABELS,
            y=cell % MOST_LABELS,
            target=form.name(knowledge.target_at(leader)),
            mean=form.signed(mean),
            sd=finite(sd),
            count=int(counts[cell + 1]),
            best=leader == best,
            next=recommended is not None and bool(cell_of[recommended] == cell),
        )
        for cell, leader, mean, sd in zip(cells.tolist(), ranked[firsts].tolist(), means, sds, strict=True)
        if cell >= 0
    ]


def _features(columns: Mapping[str, Column], size: int) -> list[Feature]:
    # Scrambled, since an even stride through a grid may meet only one level of a factor.
    rows = np.sort(np.random.default_rng(0).permutation(size)[: _SAMPLED_CELLS // len(columns)]).tolist()
    return [
        Feature(name=name, levels=list(dict.fromkeys(map(column.__getitem__, rows)))[:_MOST_LEVELS])
        for name, column in columns.items()
    ]


def _chosen(features: list[Feature], x: str | None, y: str | None) -> tuple[str, str | None]:
    """The features that were asked for, and else those with the most levels."""
    names = [feature.name for feature in sorted(features, key=lambda feature: -len(feature.levels))]
    for axis, name in (("x", x), ("y", y)):
        if name is not None and name not in names:
            raise unknown(name, names, "a feature", axis)
    if y is not None and (x == y or len(names) == 1):
        raise InvalidInput.at("y", f"{shown(y)} is on the x axis. Name another feature, or remove it.")
    if x is None and y is None:
        # Long labels read better on the vertical axis.
        longest = {one.name: max(len(_label(level)) for level in one.levels) for one in features}
        names = sorted(names[:2], key=longest.__getitem__)
    spare = (name for name in names if name not in (x, y))
    return x or next(spare), y or next(spare, None)


def _axis(column: Column, promise: Floats) -> _Axis:
    levels = list(dict.fromkeys(column))
    numeric = not any(isinstance(level, str | bool) for level in levels)
    if numeric:
        levels.sort()
    places = np.fromiter(map(dict(zip(levels, count())).__getitem__, column), np.int64, len(column))
    if len(levels) <= MOST_LABELS:
        return _Axis([_label(level) for level in levels], places)
    if numeric:
        groups = np.array_split(np.arange(len(levels)), MOST_LABELS)
        labels = [" to ".join(dict.fromkeys(_label(levels[end]) for end in one[[0, -1]])) for one in groups]
        return _Axis(labels, np.repeat(np.arange(MOST_LABELS), list(map(len, groups)))[places])
    highest = np.full(len(levels), -np.inf)
    np.maximum.at(highest, places, promise)
    kept, renumbered = np.sort(np.argsort(-highest, kind="stable")[:MOST_LABELS]), np.full(len(levels), -1)
    renumbered[kept] = np.arange(MOST_LABELS)
    return _Axis([_label(levels[level]) for level in kept], renumbered[places])


def _bands(factor: Range, column: Column) -> _Axis:
    """Equally wide on the range's own scale. A result outside the range is left out."""
    edges, values = factor.nearest(factor.at(np.linspace(0, 1, _BANDS + 1))), np.array(column, np.float64)
    edges = np.unique(edges)
    places = np.searchsorted(edges[1:-1], values, side="right")
    labels = [f"{_label(low)} to {_label(high)}" for low, high in pairwise(edges.tolist())]
    return _Axis(labels, np.where(factor.covers(values), places, -1))


def _label(level: Level) -> str:
    return f"{level:.6g}" if isinstance(level, float) else level_text(level)
