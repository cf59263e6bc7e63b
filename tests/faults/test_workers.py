"""A server's processes: their metrics, and how they end."""

import http.client
import json
import os
import signal
import socket
from contextlib import closing

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.faults.studies import definition
from tests.processes import Server, wait_until
from tests.service import StudyOn, ok, serving


def alone(server, path):
    """One request on a connection of its own, so that any worker may take it."""
    with server.client() as client:
        return client.get(path)


def counted(server, name, **labels):
    families = text_string_to_metric_families(alone(server, "/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(one.value for one in samples if one.name == name and one.labels.items() >= labels.items())


def listens(server):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", server.port)) == 0


def has_ended(process_id):
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def ask_one_worker(server, requests, *, paused):
    os.kill(paused, signal.SIGSTOP)
    try:
        for _ in range(requests):
            ok(alone(server, "/v1/policies"))
        alone(server, "/v1/studies/unknown")
        alone(server, "/healthz")  # a request is counted after its answer, and before the next
    finally:
        os.kill(paused, signal.SIGCONT)


def test_metrics_add_up_over_workers_and_outlast_them(tmp_path):
    with Server(f"sqlite:///{tmp_path}/test.db", workers=2) as server:
        first, second = wait_until(lambda: len(server.worker_ids) == 2 and server.worker_ids, "both workers")
        ask_one_worker(server, 5, paused=first)
        ask_one_worker(server, 7, paused=second)
        os.kill(first, signal.SIGKILL)
        wait_until(lambda: has_ended(first), "the worker's end")

        assert counted(server, "nextmeasure_requests_total", route="/v1/policies", status="200") == 12
        assert counted(server, "nextmeasure_request_seconds_count", route="/v1/policies") == 12
        assert (
            counted(server, "nextmeasure_requests_total", route="/v1/studies/{study_id}", status="404") == 2
        )

        os.kill(server.process.pid, signal.SIGKILL)
        wait_until(lambda: not listens(server), "the workers to follow their supervisor")


@pytest.mark.parametrize(
    ("database_url", "processes"), [("sqlite", 2), ("postgres", 1)], indirect=["database_url"]
)
def test_sigterm_finishes_a_request_under_way(database_url, processes):
    body = json.dumps({"target": "A", "value": 1.5}).encode()
    with Server(database_url, workers=processes) as server, server.client() as client:
        study = StudyOn(client, definition())
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
            headers = {"Content-Length": str(len(body)), "Expect": "100-continue"}
            connection.request("POST", f"{study.path}/observations", headers=headers)
            assert connection.sock.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 100"
            server.process.terminate()
            wait_until(lambda: "Waiting for connections to close" in server.log, "the shutdown")
            connection.send(body)
            response = connection.getresponse()
            assert response.status == 201
            acknowledged = json.load(response)["observation_ids"]
        assert server.process.wait(120) in (0, -signal.SIGTERM)
        assert not listens(server)
    with serving(database_url) as restarted:
        assert [one["id"] for one in study.on(restarted).log()] == acknowledged
