"""Routes for a study's tokens."""

from typing import Annotated

from fastapi import Path

from app.api.call import Call
from app.api.routing import Cursor, Limit, Routes, StudyId
from app.schemas.fields import Page
from app.schemas.managing.tokens import IssuedToken, NewToken, Token
from app.studies.managing import tokens

route = Routes("Tokens")

_TOKENS = "/v1/studies/{study_id}/tokens"


@route("POST", _TOKENS, status=201, body=NewToken, examples={"For an instrument": {"role": "measure"}})
def issue_token(call: Call, study_id: StudyId) -> IssuedToken:
    """Make a token for this study alone. It is shown once."""
    return tokens.issue(call.service, study_id, call.given(NewToken), call.key())


@route("GET", _TOKENS)
def list_tokens(call: Call, study_id: StudyId, limit: Limit = 100, cursor: Cursor = None) -> Page[Token]:
    """The study's tokens, without their secrets."""
    return tokens.token_page(call.service, study_id, cursor, limit)


@route("DELETE", _TOKENS + "/{token_id}", status=204)
def revoke_token(
    call: Call, study_id: StudyId, token_id: Annotated[str, Path(description="The token's id.")]
) -> None:
    """The token stops working at once."""
    tokens.revoke(call.service, study_id, token_id)
