"""One run: clients post while faults strike at even steps of their progress, and then all is counted."""

import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from benchmarks.soak import audit
from benchmarks.soak.clients import Instrument, WithKeys, WithoutKeys
from benchmarks.soak.cluster import Cluster, running_cluster
from benchmarks.soak.studies import Json, definitions

KINDS_OF_CLIENT = (WithKeys,) * 6 + (WithoutKeys,) * 2


class OutOfTime(Exception):
    pass


@dataclass
class Result:
    postgres_version: str
    struck: Counter[str] = field(default_factory=Counter)
    posts: list[audit.Post] = field(default_factory=list)
    setbacks: Counter[str] = field(default_factory=Counter)
    stored: int = 0
    # Each is the most that any server showed.
    faults: Counter[str] = field(default_factory=Counter)
    distance: float = 0
    errors_logged: list[str] = field(default_factory=list)

    @property
    def acknowledged(self) -> int:
        return sum(len(post.values) for post in self.posts if post.acknowledged)

    @property
    def passed(self) -> bool:
        return not self.faults and self.distance < audit.TOLERANCE and not self.errors_logged


class Crowd:
    def __init__(self, study_ids: list[str], seed: int, deadline: float) -> None:
        self._deadline = deadline
        self._finished, self._abandoned = threading.Event(), threading.Event()
        self._jobs: list[Future[None]] = []
        self.clients = [
            kind(f"{seed} {number}", study_ids, self._abandoned)
            for number, kind in enumerate(KINDS_OF_CLIENT)
        ]

    @property
    def acknowledged(self) -> int:
        return sum(client.acknowledged for client in self.clients)

    @contextmanager
    def posting_to(self, cluster: Cluster) -> Iterator[None]:
        with ExitStack() as stack, ThreadPoolExecutor(len(self.clients)) as threads:
            for client in self.clients:
                client.connect(cluster.servers, stack)
            try:
                self._jobs = [threads.submit(self._work, client) for client in self.clients]
                yield
                self._finished.set()
                self._wait(lambda: all(job.done() for job in self._jobs))
            finally:
                self._finished.set()
                self._abandoned.set()

    def _work(self, client: Instrument) -> None:
        while not self._finished.is_set():
            client.measure()

    def post_more(self, count: int) -> None:
        """Every client must be through again, so that a fault never strikes during the last one."""
        before = {client: client.acknowledged for client in self.clients}
        wanted = sum(before.values()) + count
        self._wait(
            lambda: self.acknowledged >= wanted and all(one.acknowledged > had for one, had in before.items())
        )

    def suffer(self, times: int) -> None:
        before = {client: client.setbacks for client in self.clients}
        self._wait(lambda: all(client.setbacks >= had + times for client, had in before.items()))

    def _wait(self, condition: Callable[[], bool]) -> None:
        while True:
            is_met = condition()
            for job in self._jobs:
                if job.done():
                    job.result()  # A client that got an answer it should never get ends the run.
            if is_met:
                return
            if time.monotonic() > self._deadline:
                raise OutOfTime(f"Time ran out after {self.acknowledged:,} observations.")
            time.sleep(0.02)


def soak(
    observations: int, rounds: int, seconds: float, seed: int = 0, say: Callable[[str], None] = print
) -> Result:
    """Each round has each fault once. Clients post during faults too, so the count is a least number."""
    deadline = time.monotonic() + seconds
    with running_cluster() as cluster:
        with cluster.servers[0].client() as client:
            studies = {
                client.post("/v1/studies", json=one).raise_for_status().json()["id"]: one
                for one in definitions()
            }
        result, crowd = Result(cluster.postgres_version), Crowd(list(studies), seed, deadline)
        faults = list(cluster.faults().items()) * rounds
        with crowd.posting_to(cluster):
            for number, (name, strike) in enumerate(faults, 1):
                crowd.post_more(observations * number // (len(faults) + 1) - crowd.acknowledged)
                say(f"{crowd.acknowledged:>9,}  {name}")
                strike(crowd.suffer)
                result.struck[name] += 1
            crowd.post_more(observations - crowd.acknowledged)
        for client in crowd.clients:
            result.posts += client.posts
            result.setbacks += client.causes

        _examine(cluster, studies, result)
        # Once more, with a server that has nothing but the database to go by.
        cluster.servers[0].kill()
        cluster.servers[0].start()
        _examine(cluster, studies, result)
        result.errors_logged = [
            line for server in cluster.servers for line in server.log.splitlines() if _is_error(line)
        ]
    return result


def _examine(cluster: Cluster, studies: dict[str, Json], result: Result) -> None:
    for server in cluster.servers:
        faults, result.stored = Counter[str](), 0
        with server.client() as client:
            for study_id, definition in studies.items():
                held = audit.holdings(client, study_id)
                posts = [post for post in result.posts if post.study_id == study_id]
                faults += audit.faults_in_log(posts, held.log)
                result.distance = max(result.distance, audit.distance_from_recount(definition, held))
                result.stored += len(held.log)
        result.faults |= faults


def _is_error(line: str) -> bool:
    return line.startswith("Traceback") or (line.startswith("{") and json.loads(line)["level"] == "error")
