"""Every route of the API."""

from app.api import advice, observations, reservations, service, studies, targets, tokens

_RESOURCES = (studies, observations, advice, reservations, targets, tokens, service)

OPERATIONS = [operation for resource in _RESOURCES for operation in resource.route.operations]
