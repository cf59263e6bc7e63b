"""Small searched studies."""

from app.engine.campaign import Campaign
from app.engine.factors.kinds import Range
from app.engine.factors.rules import Sum
from app.engine.models.features import SearchedModel
from app.engine.policies.auto import Auto
from app.engine.steering.plan import Plan
from app.engine.types import Combination


def parts(count, high=100, step=None):
    return [Range(f"part {each:03}", 0, high, step) for each in range(count)]


def total(count, equals):
    return Sum(dict.fromkeys(range(count), 1.0), equals, equals)


def searched(factors, *constraints, seed=0, budget=None, **given):
    model = SearchedModel(factors=factors, constraints=constraints, seed=seed, **given)
    return Campaign(model, Plan(seed=seed, budget=budget), Auto())


def told(study, rows, measure):
    for row in rows:
        study.tell(Combination(row), measure(row))
    return study


def open_values(knowledge):
    return knowledge.space.values(knowledge.points[knowledge.problem.candidates])


def best_of(study):
    return study.knowledge.target_at(study.knowledge.decision.choice[0]).levels
