"""What needs no study: the list of policies, and a calibrated prior."""

import numpy as np

from app.engine.learning.calibration import calibrate
from app.engine.policies.registry import POLICIES, parameters_of
from app.errors import InvalidInput, shown
from app.schemas.advice import Notice
from app.schemas.calibration import CalibratedAlternative, Calibration, CalibrationRequest
from app.schemas.fields import Page
from app.schemas.service import PolicyDescription, PolicyParameter
from app.studies.core.idempotency import RequestKey, changing_nothing
from app.studies.core.paging import number_in
from app.studies.core.service import Service


def policy_page(cursor: str | None, limit: int) -> Page[PolicyDescription]:
    first = number_in(cursor) or 0
    items = [
        PolicyDescription(
            name=policy.name,
            summary=policy.summary,
            fits=policy.fits,
            parameters=[
                PolicyParameter(name=name, default=default, **vars(bounds))
                for name, (default, bounds) in parameters_of(policy).items()
            ],
        )
        for policy in list(POLICIES.values())[first : first + limit]
    ]
    return Page[PolicyDescription](
        items=items, next_cursor=str(first + limit) if first + limit < len(POLICIES) else None
    )


def calibrated_prior(
    service: Service, given: CalibrationRequest, key: RequestKey | None = None
) -> Calibration:
    return changing_nothing(service, key, None, lambda: _calibration(given))


def _calibration(given: CalibrationRequest) -> Calibration:
    seen = set()
    for index, rough in enumerate(given.alternatives):
        if rough.id in seen:
            message = f"{shown(rough.id)} is repeated. Give each alternative its own id."
            raise InvalidInput.at(f"alternatives[{index}].id", message, code="repeated_id")
        seen.add(rough.id)
    pilots = {index: rough.values for index, rough in enumerate(given.alternatives) if rough.values}
    result = calibrate(np.array([rough.estimate for rough in given.alternatives]), pilots)
    return Calibration(
        alternatives=[
            CalibratedAlternative(id=rough.id, mean=mean, sd=result.sd)
            for rough, mean in zip(given.alternatives, result.means, strict=True)
        ],
        bias=result.bias,
        noise_sd=result.noise_sd,
        warnings=[Notice(code=code, message=message) for code, message in result.warnings],
    )
