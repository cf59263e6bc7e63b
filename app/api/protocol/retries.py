"""What a failed request is told once its change is stored, or may be: never to send it a second time."""

import logging

from app.api.call import Call
from app.errors import CommitUnknown, DoNotRepeat, NextmeasureError, Unavailable

logger = logging.getLogger("nextmeasure.requests")

_AVOIDING = "With an Idempotency-Key, a request is always safe to send again."


def after_unknown_commit(call: Call, error: CommitUnknown) -> NextmeasureError:
    logger.warning(error.detail, extra={"facts": {"request_id": call.request_id}})
    if _is_safe_to_repeat(call):
        return Unavailable(f"{error.detail} Send the same request again: it counts once.")
    remedy = "Look for it with a GET before you send it again."
    return DoNotRepeat(f"{error.detail} {remedy} {_AVOIDING}", code="may_have_been_stored")


def after_commit(call: Call, error: Exception) -> NextmeasureError:
    """For a failure in making the answer, such as in computing the advice."""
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
