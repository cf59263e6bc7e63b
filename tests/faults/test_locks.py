"""Another program holds a study's lock. Requests that queue for the study must not each wait in turn."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from app.store import studies
from app.store.database import Database
from tests.faults.studies import definition
from tests.service import StudyOn, refused, serving


def test_queued_reservations_fail_with_the_one_that_waited(empty_database, monkeypatch):
    url, _ = empty_database
    with serving(url, busy_seconds=2) as client, closing(Database(url)) as other:
        study, service = StudyOn(client, definition()), client.app.state.service
        waits, changing = [], service.changing
        monkeypatch.setattr(service, "changing", lambda state: waits.append(state) or changing(state))
        with other.write() as transaction, ThreadPoolExecutor(10) as pool:
            studies.advance(transaction, study.id)
            for answer in pool.map(lambda _: study.post("reservations", {}), range(10)):
                refused(answer, 503, None, "Retry")
        assert 1 <= len(waits) < 5
        assert study.get("reservations")["items"] == []
        assert len(study.reserve()["reservations"]) == 1
