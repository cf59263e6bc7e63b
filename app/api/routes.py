"""Every route of the API."""

from app.api import (
    advice,
    observations,
    picture,
    reservations,
    service,
    simulations,
    studies,
    tables,
    targets,
    tokens,
)

_RESOURCES = (
    studies,
    observations,
    advice,
    picture,
    reservations,
    tables,
    targets,
    simulations,
    tokens,
    service,
)

OPERATIONS = [operation for resource in _RESOURCES for operation in resource.route.operations]
