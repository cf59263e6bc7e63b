"""A batch that the study's policy chooses."""

from collections import Counter
from collections.abc import Iterator, Mapping

from app.engine.advice import Recommendation, advise, study_stop
from app.engine.batches.levels import part_of_one_level
from app.engine.batches.rules import BatchRules, NothingMatches
from app.engine.policies.base import Policy
from app.engine.steering.plan import Situation
from app.engine.steering.scope import Part, Scope
from app.engine.types import Stop, Target


def choose_batch(
    settled: Situation, policy: Policy, pending: Mapping[Target, int], count: int, rules: BatchRules
) -> Iterator[Recommendation | Stop]:
    """Up to `count` measurements, each chosen as if the earlier ones were under way. A stop ends it early."""
    part, taken = _part(settled, policy, pending, count, rules), Counter[Target]()
    for _ in range(count):
        used_up = tuple(target for target, times in taken.items() if times == rules.max_repeats)
        under_way = dict(sorted((taken + Counter(pending)).items()))
        step = advise(
            settled.knowledge,
            settled.traits,
            settled.plan,
            policy,
            settled.spent,
            under_way,
            Scope(part, used_up),
        )
        yield step
        if isinstance(step, Stop):
            return
        taken[step.target] += 1


def _part(
    settled: Situation, policy: Policy, pending: Mapping[Target, int], count: int, rules: BatchRules
) -> Part | None:
    if rules.space is None or not (rules.where.parts or rules.same):
        return None
    part, under_way = Part(settled.knowledge, rules.space, rules.where), sum(pending.values())
    if rules.where.parts and not len(part.candidates(part.knowledge)):
        raise NothingMatches
    if not rules.same or study_stop(settled, under_way) is not None:
        return part
    if settled.remaining is not None:
        count = min(count, settled.remaining - under_way)
    return part_of_one_level(part, settled, policy, pending, count, rules)
