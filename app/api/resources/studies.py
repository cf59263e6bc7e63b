"""Routes that create, list, read, change, delete, export and import studies."""

from fastapi import Response
from pydantic_core import to_json

from app.api.call import Call
from app.api.examples import DEFINITIONS
from app.api.routing import Cursor, Limit, Order, Routes, StudyId
from app.schemas.advice import Study, StudySummary
from app.schemas.fields import Page
from app.schemas.managing.export import StudyExport
from app.schemas.settings import StudyChanges, StudyDefinition
from app.studies.managing import exports, lifecycle

route = Routes("Studies")


@route("POST", "/v1/studies", status=201, body=StudyDefinition, examples=DEFINITIONS)
def create_study(call: Call) -> Study:
    """Define what can be measured. The answer holds the first recommendation."""
    return lifecycle.create(call.service, call.given(StudyDefinition), call.key())


@route("GET", "/v1/studies")
def list_studies(
    call: Call, limit: Limit = 100, cursor: Cursor = None, order: Order = "oldest"
) -> Page[StudySummary]:
    """Summaries, with nothing computed."""
    return lifecycle.summaries(call.service, cursor, limit, newest_first=order == "newest")


@route("POST", "/v1/studies/import", status=201, body=StudyExport)
def import_study(call: Call) -> Study:
    """Make a new study from an export. Its observations and reservations keep their ids."""
    return exports.import_study(call.service, exports.read_export(call.data()), call.key())


@route("GET", "/v1/studies/{study_id}", role="read")
def read_study(call: Call, study_id: StudyId) -> Study:
    """The study's settings, and its advice."""
    return lifecycle.read(call.service, study_id)


@route("PATCH", "/v1/studies/{study_id}", body=StudyChanges, examples={"A larger budget": {"budget": 40}})
def change_study(call: Call, study_id: StudyId) -> Study:
    """Change settings, such as the budget, the goal or the constraints. No result is lost."""
    return lifecycle.change_settings(call.service, study_id, call.given(StudyChanges))


@route("DELETE", "/v1/studies/{study_id}", status=204)
def delete_study(call: Call, study_id: StudyId) -> None:
    """Remove the study and everything that belongs to it."""
    lifecycle.delete(call.service, study_id)


@route("GET", "/v1/studies/{study_id}/export", role="read", answer=StudyExport)
def export_study(call: Call, study_id: StudyId) -> Response:
    """The whole study as one document, without its tokens."""
    return Response(to_json(exports.export(call.service, study_id)), media_type="application/json")
