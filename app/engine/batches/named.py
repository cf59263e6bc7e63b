"""A batch whose targets the user names. Only the budget can cut it short."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from app.engine.advice import Recommendation, budget_stop
from app.engine.steering.plan import Situation
from app.engine.types import Stop, Target

# It stands where a recommendation names its policy.
NAMED = "named"


def value_named(
    settled: Situation, pending: Mapping[Target, int], targets: Sequence[Target]
) -> Iterator[Recommendation | Stop]:
    """Each target in turn, valued as if the earlier ones were under way."""
    everything = sorted({*pending, *targets})
    known = settled.knowledge.including(everything)
    position_of = dict(zip(everything, known.positions_of(everything).tolist(), strict=True))
    under_way = Counter({position_of[target]: times for target, times in pending.items()})
    for target in targets:
        if (stop := budget_stop(settled, under_way.total())) is not None:
            yield stop
            return
        knowledge, position = known, position_of[target]
        if under_way:
            knowledge = known.believing(known.belief.with_pending(dict(sorted(under_way.items()))))
        # A belief that weighs only its leaders must weigh this target too.
        knowledge = knowledge.limited_to(np.intersect1d([position], known.problem.candidates, True))
        situation = Situation(knowledge, settled.traits, settled.plan, settled.spent + under_way.total())
        exact = knowledge.exact and situation.weighs_all
        yield Recommendation(target, NAMED, "The request named it.", exact, situation, position)
        under_way[position] += 1
