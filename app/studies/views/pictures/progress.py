"""The best choice at moments along the log, found by replaying it."""

from collections.abc import Hashable, Sequence
from weakref import WeakKeyDictionary

from app.engine.evidence.tallies import Tallies
from app.engine.models.base import Knowledge
from app.schemas.picture import Progress, ProgressPoint
from app.store import log
from app.store.log import ObservationRow
from app.studies.core.readings import Reading, tallies_of
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.definition.forms import Form

LONGEST_REPLAYED_LOG = 10_000
_MOST_MOMENTS, _MOST_FITTED_MOMENTS = 64, 16
# Roughly how many numbers all the moments' beliefs may take to compute.
_WORK = 2_000_000

# The past changes only with a retraction, so a new result costs one new moment.
_known: WeakKeyDictionary[Form, dict[Hashable, ProgressPoint | None]] = WeakKeyDictionary()


def progress_of(service: Service, study_id: str) -> Progress:
    with service.reading(study_id) as (transaction, state):
        replayed = state.row.log_length <= LONGEST_REPLAYED_LOG
        rows = [row for row in log.page(transaction, study_id) if not row.retracted_at] if replayed else []
    form, retired, known = state.form, state.basis.retired, _known.get(state.form, {})
    ids = tuple(row.id for row in rows)
    moments: dict[Hashable, ProgressPoint | None] = {}
    for length in [*_earlier_lengths(state, len(rows)), None]:
        # Every id counts: a restore may bring a retracted row back, and another may be retracted instead.
        key = (hash(ids[:length]), retired) if replayed else length
        with form.computing["progress"]:
            if length is None:
                moments[key] = _point(form, state.knowledge, state.tallies)
            elif replayed and key in known:
                moments[key] = known[key]
            else:
                tallies = _tallies(form, rows[:length])
                moments[key] = _point(form, form.model.learn(tallies, retired), tallies)
    _known[form] = moments
    points = {point.measurements: point for point in moments.values() if point is not None}
    return Progress(revision=state.row.revision, points=list(points.values()))


def _earlier_lengths(state: State, length: int) -> range:
    """Evenly spaced by a power of two, so that a longer log keeps the moments that were computed."""
    traits, measured = state.form.model.traits, len(state.tallies)
    size = traits.size_of_step
    work = size if traits.independent else (size + measured**2) * (1 + measured // 16)
    fitted = traits.learned_prior or not traits.listed
    most = max(min(_MOST_FITTED_MOMENTS if fitted else _MOST_MOMENTS, _WORK // work), 1)
    stride = 1
    while stride * most < length:
        stride *= 2
    return range(0, max(length, 1 if state.tallies.measurements else 0), stride)


def _tallies(form: Form, rows: Sequence[ObservationRow]) -> Tallies:
    return tallies_of(form, [Reading.logged(form.from_text(row.target), row) for row in rows])


def _point(form: Form, knowledge: Knowledge, tallies: Tallies) -> ProgressPoint | None:
    if (best := form.best(knowledge)) is None:
        return None
    return ProgressPoint(measurements=tallies.measurements, target=best.target, mean=best.mean, sd=best.sd)
