"""Studies whose model is wrong in one way. Each says whether the right warning, and no other, stands."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from app.engine.evidence.log import Entry
from benchmarks.checks.sound import Rng, listed, noisy, roads
from benchmarks.checks.studies import Watched


def slipped_point(rng: Rng, seed: int, *, others: int, apart: bool, **more: Any) -> bool:
    """`others` readings of each other target, and the three replicates in any order."""
    study, measure = Watched(listed(8, **more), seed), noisy(rng.uniform(2, 7, 8), 0.15, rng)
    study.post((place, measure(place)) for place in range(1, 8) for _ in range(others))
    replicates = [(0, value) for value in rng.permutation([4.1, 4.3, 41.0])]
    for request in [[one] for one in replicates] if apart else [replicates]:
        study.post(request)
    return [(one.code, one.observations) for one in study.misfits] == [("replicates_disagree", ("41",))]


def untried_arm(rng: Rng, seed: int, rate: float) -> bool:
    study = Watched(listed(3, outcome="binary"), seed)
    study.post((arm, [Entry(arm, rng.binomial(3000, rate) / 3000, 3000)]) for arm in range(2))
    return study.codes == ["prior_misfit"]


def moving_rates(rng: Rng, seed: int) -> bool:
    study = Watched(listed(2, outcome="binary"), seed)
    for rate in (0.02, 0.02, 0.04, 0.04):
        study.post((arm, [Entry(arm, rng.binomial(2000, rate) / 2000, 2000)]) for arm in range(2))
    return study.codes == ["moved"]


def noisy_strains(rng: Rng, seed: int, replicates: int) -> bool:
    study, is_live = Watched(listed(33, prior={"mean": 1, "sd": 3}), seed), np.arange(33) < 3
    measure = noisy(rng.normal(5, 0.5, 33) * is_live, 1.0 * is_live, rng)
    study.post((place, measure(place)) for place in range(33) for _ in range(replicates))
    return study.codes == ["noise_misfit"]


def other_noise(rng: Rng, seed: int, sd: float) -> bool:
    study, measure = Watched(listed(10, noise_sd=1), seed), noisy(rng.normal(0, 3, 10), sd, rng)
    for _ in range(3):
        study.post((place, measure(place)) for place in range(10))
    return study.codes == ["noise_misfit"]


def second_plate(rng: Rng, seed: int, controls: int, **more: Any) -> bool:
    study, measure = Watched(listed(21, **more), seed), noisy(rng.normal(5, 1, 21), 0.25, rng)
    for plate in range(2):
        wells = [0] * controls + list(range(1 + 10 * plate, 11 + 10 * plate))
        study.post((place, measure(place) + 2 * plate) for place in wells)
    return study.codes == ["moved"]


def drift(rng: Rng, seed: int, **more: Any) -> bool:
    """By 4 sds of the noise over 40 readings."""
    study, measure = Watched(listed(5, **more), seed), noisy(rng.normal(0, 2, 5), 1.0, rng)
    for step in range(40):
        study.post([(step % 5, measure(step % 5) + step / 10)])
    return study.codes == ["moved"]


def wrong_roads(rng: Rng, seed: int, factor: float = 1.0, shift: float = 0.0, width: float = 1.0) -> bool:
    """After the first eight recommendations."""
    definition, mean, sd = roads(rng)
    study = Watched(definition, seed).with_budget(8)
    study.run(noisy(factor * rng.normal(mean, width * sd) + shift, 1.0, rng))
    return study.codes == ["prior_misfit"]


FAULTS: dict[str, Callable[[Rng, int], bool]] = {
    "4.1, 4.3 and 41 in one request, stated noise": partial(
        slipped_point, others=1, apart=False, noise_sd=0.15
    ),
    "The same in three requests": partial(slipped_point, others=1, apart=True, noise_sd=0.15),
    "The same, learned noise, no other replicates": partial(slipped_point, others=1, apart=True),
    "The same, learned noise, others in pairs": partial(slipped_point, others=2, apart=True),
    "Two arms near 2% and an untried third": partial(untried_arm, rate=0.02),
    "Two arms near 98% and an untried third": partial(untried_arm, rate=0.98),
    "Two arms go from 2% to 4%": moving_rates,
    "3 noisy strains among 30 zeros, in pairs": partial(noisy_strains, replicates=2),
    "The same in threes": partial(noisy_strains, replicates=3),
    "Noise 3 times as stated, 30 readings": partial(other_noise, sd=3.0),
    "Noise a fifth as stated, 30 readings": partial(other_noise, sd=0.2),
    "A plate 8 sds higher, one control, stated noise": partial(second_plate, controls=1, noise_sd=0.25),
    "The same, 3 controls": partial(second_plate, controls=3, noise_sd=0.25),
    "The same, 3 controls, learned noise": partial(second_plate, controls=3),
    "A drift of 4 sds over 40 readings, stated noise": partial(drift, noise_sd=1),
    "The same, learned noise": drift,
    "Roads twice their prior, 8 readings": partial(wrong_roads, factor=2.0),
    "Roads 2 sds above their prior, 8 readings": partial(wrong_roads, shift=4.4),
    "Roads 4 times as scattered, 8 readings": partial(wrong_roads, width=4.0),
}
