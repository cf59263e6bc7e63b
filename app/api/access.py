"""Who may call what."""

import hmac
from typing import Literal
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers

from app.api.call import Call
from app.errors import Forbidden, Unauthorized, shown
from app.settings import Settings, is_loopback
from app.studies.managing.tokens import grant_of, id_of
from app.studies.planning.simulations import owner_of

# The least that a route needs. `any` is any valid token; `read` and `measure` are its own study's.
Role = Literal["public", "any", "read", "measure", "admin"]

_ALLOWED = {"read": ("any", "read"), "measure": ("any", "read", "measure")}


async def authorize(call: Call, needed: Role) -> None:
    api_key = call.service.settings.api_key
    if api_key is None or needed == "public":
        return
    scheme, _, token = call.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not (token := token.strip()):
        raise Unauthorized("This service needs its key or a study's token. Send it as Authorization: Bearer.")
    if hmac.compare_digest(token.encode("latin-1"), api_key.get_secret_value().strip().encode()):
        return
    grant = await run_in_threadpool(grant_of, call.service, token)
    if grant is None:
        raise Unauthorized("The key or token is wrong, or was revoked. Check it, or ask for a new one.")
    if needed not in _ALLOWED[grant.role]:
        wanted = "a measure token or the API key" if needed == "measure" else "the API key"
        raise Forbidden(f"A {grant.role} token cannot do this. Use {wanted}.")
    if needed != "any" and grant.study_id != await _study_addressed(call):
        raise Forbidden(
            f"This token is for the study {grant.study_id}. Use this study's own, or the API key."
        )
    call.token_id = id_of(token)


async def _study_addressed(call: Call) -> str | None:
    if (simulation_id := call.path_params.get("simulation_id")) is not None:
        return await run_in_threadpool(owner_of, call.service, simulation_id)
    return call.path_params.get("study_id")


def check_sender(headers: Headers, settings: Settings) -> None:
    """With no key set, refuse a foreign Host or Origin: any web page can make a browser call loopback."""
    if settings.api_key is not None:
        return
    host, origin = headers.get("host", ""), headers.get("origin")
    allowed = [name.strip().lower() for name in settings.allowed_hosts.split(",") if name.strip()]
    name = _host_name(host)
    if (allowed or not settings.open) and not (is_loopback(name) or name in allowed):
        message = (
            f"With no key, this service does not answer to the host {shown(host)}. Use 127.0.0.1, "
            "or set NEXTMEASURE_API_KEY, or add the name to NEXTMEASURE_ALLOWED_HOSTS."
        )
        raise Forbidden(message, code="foreign_host")
    if origin is not None and origin.lower() not in (f"http://{host.lower()}", f"https://{host.lower()}"):
        message = (
            f"With no key, pages from {shown(origin)} may not call this service. Open its own page instead."
        )
        raise Forbidden(message, code="cross_site")


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host or "/" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
