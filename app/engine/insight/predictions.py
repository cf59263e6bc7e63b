"""What is believed of each outcome at any targets, whether a step's knowledge covers them or not."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.engine.aims.outcome import Outcome
from app.engine.aims.valuation import Scaling
from app.engine.beliefs.base import Belief
from app.engine.models.base import Knowledge
from app.engine.models.contenders import SpaceKnowledge
from app.engine.models.learned.knowledge import LearnedKnowledge
from app.engine.models.learned.start import Start
from app.engine.models.outcomes.fits import Fit
from app.engine.models.outcomes.learned import JointParts
from app.engine.models.outcomes.strands import Strand
from app.engine.models.outcomes.worth import WorthBelief
from app.engine.models.stated.portfolios.belief import PortfolioBelief
from app.engine.models.stated.portfolios.knowledge import PortfolioKnowledge
from app.engine.numerics.ties import priorities
from app.engine.spaces.base import Contenders
from app.engine.types import Combination, Floats, Ints, Points, Target


class Placed(NamedTuple):
    """Some of the targets that were asked about, and their positions in a belief."""

    rows: Ints
    belief: Belief
    positions: Ints


class Predictions(NamedTuple):
    """In the user's units and signs. NaN or infinity where nothing is known."""

    # By the outcome's name, (4, targets): the mean, the sd, and the ends of the interval.
    outcomes: dict[str, Floats]
    # None where neither a failure nor a requirement is in question.
    feasible: Floats | None


def predict(knowledge: Knowledge, outcomes: Sequence[Outcome], targets: Sequence[Target]) -> Predictions:
    figures = {one.name: np.empty((4, len(targets))) for one in outcomes}
    feasible = None
    if knowledge.chance is not None:
        feasible = np.array([knowledge.chance[one] if isinstance(one, int) else 1.0 for one in targets])
    for rows, belief, positions in placed(knowledge, targets):
        for one in outcomes:
            strand = strand_of(belief, one)
            figures[one.name][:, rows] = [*strand.shown(positions), *strand.interval(positions)]
        if not isinstance(belief, WorthBelief):
            # A prior may state a mean and no sd.
            figures[outcomes[0].name][0, rows] = outcomes[0].sign * belief.mean[positions]
        elif (chances := belief.chances_feasible(positions)) is not None:
            feasible = np.ones(len(targets)) if feasible is None else feasible
            feasible[rows] = chances
    return Predictions(figures, feasible)


def placed(knowledge: Knowledge, targets: Sequence[Target]) -> Iterator[Placed]:
    """Those that the knowledge covers keep their very numbers. One more belief holds all the others."""
    if isinstance(knowledge, SpaceKnowledge):
        positions = knowledge.positions_of(targets)
    else:
        positions = np.array([-1 if isinstance(one, Combination) else one for one in targets], np.int64)
    if len(rows := np.flatnonzero(positions >= 0)):
        yield Placed(rows, knowledge.belief, positions[rows])
    if len(rows := np.flatnonzero(positions < 0)):
        wider = knowledge.off_list
        assert isinstance(wider, SpaceKnowledge)
        points = wider.space.points([targets[row] for row in rows.tolist()])
        yield Placed(rows, _belief_over(wider, points), np.arange(len(rows)))


def _belief_over(knowledge: Knowledge, points: Points) -> Belief:
    if isinstance(knowledge, PortfolioKnowledge):
        return PortfolioBelief(knowledge.inference, points, np.full(len(points), knowledge.stated_noise))
    assert isinstance(knowledge, LearnedKnowledge)
    return knowledge.parts.belief(Contenders(points))


def strand_of(belief: Belief, outcome: Outcome) -> Strand:
    """A belief about one plain outcome is its own strand."""
    if isinstance(belief, WorthBelief):
        return next(one for one in belief.strands if one.scaling.outcome.name == outcome.name)
    sign = outcome.sign
    return Strand(
        Scaling(Outcome()), sign * belief.mean, belief.variance, belief.noise_variance, belief, sign
    )


def strand_over(knowledge: Knowledge, outcome: Outcome, points: Points) -> Strand:
    """One outcome at any points of the study's space, with no work spent on the other outcomes."""
    knowledge = knowledge.off_list
    if not isinstance(knowledge, LearnedKnowledge) or (fit := fit_of(knowledge, outcome)) is None:
        return strand_of(_belief_over(knowledge, points), outcome)
    space = knowledge.space
    start = Start(space, points, knowledge.parts.measured, has_scale=True)
    return fit.strand(space, points, (priorities(space.keys(points), space.seed), start))


def fit_of(knowledge: LearnedKnowledge, outcome: Outcome) -> Fit | None:
    """None where the study has one plain outcome."""
    if not isinstance(knowledge.parts, JointParts):
        return None
    return next(fit for fit in knowledge.parts.fits if fit.scaling.outcome.name == outcome.name)
