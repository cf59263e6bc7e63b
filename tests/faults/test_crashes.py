"""Sixteen clients retry against two workers, while those and the database are killed."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx

from tests.faults.studies import TARGETS, assert_beliefs_are_a_recount, definition
from tests.processes import Server, wait_until
from tests.service import StudyOn, ok

CLIENTS, MOST_STEPS, PATIENCE_SECONDS = 16, 600, 300


class Crowd:
    """Every value that it posts is different, so that one stored twice or lost shows."""

    def __init__(self, server, study_id):
        self.server, self.study_id = server, study_id
        self.acknowledged, self.failures, self.finished = {}, [], threading.Event()

    def work(self, number):
        with self.server.client() as client:
            study = StudyOn(client, study_id=self.study_id)
            for step in range(MOST_STEPS):
                if self.finished.is_set():
                    return
                value = number + step / 1000
                body = {"target": TARGETS[(number + step) % len(TARGETS)], "value": value}
                if number % 4 == 0:
                    [held] = self._post(study, "reservations", {}, value)["reservations"]
                    body |= {"target": held["target"], "reservation_id": held["id"]}
                [observation_id] = self._post(study, "observations", body, value)["observation_ids"]
                self.acknowledged[value] = observation_id, body["target"]

    def _post(self, study, part, body, value):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            status = None
            with suppress(httpx.TransportError):
                response = study.post(part, body, key=str(value))
                if (status := response.status_code) != 503:
                    return ok(response, 201)
            self.failures.append(status)
            time.sleep(0.2)
        raise AssertionError("the service did not come back")

    def makes_progress(self, jobs):
        wanted = len(self.acknowledged) + 80
        wait_until(lambda: len(self.acknowledged) >= wanted or any(job.done() for job in jobs), "progress")


def disturb(server, postgres, crowd, jobs):
    crowd.makes_progress(jobs)
    server.kill()
    wait_until(lambda: None in crowd.failures, "a broken request")
    server.start()
    crowd.makes_progress(jobs)
    wait_until(lambda: len(server.worker_ids) >= 4, "both workers")
    if postgres:
        postgres.stop("immediate")
        try:
            wait_until(lambda: 503 in crowd.failures, "a refused request")
        finally:
            postgres.start()
        crowd.makes_progress(jobs)
    os.kill(server.worker_ids[-1], signal.SIGKILL)
    crowd.makes_progress(jobs)


def test_every_acknowledged_observation_counts_exactly_once(empty_database):
    url, postgres = empty_database
    with Server(url, workers=2, log_requests=False) as server:
        wait_until(lambda: len(server.worker_ids) == 2, "both workers")
        with server.client() as client:
            study_id = StudyOn(client, definition()).id
        crowd = Crowd(server, study_id)
        with ThreadPoolExecutor(CLIENTS) as pool:
            jobs = [pool.submit(crowd.work, number) for number in range(CLIENTS)]
            try:
                disturb(server, postgres, crowd, jobs)
            finally:
                crowd.finished.set()
        for job in jobs:
            job.result()

        with server.client() as client:
            study = StudyOn(client, study_id=study_id)
            stored = sorted((one["value"], (one["id"], one["target"])) for one in study.log())
            assert len(stored) >= 240
            assert stored == sorted(crowd.acknowledged.items())
            assert_beliefs_are_a_recount(study)
            assert study.get("reservations")["items"] == []
        assert '"level": "error"' not in server.log
        server.kill()
