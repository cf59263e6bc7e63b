"""Alternatives with features: a Gaussian-process prior that is fixed, learned, or some of each."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.engine.beliefs.base import Belief
from app.engine.beliefs.conditioned import ConditionedBelief, NormalPrior, Readings
from app.engine.beliefs.covariance import DenseCovariance
from app.engine.evidence.tallies import Contradiction, Tallies
from app.engine.gp.belief import BlankBelief, LearnedBelief
from app.engine.gp.design import Design, Start
from app.engine.gp.features import FeatureSpace
from app.engine.gp.hyperparameters import fixed_settings, sample_settings
from app.engine.gp.kernels import NOISE_VARIANCE, KernelSettings
from app.engine.gp.posterior import Posterior
from app.engine.gp.prior import Block, Evidence, Prior
from app.engine.models.base import ListedModel, Traits
from app.engine.numerics.ties import TOLERANCE, Ties, priorities
from app.engine.problems.selection import Selection
from app.engine.types import Floats, Keys, Notice

__all__ = ["GaussianProcessModel", "KernelSettings"]

# A fixed prior over this many targets is held as a matrix, and its KG is exact.
EXACT_LIMIT = 4_000
_MOST_SETTINGS = 8
# About how many multiplications a step may spend on averaging over settings.
_WORK = 2e9
# Without replicates, noise is told from signal once this many targets are measured.
_ENOUGH_FOR_NOISE = 12

_STAND_IN_NOISE = Notice(
    "stand_in_noise",
    "The noise is not known yet, so a stand-in is used. Post replicates that differ, or give noise_sd.",
)


class GaussianProcessModel(ListedModel):
    most_measured = 4_000

    def __init__(
        self,
        *,
        features: Mapping[str, Sequence[float] | Sequence[str]],
        kernel: KernelSettings,
        prior_mean: Floats,
        prior_sd: Floats,
        noise_variance: Floats,
        keys: Keys,
        seed: int,
    ) -> None:
        """The arrays have one entry per alternative, NaN where it is to be learned."""
        space = FeatureSpace(features or {"": [0.0] * len(keys)}, kernel.length_scales)
        sd = prior_sd if kernel.sd is None else np.where(np.isnan(prior_sd), kernel.sd, prior_sd)
        learns_scales = bool(space.is_learned.any()) or not kernel.length_scales
        self.prior = Prior(
            space,
            kernel.type,
            prior_mean,
            sd,
            noise_variance,
            has_own_terms=learns_scales,
            has_main_effects=bool(space.is_label.any()) and not (kernel.type or kernel.length_scales),
            ranks=priorities(keys, seed),
            seed=seed,
        )
        learns_noise = bool(np.isnan(noise_variance).any())
        self._is_proper = not (np.isnan(prior_mean).any() or np.isnan(sd).any())
        self._learns_kernel = learns_scales or bool(np.isnan(sd).any())
        traits = Traits(
            len(keys), learned_prior=self._learns_kernel, learned_noise="shared" if learns_noise else None
        )
        super().__init__(traits, Selection(Ties(keys, seed)), keys, noise_variance)
        self._design = Design(space, prior_mean)
        self._matrix_prior = None
        if self._is_proper and not (learns_scales or learns_noise) and len(keys) <= EXACT_LIMIT:
            self._matrix_prior = NormalPrior(prior_mean, DenseCovariance(self._fixed_matrix()))

    def _fixed_matrix(self) -> Floats:
        everything, settings = np.arange(len(self.keys)), fixed_settings(self.prior)
        matrix = np.empty((len(everything), len(everything)))
        for rows in np.array_split(everything, 1 + len(everything) // 16):
            matrix[rows] = Block(self.prior, 1.0, rows, everything).covariance(settings)[0]
        return matrix

    def believe(self, tallies: Tallies) -> Belief:
        prior = self.prior
        if self._matrix_prior is not None:
            readings = Readings(tallies.positions, *tallies.pooled())
            return ConditionedBelief(self._matrix_prior, readings, self.noise_variance)
        evidence = Evidence.of(prior, tallies)
        has_scale = evidence.varies or not np.isnan(prior.sd).any()
        blank = not len(tallies) and not self._is_proper
        progress = Start(self._design, tallies.positions, has_scale and not blank, prior.has_own_terms)
        warnings = (_STAND_IN_NOISE,) if self._noise_is_stand_in(evidence) else ()
        if blank:
            variance = np.where(np.isnan(prior.mean + prior.sd), np.inf, prior.sd**2)
            return BlankBelief(prior.mean, variance, self.noise_variance, progress, warnings)
        settings = self._settings(evidence)
        posterior = Posterior(prior, evidence, settings)
        exact = tallies.column("exact_count") > 0
        posterior.mean[tallies.positions[exact]] = tallies.column("exact_value")[exact]
        posterior.variance[tallies.positions[exact]] = 0.0
        learned_noise = float(settings[:, NOISE_VARIANCE].mean()) * evidence.scale**2
        noise_variance = np.where(np.isnan(self.noise_variance), learned_noise, self.noise_variance)
        return LearnedBelief(prior, evidence, posterior, noise_variance, progress, warnings)

    def _settings(self, evidence: Evidence) -> Floats:
        if not (self._learns_kernel or self.traits.learned_noise):
            return fixed_settings(self.prior)
        rows = len(evidence.positions)
        work = max(rows, 1) * (rows + 200) * (len(self.keys) + rows)
        return sample_settings(self.prior, evidence, int(np.clip(_WORK / work, 1, _MOST_SETTINGS)))

    def _noise_is_stand_in(self, evidence: Evidence) -> bool:
        if self.traits.learned_noise is None:
            return False
        if evidence.freedom and not evidence.spread:
            return True
        enough = evidence.freedom >= 2 or np.count_nonzero(evidence.noise_share) >= _ENOUGH_FOR_NOISE
        return not (enough and evidence.varies)

    def check(self, tallies: Tallies) -> None:
        """Distinct features allow any values, so only certain targets and duplicate rows can contradict."""
        prior, exact = self.prior, tallies.column("exact_count") > 0
        first_seen: dict[bytes, tuple[float, float]] = {}
        for position, value in zip(
            tallies.positions[exact], tallies.column("exact_value")[exact], strict=True
        ):
            mean, sd = float(prior.mean[position]), float(prior.sd[position])
            expected = mean if sd == 0 else np.nan
            if sd != 0 and not prior.has_own_terms:
                expected = _implied_by_twin(first_seen, prior, int(position), float(value))
            if abs(value - expected) > TOLERANCE * max(abs(value), abs(expected), abs(np.nan_to_num(mean))):
                raise Contradiction(float(expected), int(position))

    @property
    def nbytes(self) -> int:
        # The prior, its root for sampling, and one recent posterior.
        matrices = 0 if self._matrix_prior is None else 3 * 8 * len(self.keys) ** 2
        return matrices + self.prior.space.nbytes + self._design.nbytes + 64 * len(self.keys)


def _implied_by_twin(
    first_seen: dict[bytes, tuple[float, float]], prior: Prior, position: int, value: float
) -> float:
    """The value that an earlier exact reading with the same features fixes for this target, else `value`."""
    mean, sd = float(prior.mean[position]), float(prior.sd[position])
    # An unknown mean or sd cancels only between twins that share it.
    unknown = np.array([np.isnan(mean), np.isnan(sd), np.nan_to_num(sd) if np.isnan(mean) else 0.0])
    mean, sd = float(np.nan_to_num(mean)), float(np.nan_to_num(sd, nan=1.0))
    key = prior.space.levels[:, position].tobytes() + unknown.tobytes()
    deviation, twin_sd = first_seen.setdefault(key, (value - mean, sd))
    return mean + deviation * (sd / twin_sd)
