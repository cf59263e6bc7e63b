"""Keeps an answer true to what was stored, since clients decide by it whether to send a request again.

A request whose change is stored, or may be, gets a 5xx only if a repeat would count once. A repeat is told
that its work is done only once that work would survive a failover.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from fastapi import Response
from starlette.concurrency import run_in_threadpool

from app.api.call import Call
from app.errors import CommitUnknown, Conflict, DoNotRepeat, NextmeasureError, NotFound, Unavailable
from app.store.attempts import Attempt

logger = logging.getLogger("nextmeasure.requests")

_AVOIDING = "With an Idempotency-Key, a request is always safe to send again."


async def answered(call: Call, attempt: Attempt, run: Callable[[Call], Awaitable[Response]]) -> Response:
    """Run the endpoint. If it fails after a commit, raise an error that says so."""
    if call.method == "GET":
        return await run(call)
    try:
        response = await run(call)
    except asyncio.CancelledError:
        # Uvicorn does this when its time for shutting down is up. The endpoint's thread runs on.
        unknown = CommitUnknown("The server stopped during the request, so its change may have been stored.")
        raise _after_unknown_commit(call, unknown) from None
    except CommitUnknown as error:
        raise _after_unknown_commit(call, error) from error
    except Exception as error:
        if attempt.committed:
            raise _after_commit(call, error) from error
        if isinstance(error, Conflict) or (isinstance(error, NotFound) and call.method == "DELETE"):
            await _wait_for_earlier_commits(call)
        raise
    if not attempt.committed:
        await _wait_for_earlier_commits(call)
    return response


async def _wait_for_earlier_commits(call: Call) -> None:
    """The request may have found its work done by a commit that no standby has yet."""
    if "study_id" in call.path_params:
        await run_in_threadpool(call.service.database.wait_for_standbys)


def _after_unknown_commit(call: Call, error: CommitUnknown) -> NextmeasureError:
    logger.warning(error.detail, extra={"facts": {"request_id": call.request_id}})
    if _is_safe_to_repeat(call):
        return Unavailable(f"{error.detail} Send the same request again: it counts once.")
    remedy = (
        "Look for it with a GET, though it may only appear later. To send a change to a study again, get the "
        "study's ETag before you look, and send that as If-Match."
    )
    return DoNotRepeat(f"{error.detail} {remedy} {_AVOIDING}", code="may_have_been_stored")


def _after_commit(call: Call, error: Exception) -> NextmeasureError:
    """The error for a request that was stored and then failed, such as in computing the advice."""
    if isinstance(error, Unavailable):
        fault = "The change was stored, but the database went away before the answer was made."
        if _is_safe_to_repeat(call):
            return Unavailable(f"{fault} Send the same request again: it counts once.")
    else:
        logger.error("A request failed.", exc_info=error, extra={"facts": {"request_id": call.request_id}})
        fault = (
            "The change was stored, but its answer could not be made. "
            f"The service's log has the cause, under the request id {call.request_id}."
        )
        if _is_safe_to_repeat(call):
            return NextmeasureError(fault)
    return DoNotRepeat(f"{fault} Do not send it again. {_AVOIDING}", code="stored_without_answer")


def _is_safe_to_repeat(call: Call) -> bool:
    return call.method != "POST" or "idempotency-key" in call.headers
