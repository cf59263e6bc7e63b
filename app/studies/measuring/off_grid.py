"""Results that were not measured at one of the study's own targets."""

from collections.abc import Sequence

from app.engine.types import Target
from app.errors import InvalidInput, shown
from app.schemas.advice import Notice
from app.schemas.observations import NewObservation
from app.studies.core.readings import Reading
from app.studies.definition.forms import Form

_MOST_NAMED = 5


def check_places(form: Form, pairs: Sequence[tuple[Reading, NewObservation]]) -> list[Notice]:
    """Refuse a result outside the space, and warn of those between levels.

    A historic result may lie anywhere. So may one that answers a reservation, which it is near: the study
    asked for it, though the instrument overshot or a constraint has changed since.
    """
    if form.factors is None:
        return []
    between: dict[Target, None] = {}
    outside: dict[Target, str] = {}
    faults = {target: form.outside(target) for target in {reading.target for reading, _ in pairs}}
    for reading, given in pairs:
        if (fault := faults[reading.target]) is None or given.reservation_id:
            between[reading.target] = None
        elif reading.historic:
            outside[reading.target] = fault.message
        else:
            field = f"{reading.at}target{fault.field if isinstance(given.target, dict) else ''}"
            remedy = "If it was measured all the same, send historic: true, or add it to the study first."
            raise InvalidInput.at(field, f"{fault.message} {remedy}", code="unknown_target")
    off_grid = [target for target in between if form.is_between(target)]
    return [*_off_grid(form, off_grid), *_outside_space(list(outside.values()))]


def _off_grid(form: Form, targets: Sequence[Target]) -> list[Notice]:
    if not targets:
        return []
    message = (
        f"{len(targets):,} target(s) lie off the factors' levels, and are recorded where they were measured: "
        f"{', '.join(shown(form.name(target)) for target in targets[:_MOST_NAMED])}. They inform the levels "
        "near them."
    )
    return [Notice(code="off_grid", message=message)]


def _outside_space(faults: Sequence[str]) -> list[Notice]:
    """A misspelt level of a historic result would else pass in silence."""
    if not faults:
        return []
    message = (
        f"{len(faults):,} historic target(s) lie outside the space. They inform the belief, and are never "
        f"recommended or chosen. {' '.join(list(dict.fromkeys(faults))[:_MOST_NAMED])}"
    )
    return [Notice(code="outside_space", message=message)]
