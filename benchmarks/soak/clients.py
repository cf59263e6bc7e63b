"""Two kinds of client. Each tries one server or the other until it is answered."""

import random
import threading
import uuid
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import TypeVar

import httpx

from benchmarks.soak.audit import Post
from benchmarks.soak.studies import TARGETS
from nextmeasure_client import Client, NextmeasureError
from tests.processes import Server

Answer = TypeVar("Answer")

_TIMEOUT_SECONDS, _PAUSE_SECONDS = 30, 0.2
_REPLICATES = (1, 1, 1, 2, 3, 4)
_SHARE_RETRACTED = 0.02


class TryAgain(Exception):
    """Its argument is the cause."""


class GivenUp(Exception):
    """The run has failed, and does not wait for this client."""


class Instrument(ABC):
    def __init__(self, seed: str, study_ids: list[str], abandoned: threading.Event) -> None:
        self._rng, self._study_ids, self._abandoned = random.Random(seed), study_ids, abandoned
        self.posts: list[Post] = []
        self.acknowledged = self.setbacks = 0
        self.causes = Counter[str]()

    @abstractmethod
    def connect(self, servers: list[Server], stack: ExitStack) -> None: ...

    @abstractmethod
    def _send(self, post: Post) -> None: ...

    def measure(self) -> None:
        place = self._rng.randrange(len(TARGETS))
        values = [self._rng.gauss(place, 2) for _ in range(self._rng.choice(_REPLICATES))]
        self.posts.append(post := Post(self._rng.choice(self._study_ids), TARGETS[place], values))
        self._send(post)
        self.acknowledged += post.acknowledged * len(values)

    def _note(self, cause: str) -> None:
        self.causes[cause] += 1
        self.setbacks += 1

    def _insist(self, attempt: Callable[[int], Answer]) -> Answer:
        while True:
            try:
                return attempt(random.randrange(2))
            except TryAgain as cause:
                self._note(str(cause))
            if self._abandoned.wait(_PAUSE_SECONDS):
                raise GivenUp


class WithKeys(Instrument):
    """The Python client. It repeats a post under one Idempotency-Key, and now and then retracts a value."""

    def connect(self, servers: list[Server], stack: ExitStack) -> None:
        clients = [Client(server.url, timeout=_TIMEOUT_SECONDS, retry_seconds=0) for server in servers]
        for client in clients:
            stack.enter_context(client)
        self._studies = {one: [client.open(one) for client in clients] for one in self._study_ids}

    def _send(self, post: Post) -> None:
        studies, key = self._studies[post.study_id], uuid.uuid4().hex
        advice = self._insist(
            lambda server: _answered(studies[server].tell, post.target, post.values, idempotency_key=key)
        )
        post.acknowledged, post.ids = True, list(advice.observation_ids)
        if self._rng.random() < _SHARE_RETRACTED:
            post.retracted_id = post.ids[0]
            self._insist(lambda server: _answered(studies[server].retract, post.retracted_id))


def _answered(call: Callable[..., Answer], *arguments: object, **options: object) -> Answer:
    try:
        return call(*arguments, **options)
    except NextmeasureError as error:
        if error.status in (None, 503):
            raise TryAgain(error.status or "no answer") from error
        raise


class WithoutKeys(Instrument):
    """Plain HTTP. It repeats a post only if that never left, or got a 503, which says "not stored"."""

    def connect(self, servers: list[Server], stack: ExitStack) -> None:
        self._clients = [stack.enter_context(server.client(timeout=_TIMEOUT_SECONDS)) for server in servers]

    def _send(self, post: Post) -> None:
        self._insist(lambda server: self._attempt(self._clients[server], post))

    def _attempt(self, client: httpx.Client, post: Post) -> None:
        body = {"target": post.target, "values": post.values}
        try:
            response = client.post(f"/v1/studies/{post.study_id}/observations", json=body)
        except httpx.ConnectError as error:
            raise TryAgain("no answer") from error
        except httpx.TransportError:
            return self._note("no answer")
        if response.status_code == 503:
            raise TryAgain(503)
        if response.status_code == 424:
            post.acknowledged = response.json()["code"] == "stored_without_answer"
            return self._note("424")
        post.acknowledged, post.ids = True, response.raise_for_status().json()["observation_ids"]
        return None
