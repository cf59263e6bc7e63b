"""Alternatives with features or factors: listed, or too many to list."""

import json
import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import Any, cast

import numpy as np

from app.engine.factors.kinds import Categories
from app.engine.factors.rules import Retirements, Sum
from app.engine.lazy import lazy
from app.engine.models.features import GaussianProcessModel, KernelSettings, SearchedModel
from app.engine.numerics.ties import keys_for
from app.engine.spaces.factors.listed import ListedFactors
from app.engine.spaces.factors.searched import SearchedFactors
from app.engine.types import Combination, Floats, Level, Target
from app.errors import FieldError, InvalidInput, shown
from app.schemas.settings import Kernel, Prior, StudySettings
from app.studies.definition.factors import FactorSet
from app.studies.definition.factors.constraints import leaving_something, rules_of, written
from app.studies.definition.factors.definitions import check_one_type
from app.studies.definition.factors.factor_set import Levels
from app.studies.definition.factors.nearness import NEAR_A_LEVEL, SUM_SLACK, are_near
from app.studies.definition.forms import priors
from app.studies.definition.forms.base import Form, Given
from app.studies.definition.listing import Listing
from app.studies.definition.names import unknown


class FactorForm(Form):
    """Any combination of levels can hold a result, whether the study offers it or not."""

    factors: FactorSet
    space: ListedFactors | SearchedFactors

    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        self.factors, self._constraints = FactorSet(listing), settings.constraints or []
        self._rules = rules_of(self._constraints, self.factors)
        self.retirements = Retirements(
            tuple(
                (self.factors.where(rule["where"], f"retired_where[{index}].where"), rule["retired"])
                for index, rule in enumerate(listing.notes.rules)
            )
        )
        kernel = settings.kernel or Kernel()
        for name in kernel.length_scales or {}:
            if name not in self.factors.names:
                raise unknown(name, self.factors.names, "a feature", f"kernel.length_scales.{name}")
        self._kernel = KernelSettings(kernel.type, kernel.sd, kernel.length_scales or {})

    @abstractmethod
    def target_of(self, levels: Levels) -> Target:
        """For levels that the factor set has read."""

    def levels_of(self, target: Target) -> Levels:
        return cast(Combination, target).levels

    def features_of(self, target: Target) -> dict[str, Level]:
        return self.factors.features_of(self.levels_of(target))

    def about(self, target: Target) -> dict[str, Any]:
        return {"target": self.name(target), "features": self.features_of(target)}

    def name(self, target: Target) -> str:
        return self.factors.id_of(self.levels_of(target))

    def exported(self, target: Target) -> Given:
        """The id, unless that would not lead back to the target."""
        try:
            is_enough = isinstance(target, int) or self.resolve(self.name(target), "") == target
        except InvalidInput:
            is_enough = False
        return self.name(target) if is_enough else self.features_of(target)

    def text(self, target: Target) -> str:
        return target.text if isinstance(target, Combination) else str(target)

    def from_text(self, text: str) -> Target:
        return Combination(json.loads(text)) if text.startswith("[") else int(text)

    def has(self, text: str) -> bool:
        target = self.from_text(text)
        if isinstance(target, Combination):
            return len(target.levels) == len(self.factors.names)
        return cast(int, target) < self.listing.size

    def carried(self, earlier: Form, target: Target) -> Target:
        if isinstance(target, int) and not self.listing.notes.definitions:
            return target
        return self.of_earlier(cast(FactorForm, earlier).features_of(target))

    def of_earlier(self, features: Mapping[str, Level]) -> Target:
        """The target that these levels stand for, which may be from before a factor was added."""
        return self.target_of(self.factors.of_features(features, "target"))

    def is_near(self, posted: Target, reserved: Target) -> bool:
        if isinstance(posted, int) and isinstance(reserved, int):
            return posted == reserved
        return are_near(self.factors, self.levels_of(posted), self.levels_of(reserved))

    def outside(self, target: Target) -> FieldError | None:
        if self.is_offered(target):
            return None
        levels = self.levels_of(target)
        for column, level in enumerate(levels):
            if fault := self.factors.lacks(column, level):
                return FieldError(f".{self.factors.names[column]}", fault)
        values, is_as_set = self.factors.values(levels), self._has_own_digits(target)
        for index, rule in enumerate(self._rules):
            if not rule.allows(values, SUM_SLACK if is_as_set and isinstance(rule, Sum) else 0.0)[0]:
                return FieldError(
                    "", f"{shown(self.name(target))} breaks {written(self._constraints, index)}."
                )
        return None

    def _has_own_digits(self, target: Target) -> bool:
        """Whether its numbers may be those that an instrument really set, and not levels that were chosen."""
        return self.is_between(target) or any(math.isinf(factor.count) for factor in self.factors.engine)

    def is_between(self, target: Target) -> bool:
        if isinstance(target, int):
            return False
        return not all(self.factors.is_level(*pair) for pair in enumerate(self.levels_of(target)))


class ListedFeatures(FactorForm):
    space: ListedFactors

    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        for name, column in listing.features.items():
            check_one_type(column, partial(listing.at, key=f"features.{name}"))
        super().__init__(settings, listing)
        self._has_own_ids = "id" in listing.others
        rows = zip(listing.other("id"), *listing.features.values(), strict=True)
        self.ids = tuple(row[0] or self.factors.id_of(row[1:]) for row in rows)
        self.places = self._index(self.ids, "id", "Give each alternative its own id.")
        mean, sd = priors.modelled(
            settings, *(priors.prior_column(self, settings, name) for name in ("mean", "sd"))
        )
        # Ids that are made of levels change with their units. A stated prior still breaks ties by id.
        is_learned = settings.kernel is None and np.isnan(mean).all() and np.isnan(sd).all()
        with leaving_something(self._constraints):
            model = GaussianProcessModel(
                features=listing.features,
                kernel=self._kernel,
                prior_mean=mean,
                prior_sd=sd,
                noise_variance=priors.noise_variance(self, settings),
                keys=None if is_learned and not self._has_own_ids else keys_for(self.ids),
                seed=self.seed,
                aim=self.aim,
                factors=self.factors.engine,
                constraints=self._rules,
            )
        self.model, self.space = priors.with_costs(model, self, settings), model.space

    @property
    def target_count(self) -> int:
        return self.space.size

    @property
    def listed_values(self) -> Floats:
        return self.space.listed_values

    def resolve(self, given: Given, field: str) -> Target:
        if isinstance(given, dict):
            return self._with_features(given, field)
        if isinstance(given, str) and given in self.places:
            return self.places[given]
        # An id of the user's own may look like the level of a single feature.
        could_be_levels = isinstance(given, str) and ("|" in given or not self._has_own_ids)
        if not could_be_levels or (levels := self.factors.of_id(cast(str, given), field)) is None:
            raise unknown(given, self.places, "an alternative", field)
        return self._the_one_with(levels, field)

    def _with_features(self, given: Mapping[str, Level], field: str) -> Target:
        levels = self.factors.of_features(given, field)
        # Whole numbers too large for a float to tell apart are found as they are written.
        as_given = tuple(given.get(name) for name in self.factors.names)
        return self._the_one_with(cast(Levels, as_given) if as_given in self._by_levels else levels, field)

    def _the_one_with(self, levels: Levels, field: str) -> Target:
        if len(places := self._by_levels.get(levels, [])) > 1:
            twins = shown([self.ids[place] for place in places[:5]])
            raise InvalidInput.at(field, f"{twins} all have these features. Name one by its id.")
        return self.target_of(levels)

    def target_of(self, levels: Levels) -> Target:
        return self._by_levels[levels][0] if levels in self._by_levels else Combination(levels)

    @lazy
    def _by_levels(self) -> dict[Levels, list[int]]:
        places: dict[Levels, list[int]] = {}
        for place, row in enumerate(zip(*self.listing.features.values(), strict=True)):
            places.setdefault(row, []).append(place)
        return places

    def entry_place(self, given: Given, field: str) -> int:
        if isinstance(target := self.resolve(given, field), int):
            return target
        fault = self.outside(target) or FieldError("", f"{shown(self.name(target))} lies between levels.")
        raise InvalidInput.at(
            field, f"{fault.message} Name one of the study's targets.", code="unknown_target"
        )

    def levels_of(self, target: Target) -> Levels:
        if isinstance(target, int):
            return tuple(column[target] for column in self.listing.features.values())
        return super().levels_of(target)

    def name(self, target: Target) -> str:
        return self.ids[target] if isinstance(target, int) else super().name(target)

    def is_offered(self, target: Target) -> bool:
        return isinstance(target, int) and bool(self.space.is_allowed[target])

    def outside(self, target: Target) -> FieldError | None:
        if (fault := super().outside(target)) or isinstance(target, int) or self._lies_by_an_entry(target):
            return fault
        return FieldError("", f"No alternative has the combination {shown(self.features_of(target))}.")

    def _lies_by_an_entry(self, target: Target) -> bool:
        """Whether some entry has each of its levels, or for a number between levels a near one."""
        levels, entries = self.levels_of(target), self.listed_values
        for column, (factor, value) in enumerate(
            zip(self.factors.engine, self.factors.values(levels)[0], strict=True)
        ):
            reach = abs(factor.nearest(np.array([value]))[0] - value)
            if not isinstance(factor, Categories) and reach:
                reach = max(reach, NEAR_A_LEVEL * (factor.high - factor.low))
            entries = entries[np.abs(entries[:, column] - value) <= reach]
        return bool(len(entries))


class SearchedFactorForm(FactorForm):
    """It has no entries, so what is retired of it stands in the listing's notes."""

    space: SearchedFactors

    def __init__(self, settings: StudySettings, listing: Listing) -> None:
        super().__init__(settings, listing)
        # The targets that were retired or restored by name, against what the rules say of them.
        self.exceptions = {
            self.of_earlier(features): is_retired for features, is_retired in listing.notes.named
        }
        named = {tuple(self._values(one)[0].tolist()): state for one, state in self.exceptions.items()}
        prior = settings.prior if isinstance(settings.prior, Prior) else Prior()
        mean, sd = priors.modelled(settings, *np.array([[prior.mean], [prior.sd]], np.float64))
        with leaving_something(self._constraints):
            model = SearchedModel(
                factors=self.factors.engine,
                constraints=self._rules,
                retirements=Retirements(self.retirements.rules, named),
                kernel=self._kernel,
                prior_mean=float(mean[0]),
                prior_sd=float(sd[0]),
                noise_variance=math.nan if settings.noise_sd is None else settings.noise_sd**2,
                seed=self.seed,
                aim=self.aim,
            )
        self.model, self.space, model.cost = model, model.space, settings.measurement_cost

    def _values(self, target: Target) -> Floats:
        return self.factors.values(self.levels_of(target))

    def resolve(self, given: Given, field: str) -> Target:
        if isinstance(given, dict):
            return Combination(self.factors.of_features(given, field))
        if not isinstance(given, str) or (levels := self.factors.of_id(given, field)) is None:
            message = (
                f"{shown(given)} is not a target of this study. Give a level for each of "
                f"{shown(self.factors.names)}, joined by | or as an object."
            )
            raise InvalidInput.at(field, message, code="unknown_target")
        return Combination(levels)

    def target_of(self, levels: Levels) -> Target:
        return Combination(levels)

    def is_offered(self, target: Target) -> bool:
        return bool(self.space.region.allows(self._values(target))[0])

    def is_retired(self, target: Target, retired: frozenset[int]) -> bool:
        return bool(self.space.retirements.hold_back(self._values(target))[0])
