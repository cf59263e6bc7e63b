"""The headers If-Match, If-None-Match and ETag."""

from fastapi import Response

from app.api.call import Call
from app.errors import PreconditionFailed
from app.studies.core.conditions import Conditions


def conditions_of(call: Call) -> Conditions:
    if_match = _tags(call, "if-match")
    if "study_id" not in call.path_params:
        if if_match is not None and "*" not in if_match:
            message = "Only a study and the routes under it have an ETag to match. Remove the header."
            raise PreconditionFailed.at("If-Match", message)
        return Conditions()
    # On a GET it asks for a 304 instead.
    return Conditions(if_match, None if call.method == "GET" else _tags_held(call))


def tagged(call: Call, response: Response, etag: str | None) -> Response:
    """The answer with its ETag, or a 304 if the caller has it already."""
    if etag is None:
        return response
    if call.method == "GET" and (_tags_held(call) or set()) & {"*", etag}:
        response = Response(status_code=304)
    response.headers["ETag"] = etag
    return response


def _tags(call: Call, header: str) -> frozenset[str] | None:
    lines = call.headers.getlist(header)
    return frozenset(tag.strip() for line in lines for tag in line.split(",")) if lines else None


def _tags_held(call: Call) -> frozenset[str] | None:
    """If-None-Match compares weakly, so a tag counts even if a proxy has marked it W/."""
    tags = _tags(call, "if-none-match")
    return tags and frozenset(tag.removeprefix("W/") for tag in tags)
