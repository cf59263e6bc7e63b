"""Routes for drawing a study."""

from typing import Annotated

from fastapi import Query

from app.api.call import Call
from app.api.routing import Routes, StudyId
from app.schemas.picture import Picture, Progress
from app.studies.views.pictures import picture, progress

route = Routes("Pictures")

_Axis = Annotated[str | None, Query(description="The map's feature on this axis; by default a varied one.")]


@route("GET", "/v1/studies/{study_id}/picture", role="read")
def read_picture(call: Call, study_id: StudyId, x: _Axis = None, y: _Axis = None) -> Picture:
    """A graph's nodes and edges, the effects of a portfolio's items, or a map over two features."""
    return picture.picture_of(call.service, study_id, x, y)


@route("GET", "/v1/studies/{study_id}/progress", role="read")
def read_progress(call: Call, study_id: StudyId) -> Progress:
    """The best choice at moments along the log. The costlier a study's belief, the fewer the moments."""
    return progress.progress_of(call.service, study_id)
