"""Priors, noise and costs from the entries and the study's defaults, and the models that kinds share."""

import numpy as np

from app.engine.beliefs.covariance import DenseCovariance
from app.engine.models.base import ListedModel, Model
from app.engine.models.stated.correlated import CorrelatedModel
from app.engine.models.stated.independent import IndependentModel
from app.engine.models.stated.pooled.numeric import PooledModel
from app.engine.models.stated.shared_noise import LearnedNoiseCorrelatedModel
from app.engine.models.stated.unknown_noise import UnknownNoiseModel
from app.engine.problems.base import Problem
from app.engine.types import Floats, Keys
from app.errors import InvalidInput
from app.schemas.settings import StudySettings
from app.studies.definition.forms.base import Form


def prior_column(form: Form, settings: StudySettings, name: str) -> Floats:
    """One of the prior's numbers for each entry, NaN where neither it nor `prior` gives one."""
    column = form.listing.number(name, getattr(settings.prior, name, None))
    # Where the prior is learned, so is how far off a mean may be. A value that is known stays so.
    return np.where(column == 0, 0.0, np.nan) if name == "sd" and settings.prior == "learned" else column


def mean_and_sd(form: Form, settings: StudySettings) -> tuple[Floats, Floats]:
    """Each entry's prior, in the user's sign. An entry has both numbers, or neither.

    Under a learned prior there are first guesses, and no sds.
    """
    mean, sd = prior_column(form, settings, "mean"), prior_column(form, settings, "sd")
    if settings.prior == "learned":
        return modelled(settings, mean, np.full(len(sd), np.nan))
    for place in np.flatnonzero(np.isnan(mean) != np.isnan(sd))[:1]:
        has, lacks, value = ("mean", "sd", mean[place]) if np.isnan(sd[place]) else ("sd", "mean", sd[place])
        message = f"The {has} {value:g} has no {lacks}. Give both, here or in prior, or give neither."
        raise InvalidInput.at(form.listing.at(place, lacks), message)
    return modelled(settings, mean, sd)


def modelled(settings: StudySettings, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """A prior on the scale on which the outcome is modelled. Its beliefs show these numbers again."""
    if settings.scale != "log":
        return mean, sd
    return np.log(mean), np.sqrt(np.log1p((sd / mean) ** 2))


def noise_variance(form: Form, settings: StudySettings) -> Floats:
    return form.listing.number("noise_sd", settings.noise_sd) ** 2


def with_costs(model: Model, form: Form, settings: StudySettings) -> Model:
    if settings.measurement_cost is not None or "measurement_cost" in form.listing.numbers:
        model.cost = form.listing.number("measurement_cost", settings.measurement_cost or 1.0)
    return model


def independent_model(form: Form, settings: StudySettings, problem: Problem, keys: Keys) -> ListedModel:
    mean, sd = mean_and_sd(form, settings)
    mean = form.aim.worth(mean)
    variance, noise = np.where(np.isnan(sd), np.inf, sd**2), noise_variance(form, settings)
    if not np.isnan(noise).any():
        return IndependentModel(
            mean=mean, variance=variance, noise_variance=noise, problem=problem, keys=keys
        )
    per_target = settings.noise_model == "per_target"
    return UnknownNoiseModel(
        mean=mean, variance=variance, noise_variance=noise, problem=problem, keys=keys, per_target=per_target
    )


def pooled_model(form: Form, settings: StudySettings, problem: Problem, keys: Keys) -> ListedModel:
    guess, sd = modelled(settings, form.listing.number("mean", None), form.listing.number("sd", None))
    for place in np.flatnonzero(np.isnan(guess) & (sd == 0))[:1]:
        message = "The sd 0 says that the value is known, and it has no mean. Give one, or remove the sd."
        raise InvalidInput.at(form.listing.at(place, "mean"), message)
    return PooledModel(
        guess=form.aim.worth(guess),
        sd=sd,
        noise_variance=noise_variance(form, settings),
        problem=problem,
        keys=keys,
        per_target=settings.noise_model == "per_target",
    )


def covariance_model(form: Form, settings: StudySettings, matrix: Floats, keys: Keys) -> ListedModel:
    mean, noise = prior_column(form, settings, "mean"), noise_variance(form, settings)
    for place in np.flatnonzero(np.isnan(mean))[:1]:
        message = "It is missing, and a covariance needs every mean. Give it here, or in prior."
        raise InvalidInput.at(form.listing.at(place, "mean"), message)
    if settings.scale == "log":
        sd = np.sqrt(matrix.diagonal())
        mean, modelled_sd = modelled(settings, mean, sd)
        factor = modelled_sd / np.where(sd > 0, sd, 1.0)
        matrix = matrix * np.outer(factor, factor)
    mean = form.sign * mean
    model = LearnedNoiseCorrelatedModel if np.isnan(noise).any() else CorrelatedModel
    return model(
        mean=mean, covariance=DenseCovariance(matrix), noise_variance=noise, keys=keys, seed=form.seed
    )
