"""What a run gave: a number, a limit, named outcomes, or nothing. Checks each way of posting one."""

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from app.engine.evidence.log import ABOVE, BELOW
from app.errors import InvalidInput, shown
from app.schemas.observations import NewObservation
from app.schemas.outcomes import PastLimit
from app.studies.definition.forms import Form
from app.studies.definition.names import suggestion

SIDES = {BELOW: "below", ABOVE: "above"}

_ONE_OUTCOME = ("value", "values", "below", "above", "successes", "trials")
_FORMS = "Give one of value, values, successes with trials, below, above, or failed: true."


class Value(NamedTuple):
    """One outcome's number, or with a `side`, the limit that it lay past."""

    number: float
    side: int = 0

    def plain(self) -> float | dict[str, float]:
        """As requests, answers and the database write it."""
        return {SIDES[self.side]: self.number} if self.side else self.number


class Result(NamedTuple):
    """One run, or the mean of some. With no value and no outcomes, it failed."""

    # Where it stands in the request.
    field: str
    value: float = math.nan
    replicates: int = 1
    side: int = 0
    outcomes: Mapping[str, Value] | None = None


def outcomes_text(outcomes: Mapping[str, Value]) -> str:
    return json.dumps({name: value.plain() for name, value in outcomes.items()})


def outcomes_from(text: str) -> dict[str, Value]:
    return {
        name: _past(one.get("below"), one.get("above")) if isinstance(one, dict) else Value(one)
        for name, one in json.loads(text).items()
    }


def size_of(given: NewObservation) -> int:
    """How many entries of the log it makes."""
    if not given.outcomes:
        return len(given.values or "1")
    return max(len(one) if isinstance(one, list) else 1 for one in given.outcomes.values())


def results_of(form: Form, given: NewObservation, at: str) -> list[Result]:
    """One for each entry of the log. What does not fit the study's outcomes is refused."""
    if form.outcomes[0].name:
        _check_named(form, given, at)
    else:
        _check_unnamed(form, given, at)
    results = split(given, at)
    if form.outcomes[0].name:
        _check_binary_outcomes(form, given, results, at)
    elif form.outcomes[0].binary and not given.failed:
        for result in results:
            check_binary(
                Value(result.value, result.side), result.replicates, given.noise_sd, result.field, at
            )
    return results


def _check_unnamed(form: Form, given: NewObservation, at: str) -> None:
    if given.outcomes is not None:
        message = (
            f"{shown(list(given.outcomes))} names outcomes, and the study names none. "
            "Give value, or PATCH the study with outcomes first."
        )
        raise InvalidInput.at(f"{at}outcomes", message)
    if form.outcomes[0].binary:
        return
    if given.value is None and given.values is None and (given.successes, given.trials) != (None, None):
        raise InvalidInput.at(f"{at}successes", "Successes and trials are for binary studies. Give a value.")
    _refuse_truths(given.value, f"{at}value", "studies")
    _refuse_truths(given.values, f"{at}values", "studies")


def _check_named(form: Form, given: NewObservation, at: str) -> None:
    is_binary = {outcome.name: outcome.binary for outcome in form.outcomes}
    for field in _ONE_OUTCOME:
        if (value := getattr(given, field)) is not None:
            message = (
                f"{shown(value)} does not say which outcome it is of. Use outcomes, with {_names(form)}."
            )
            raise InvalidInput.at(f"{at}{field}", message)
    for name, one in (given.outcomes or {}).items():
        if name not in is_binary:
            message = (
                f"{shown(name)} is not an outcome of this study, which has {_names(form)}. "
                f"{suggestion(name, is_binary)}"
            )
            raise InvalidInput.at(f"{at}outcomes.{name}", message, code="unknown_outcome")
        if not is_binary[name]:
            _refuse_truths(one, f"{at}outcomes.{name}", "outcomes")
    if not given.failed and not _present(given):
        message = f"The result is missing. Give at least one of {_names(form)}, or failed: true."
        raise InvalidInput.at(f"{at}outcomes", message)


def _names(form: Form) -> str:
    return ", ".join(shown(outcome.name) for outcome in form.outcomes)


def _present(given: NewObservation) -> dict[str, Any]:
    return {name: one for name, one in (given.outcomes or {}).items() if one is not None}


def _refuse_truths(given: object, field: str, whose: str) -> None:
    if isinstance(given, bool):
        raise InvalidInput.at(field, f"{shown(given)} is for binary {whose}. Give a number.")
    if isinstance(given, list) and bool in (kinds := list(map(type, given))):
        _refuse_truths(given[kinds.index(bool)], f"{field}[{kinds.index(bool)}]", whose)


def _check_binary_outcomes(form: Form, given: NewObservation, results: list[Result], at: str) -> None:
    for name in (outcome.name for outcome in form.outcomes if outcome.binary):
        is_list = isinstance((given.outcomes or {}).get(name), list)
        for index, result in enumerate(results):
            if result.outcomes and name in result.outcomes:
                field = f"{at}outcomes.{name}{f'[{index}]' if is_list else ''}"
                remedy = "Give 0 or 1, or the share of count runs that succeeded."
                check_binary(result.outcomes[name], result.replicates, given.noise_sd, field, at, remedy)


def is_binary(value: Value, replicates: int) -> bool:
    successes = value.number * replicates
    return (
        not value.side and 0 <= value.number <= 1 and math.isclose(successes, round(successes), rel_tol=1e-9)
    )


def check_binary(
    value: Value,
    replicates: int,
    noise_sd: float | None,
    field: str,
    at: str,
    remedy: str = "Give 0 or 1, or successes and trials.",
) -> None:
    if noise_sd is not None:
        raise InvalidInput.at(f"{at}noise_sd", f"{noise_sd:g} does not apply to binary outcomes. Remove it.")
    if not is_binary(value, replicates):
        raise InvalidInput.at(field, f"{described(value)} is not a binary result. {remedy}")


def described(value: Value) -> str:
    return f"{SIDES[value.side].capitalize()} {value.number:g}" if value.side else f"{value.number:g}"


def split(given: NewObservation, at: str) -> list[Result]:
    """The results in an observation, whatever the study's outcomes are."""
    counts = given.successes is not None or given.trials is not None
    named = _present(given) if given.outcomes else None
    ways = (
        (given.value is not None)
        + (given.values is not None)
        + (given.below is not None)
        + (given.above is not None)
        + counts
        + bool(named)
    )
    if given.failed:
        return [_failure(given, at, has_result=ways > 0)]
    if ways > 1:
        field = "above" if ways == 2 and None not in (given.below, given.above) else "value"
        raise InvalidInput.at(f"{at}{field}", f"The result is given in more than one way. {_FORMS}")
    if named:
        return _runs(given, named, at)
    if given.value is not None:
        return [Result(f"{at}value", float(given.value), given.count or 1)]
    if given.count is not None:
        message = f"{given.count} counts the replicates behind a value. Give value, or remove it."
        raise InvalidInput.at(f"{at}count", message)
    if given.values is not None:
        return [Result(f"{at}values[{index}]", float(value)) for index, value in enumerate(given.values)]
    if counts:
        return [_share(given, at)]
    if not ways:
        raise InvalidInput.at(f"{at}value", f"The result is missing. {_FORMS}")
    limit, side = _past(given.below, given.above)
    return [Result(f"{at}{SIDES[side]}", limit, side=side)]


def _failure(given: NewObservation, at: str, *, has_result: bool) -> Result:
    if has_result:
        message = "true says that the run gave no result, yet one is given. Remove failed, or the result."
        raise InvalidInput.at(f"{at}failed", message)
    if given.count not in (None, 1):
        message = f"{given.count} counts the replicates behind a value. Post each failed run by itself."
        raise InvalidInput.at(f"{at}count", message)
    if given.noise_sd is not None:
        message = f"{given.noise_sd:g} does not apply to a run that failed. Remove it."
        raise InvalidInput.at(f"{at}noise_sd", message)
    return Result(f"{at}failed")


def _share(given: NewObservation, at: str) -> Result:
    if given.successes is None or given.trials is None:
        missing = "successes" if given.successes is None else "trials"
        raise InvalidInput.at(f"{at}{missing}", f"{missing!r} is missing. Give both successes and trials.")
    if given.successes > given.trials:
        message = f"{given.successes} is more than the {given.trials} trials. Give at most that many."
        raise InvalidInput.at(f"{at}successes", message)
    return Result(f"{at}successes", given.successes / given.trials, given.trials)


def _runs(given: NewObservation, named: Mapping[str, Any], at: str) -> list[Result]:
    """The first run has the first replicate of each outcome, and so on."""
    if given.noise_sd is not None and len(named) > 1:
        message = (
            f"{given.noise_sd:g} does not say which of {shown(list(named))} it is of. "
            "Give noise_sd in the study's outcomes, and remove it here."
        )
        raise InvalidInput.at(f"{at}noise_sd", message)
    runs: list[dict[str, Value]] = [{} for _ in range(size_of(given))]
    for name, one in named.items():
        if given.count not in (None, 1) and isinstance(one, list | PastLimit):
            message = (
                f"{given.count} counts the replicates behind a mean, and {shown(name)} is none. Remove it."
            )
            raise InvalidInput.at(f"{at}count", message)
        if not isinstance(one, PastLimit):
            for run, number in zip(runs, one if isinstance(one, list) else [one], strict=False):
                run[name] = Value(float(number))
        elif (one.below is None) == (one.above is None):
            message = f"{shown(one.model_dump())} is not one limit. Give either below or above."
            raise InvalidInput.at(f"{at}outcomes.{name}", message)
        else:
            runs[0][name] = _past(one.below, one.above)
    return [Result(f"{at}outcomes", replicates=given.count or 1, outcomes=run) for run in runs]


def _past(below: float | None, above: float | None) -> Value:
    return Value(above or 0.0, ABOVE) if below is None else Value(below, BELOW)
