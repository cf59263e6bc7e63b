"""Thompson sampling: measure what is best in one draw from the belief."""

from dataclasses import dataclass

from app.engine.policies.base import Policy
from app.engine.policies.baseline import best_part, drawn_winners
from app.engine.steering.plan import Situation
from app.engine.types import Pick


@dataclass(frozen=True)
class Thompson(Policy):
    name = "thompson"
    summary = (
        "Draws once from the belief and measures that draw's best choice; on a graph, its least certain edge."
    )

    def choose(self, situation: Situation) -> Pick:
        if situation.decision.is_limited and not situation.traits.paths:
            reason = "Of the targets that may be measured, it is the best in one random draw from the belief."
            return Pick(int(drawn_winners(situation, 1)[0]), reason)
        (choice,) = situation.knowledge.sampled_choices(situation.rng, 1)
        subject = "the least certain edge of the best path" if situation.traits.paths else "the best"
        return best_part(situation, choice, f"It is {subject} in one random draw from the belief.")
