"""Choosing the batch that a request for reservations asks for."""

from collections.abc import Iterator

from app.engine import advice as engine
from app.engine.batches.chosen import choose_batch
from app.engine.batches.named import value_named
from app.engine.batches.rules import BatchRules, NothingMatches
from app.engine.factors.rules import Where
from app.engine.steering.plan import Situation
from app.engine.types import Stop as EngineStop
from app.engine.types import Target
from app.errors import FieldError, InvalidInput, shown
from app.schemas.advice import Recommendation, Stop
from app.schemas.reservations import NewReservations
from app.studies.core.ids import now
from app.studies.core.state import State
from app.studies.definition.forms import Form
from app.studies.definition.forms.base import Given
from app.studies.definition.forms.factors import FactorForm
from app.studies.views.advice import shown_step

Picks = list[tuple[Target, Recommendation]]


def choose(state: State, wanted: NewReservations) -> tuple[Picks, Stop | None]:
    """The measurements, each chosen as if the earlier ones were under way, and why there are no more."""
    steps = _steps(state, wanted)
    picks: Picks = []
    while True:
        # Released after each step, so that a large batch does not hold up advice.
        with state.form.computing["advice"]:
            try:
                found = next(steps, None)
            except NothingMatches:
                raise _nothing_matches(wanted) from None
            step = None if found is None else shown_step(state, found)
        if step is None or isinstance(step, Stop):
            return picks, step
        picks.append(step)


def _steps(state: State, wanted: NewReservations) -> Iterator[engine.Recommendation | EngineStop]:
    form, pending = state.form, state.pending(now())
    with form.computing["advice"]:
        settled = Situation(state.knowledge, form.model.traits, state.plan, state.tallies.measurements)
    if wanted.targets is None:
        return choose_batch(settled, state.steering.policy, pending, wanted.count, _rules(form, wanted))
    _check_only_named(wanted, len(wanted.targets))
    targets = [_named(form, one, f"targets[{index}]") for index, one in enumerate(wanted.targets)]
    return value_named(settled, pending, targets)


def _rules(form: Form, wanted: NewReservations) -> BatchRules:
    if wanted.where is None and not wanted.same:
        return BatchRules(wanted.max_repeats)
    if not isinstance(form, FactorForm):
        field, given = ("same", wanted.same) if wanted.where is None else ("where", wanted.where)
        message = f"{shown(given)} names factors, and this study has none. Remove it, or give targets."
        raise InvalidInput.at(field, message)
    where = Where({}) if wanted.where is None else form.factors.where(wanted.where, "where")
    same = {form.factors.column(name, f"same[{index}]") for index, name in enumerate(wanted.same or [])}
    return BatchRules(wanted.max_repeats, form.space, where, tuple(sorted(same)))


def _check_only_named(wanted: NewReservations, count: int) -> None:
    for name in ("where", "same", "max_repeats"):
        if (given := getattr(wanted, name)) is not None:
            message = f"{shown(given)} steers the choice of targets, and targets names them. Remove one."
            raise InvalidInput.at(name, message)
    if "count" in wanted.model_fields_set and wanted.count != count:
        message = f"{wanted.count} differs from the {count} in targets. Leave it out."
        raise InvalidInput.at("count", message)


def _named(form: Form, given: Given, field: str) -> Target:
    """A retired target may be named, as a control is."""
    if form.is_offered(target := form.resolve(given, field)):
        return target
    fault = form.outside(target) or FieldError("", f"{shown(form.name(target))} lies between levels.")
    raise InvalidInput.at(field, f"{fault.message} Name one of the study's targets.", code="unknown_target")


def _nothing_matches(wanted: NewReservations) -> InvalidInput:
    message = (
        f"{shown(wanted.where)} matches no target that the constraints allow and that is not retired. "
        "Widen it, or restore targets."
    )
    return InvalidInput.at("where", message, code="unknown_target")
