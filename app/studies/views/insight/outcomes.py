"""The outcome that a view is asked about."""

from app.engine.aims.outcome import Outcome
from app.errors import InvalidInput, shown
from app.studies.definition.forms import Form
from app.studies.definition.names import suggestion


def outcome_named(form: Form, name: str | None) -> Outcome:
    """By default the first with a goal."""
    if name is None:
        return next(one for one in form.outcomes if one.goal)
    if not form.outcomes[0].name:
        message = f"{shown(name)} names nothing: the study has one outcome, which has no name. Leave it out."
        raise InvalidInput.at("outcome", message, code="unknown_outcome")
    if name not in (named := {one.name: one for one in form.outcomes}):
        message = f"{shown(name)} is not an outcome of this study. {suggestion(name, named)}"
        raise InvalidInput.at("outcome", message, code="unknown_outcome")
    return named[name]
