"""Running means and standard errors, and the results that they give."""

import json
import math
from dataclasses import asdict, dataclass, field

import numpy as np

from app.engine.policies.base import Policy
from app.engine.types import Floats
from app.schemas.simulations import CurvePoint, Difference, PolicyResult
from app.simulation.runner import Experiment, Runs


@dataclass
class Totals:
    """Welford's sums over the first `count` replications.

    They are added one at a time and in order, so the figures do not depend on how the work was split.
    """

    count: int = 0
    sums: dict[str, Floats] = field(default_factory=dict)
    # Sums of squared deviations from the mean.
    spreads: dict[str, Floats] = field(default_factory=dict)

    def add(self, runs: Runs) -> None:
        """Take in the replications that follow those already held."""
        final = runs.cost[:, :, -1]
        parts = runs._asdict() | {"difference": final[:, :, None] - final[:, None, :]}
        for name, rows in parts.items():
            total = self.sums.setdefault(name, np.zeros(rows.shape[1:]))
            spread = self.spreads.setdefault(name, np.zeros(rows.shape[1:]))
            for count, row in enumerate(rows, self.count):
                if count:
                    spread += (row - total / count) ** 2 * (count / (count + 1))
                total += row
        self.count += len(final)

    def standard_errors(self, name: str) -> Floats:
        return np.sqrt(self.spreads[name] / (self.count * (self.count - 1) or math.nan))

    def dumps(self) -> str:
        """As text from which `loads` restores every bit."""
        return json.dumps([self.count, self.sums, self.spreads], default=np.ndarray.tolist)

    @classmethod
    def loads(cls, text: str) -> "Totals":
        count, *parts = json.loads(text)
        return cls(count, *({name: np.array(sums) for name, sums in part.items()} for part in parts))

    def results(self, experiment: Experiment) -> list[PolicyResult]:
        return [self._result(experiment, index) for index in range(len(experiment.policies))]

    def _result(self, experiment: Experiment, index: int) -> PolicyResult:
        policy = experiment.policies[index]
        mean = {name: sums[index] / self.count for name, sums in self.sums.items()}
        error = {name: self.standard_errors(name)[index] for name in self.sums}
        curve = [
            CurvePoint(
                measurements=measurements,
                opportunity_cost=_finite(mean["cost"][at]),
                standard_error=_finite(error["cost"][at]),
                probability_correct=mean["correct"][at],
            )
            for at, measurements in enumerate(experiment.points)
        ]
        differences = [
            Difference(
                against=label_of(other),
                difference=_finite(mean["difference"][at]),
                standard_error=_finite(error["difference"][at]),
            )
            for at, other in enumerate(experiment.policies)
            if at != index
        ]
        return PolicyResult(
            policy=policy.name,
            label=label_of(policy),
            opportunity_cost=curve[-1].opportunity_cost,
            standard_error=curve[-1].standard_error,
            probability_correct=curve[-1].probability_correct,
            probability_correct_standard_error=_finite(error["correct"][-1]),
            chosen_value=_finite(mean["value"]),
            distinct_targets=mean["distinct"],
            measurements=mean["measurements"],
            measurement_cost=mean["spending"],
            differences=differences,
            curve=curve,
        )


def label_of(policy: Policy) -> str:
    """Its name, with the parameters that differ from the defaults: `mckg(samples=10)`."""
    defaults = asdict(type(policy)())
    changed = [f"{name}={value:g}" for name, value in asdict(policy).items() if value != defaults[name]]
    return f"{policy.name}({', '.join(changed)})" if changed else policy.name


def _finite(value: float | Floats) -> float | None:
    return float(value) if math.isfinite(value) else None
