"""Every route of the API."""

from app.api import tables
from app.api.resources import (
    advice,
    insight,
    observations,
    picture,
    reservations,
    service,
    simulations,
    studies,
    targets,
    tokens,
)

_RESOURCES = (
    studies,
    observations,
    advice,
    insight,
    picture,
    reservations,
    tables,
    targets,
    simulations,
    tokens,
    service,
)

OPERATIONS = [operation for resource in _RESOURCES for operation in resource.route.operations]
