"""Each step that has a target, beside its yardstick."""

import multiprocessing
import statistics
from collections.abc import Iterator
from multiprocessing.synchronize import Event

import httpx
import numpy as np

from benchmarks.decisions.screens import Replay, Screen
from benchmarks.speed import studies, yardsticks
from benchmarks.speed.harness import Row, Stepper, fresh_server, in_turns, peak_mb, sqlite_url, timed


def hundred() -> Iterator[Row]:
    with fresh_server() as server, sqlite_url() as url:
        definition = studies.independent(100)
        ours, theirs = in_turns(
            Stepper(server, definition), yardsticks.optuna_default(url, definition), rounds=10, each=20
        )
        yield Row("100 independent", ours, "Optuna's default sampler", theirs, 1 / 8, peak_mb(server))


def factors(screen: Screen, name: str) -> Iterator[Row]:
    (definition, rows), replay = studies.from_factors(screen), Replay(screen, 0)
    with fresh_server() as server:
        step = Stepper(server, definition, lambda target: replay.measure(rows[target]))
        ours, theirs = (
            statistics.mean(timed(work, 50)[9:]) for work in (step, yardsticks.optuna_gp(screen, rows))
        )
        yield Row(f"{name}, nothing given", ours, "Optuna's GP sampler", theirs, 1, peak_mb(server))


def searched(screen: Screen, name: str) -> Iterator[Row]:
    (listed, rows), replay = studies.from_factors(screen), Replay(screen, 0)
    for work, (definition, measure) in studies.searched().items():
        with fresh_server() as server, fresh_server() as other:
            steps = (
                Stepper(server, definition, measure),
                Stepper(other, listed, lambda target: replay.measure(rows[target])),
            )
            ours, theirs = np.mean([[timed(step)[0] for step in steps] for _ in range(50)][9:], axis=0)
            yield Row(work, ours, name, theirs, 5, peak_mb(server))


def outcomes(screen: Screen, name: str) -> Iterator[Row]:
    (single, rows), replay = studies.from_factors(screen), Replay(screen, 0)
    others = [Replay(studies.made_up_like(screen, seed), seed) for seed in (1, 2)]

    def measure(target: str) -> dict[str, float]:
        return {key: one.measure(rows[target]) for key, one in zip("abc", (replay, *others), strict=True)}

    more, less = {"goal": "maximize"}, {"goal": "minimize"}
    for work, aims in {
        "3 outcomes: a goal and two requirements": (more, {"at_least": 50}, {"at_most": 55}),
        "3 outcomes: trade-offs": (more, less, more),
    }.items():
        with fresh_server() as server, fresh_server() as other:
            steps = (
                Stepper(server, single | {"outcomes": dict(zip("abc", aims, strict=True))}, measure),
                Stepper(other, single, lambda target: replay.measure(rows[target])),
            )
            ours, theirs = np.mean([[timed(step)[0] for step in steps] for _ in range(50)][9:], axis=0)
            yield Row(work, ours, name, theirs, 4, peak_mb(server))


def correlated() -> Iterator[Row]:
    with fresh_server() as server:
        definition = studies.correlated(2000)
        step = Stepper(server, definition)
        ours, one_pass = in_turns(step, yardsticks.row_maximum(2000), rounds=10, each=10)
        yield Row("2,000 correlated", ours, "one row-maximum pass", one_pass, 15, peak_mb(server))
        beliefs = step.client.get(f"{step.path}/beliefs", params={"limit": 2000}).json()["items"]
        textbook = yardsticks.textbook_correlated([one["mean"] for one in beliefs], definition["noise_sd"])
        yield Row("2,000 correlated", ours, "one sort per candidate", min(timed(textbook, 2)), 1 / 100)
        step.post([{"target": target, "value": 0.0} for target in range(0, 2000, 7)])
        late, one_pass = in_turns(step, yardsticks.row_maximum(2000), rounds=4, each=10)
        yield Row(
            "The same, 300 of them measured", late, "one row-maximum pass", one_pass, 15, peak_mb(server)
        )


def grids() -> Iterator[Row]:
    for size in (100_000, 1_000_000):
        with fresh_server() as server:
            definition = studies.grid(size)
            step, search = Stepper(server, definition), yardsticks.one_dijkstra(definition)
            ours, one_run = in_turns(step, search, rounds=5, each=4)
            yield Row(
                f"Grid of {len(definition['edges']):,} edges",
                ours,
                "one SciPy Dijkstra",
                one_run,
                10,
                peak_mb(server),
            )
            if size == 1_000_000:
                yield Row("Creating that grid", step.seconds_to_create, peak_mb=peak_mb(server))
                yield _beside_a_busy_study(Stepper(server, studies.independent(100)), step)
                server.stop()
                server.start()
                yield Row("Its first step after a restart", timed(step)[0], peak_mb=peak_mb(server))


def _keep_busy(url: str, target: str, stepping: Event, ended: Event) -> None:
    with httpx.Client(timeout=600, trust_env=False) as client:
        while not ended.is_set():
            advice = client.post(url, json={"target": target, "value": 10}).raise_for_status().json()
            target = advice["recommendation"]["target"]
            stepping.set()


def _beside_a_busy_study(small: Stepper, large: Stepper) -> Row:
    """The large study's client is another process, as it would be, and steps without a pause."""
    context = multiprocessing.get_context("spawn")
    stepping, ended, idle = context.Event(), context.Event(), timed(small, 500)
    url = str(large.client.base_url.join(f"{large.path}/observations"))
    other = context.Process(
        target=_keep_busy, args=(url, large.advice["recommendation"]["target"], stepping, ended)
    )
    other.start()
    assert stepping.wait(120)
    busy = timed(small, 1000)
    assert other.is_alive()
    ended.set()
    other.join()
    ours, usual = np.percentile([busy, idle + timed(small, 500)], 95, axis=1)
    return Row(
        "100 independent while that grid is busy, 95th percentile", ours, "the same when idle", usual, 3
    )


def million() -> Iterator[Row]:
    with fresh_server() as server:
        definition = studies.independent(1_000_000)
        ours, one_pass = in_turns(
            Stepper(server, definition), yardsticks.vectorised_kg(definition), rounds=5, each=5
        )
        yield Row("1,000,000 independent", ours, "one vectorised KG pass", one_pass, 2, peak_mb(server))


def portfolios() -> Iterator[Row]:
    with fresh_server() as server:
        steps = Stepper(server, studies.portfolios(10, 5)), Stepper(server, studies.independent(100))
        ours, plain = in_turns(*steps, rounds=10, each=20)
        yield Row("252 portfolios, cumulative", ours, "100 independent", plain, 1.5, peak_mb(server))


def long_log() -> Iterator[Row]:
    with fresh_server() as server, fresh_server() as other:
        steps, rng = (
            [Stepper(each, studies.independent(100)) for each in (server, other)],
            np.random.default_rng(0),
        )
        for step, count in zip(steps, (100_000, 100), strict=True):
            step.post([{"target": f"a{index % 100}", "value": rng.normal()} for index in range(count)])
        late, early = in_turns(*steps, rounds=10, each=20)
        yield Row("A step after 100,000 observations", late, "after 100", early, 1.2, peak_mb(server))
        path, client = f"{steps[0].path}/observations", steps[0].client
        first = client.get(path, params={"limit": 1}).json()["items"][0]["id"]
        yield Row(
            "Retracting one of them", timed(lambda: client.delete(f"{path}/{first}").raise_for_status())[0]
        )
        server.stop()
        server.start()
        yield Row("Its first step after a restart", timed(steps[0])[0], peak_mb=peak_mb(server))


def many_studies() -> Iterator[Row]:
    with fresh_server() as server, fresh_server() as other, server.client() as client:
        definition = studies.independent(100)
        for _ in range(9_999):
            client.post("/v1/studies", json=definition).raise_for_status()
        crowded, alone = in_turns(Stepper(server, definition), Stepper(other, definition), rounds=10, each=20)
        yield Row("A step among 10,000 studies", crowded, "with one study", alone, 1.2, peak_mb(server))
