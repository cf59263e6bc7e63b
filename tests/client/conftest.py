"""A client of the real server. A transport between them loses or refuses chosen requests."""

import time

import httpx
import pytest

from nextmeasure_client import Client


@pytest.fixture
def definition():
    pair = [{"id": "A", "mean": 0, "sd": 3}, {"id": "B", "mean": 0, "sd": 1}]
    return {"kind": "alternatives", "noise_sd": 1, "budget": 4, "alternatives": pair}


@pytest.fixture
def client(server):
    with Client(server.url, retry_seconds=5) as connected:
        yield connected


@pytest.fixture
def study(client, definition):
    return client.create(**definition)


@pytest.fixture
def listing(server):
    with server.client() as http:
        yield lambda study, what: http.get(f"/v1/studies/{study.id}/{what}").json()["items"]


class Network:
    """Each of `faults` befalls one request, a result's by default. Pauses pass at once, and are noted."""

    def __init__(self, monkeypatch):
        self.faults, self.pauses, self.requests = [], [], []
        self.befalls = lambda request: request.method == "POST" and "observations" in request.url.path
        send, clock = httpx.Client.send, time.monotonic

        def faulty(http, request, **options):
            self.requests.append(request)
            if not (self.faults and self.befalls(request)):
                return send(http, request, **options)
            fault = self.faults.pop(0)
            if isinstance(fault, httpx.Response):
                return fault
            if isinstance(fault, httpx.ReadError):
                send(http, request, **options)
            raise fault

        class Time:
            sleep, time = self.pauses.append, staticmethod(time.time)
            monotonic = staticmethod(lambda: clock() + sum(self.pauses))

        monkeypatch.setattr(httpx.Client, "send", faulty)
        monkeypatch.setattr("nextmeasure_client._http.time", Time)


@pytest.fixture
def network(monkeypatch):
    return Network(monkeypatch)
