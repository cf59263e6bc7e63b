"""Routes that change what can be measured."""

from app.api.call import Call
from app.api.routing import Routes, StudyId
from app.schemas.advice import Advice
from app.schemas.entries import Entries
from app.schemas.managing.targets import TargetList
from app.studies.managing import retiring, targets

route = Routes("Targets")

_TARGETS = "/v1/studies/{study_id}/targets"
_ADDED = {"An alternative": {"alternatives": [{"id": "C", "mean": 0.5, "sd": 3}]}}
_NAMED = {"One target": {"targets": ["A"]}}


@route("POST", _TARGETS, body=Entries, examples=_ADDED)
def add_targets(call: Call, study_id: StudyId) -> Advice:
    """Add entries or levels, widen a range, or add a factor, in the definition's own form."""
    return targets.add(call.service, study_id, call.given(Entries), call.key())


@route("POST", _TARGETS + "/retire", body=TargetList, examples=_NAMED)
def retire_targets(call: Call, study_id: StudyId) -> Advice:
    """A retired target is neither recommended nor chosen. Its data still informs the rest."""
    return retiring.set_retired(call.service, study_id, call.given(TargetList), call.key(), retired=True)


@route("POST", _TARGETS + "/restore", body=TargetList, examples=_NAMED)
def restore_targets(call: Call, study_id: StudyId) -> Advice:
    """Bring retired targets back."""
    return retiring.set_retired(call.service, study_id, call.given(TargetList), call.key(), retired=False)
