"""Routes that need no study."""

from fastapi import Response
from prometheus_client import CONTENT_TYPE_LATEST

from app.api import metrics
from app.api.call import Call
from app.api.examples import PILOTS
from app.api.routing import Cursor, Limit, Routes
from app.schemas.calibration import Calibration, CalibrationRequest
from app.schemas.fields import Page
from app.schemas.service import Health, PolicyDescription
from app.studies.views import reference

route = Routes("Service")


@route("GET", "/v1/policies", role="any")
def list_policies(limit: Limit = 100, cursor: Cursor = None) -> Page[PolicyDescription]:
    """Each policy, its parameters, and the studies that it fits."""
    return reference.policy_page(cursor, limit)


@route("POST", "/v1/priors/calibration", body=CalibrationRequest, examples=PILOTS)
def calibrate_prior(call: Call) -> Calibration:
    """Turn rough estimates and a few pilot replicates into a mean and an sd for each alternative."""
    return reference.calibrated_prior(call.service, call.given(CalibrationRequest), call.key())


@route("GET", "/healthz", role="public")
async def check_alive() -> Health:
    """The process answers."""
    return Health()


@route("GET", "/readyz", role="public")
def check_ready(call: Call) -> Health:
    """The database answers too."""
    call.service.database.check_ready()
    return Health()


@route("GET", "/metrics", also_gives=["text/plain"])
def read_metrics() -> Response:
    """Prometheus metrics, added up over this server's workers."""
    return Response(metrics.exposition(), media_type=CONTENT_TYPE_LATEST)
