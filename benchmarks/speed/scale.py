"""Other sizes, cache misses, and the first request."""

import statistics
from collections.abc import Iterator

from benchmarks.speed import studies
from benchmarks.speed.harness import Row, Stepper, fresh_server, in_turns, peak_mb, sqlite_url, timed
from tests.processes import Server


def sizes() -> Iterator[Row]:
    learned, _ = studies.from_factors(studies.made_up_screen((10, 10, 10, 10, 10)))
    for work, definition, steps in (
        ("1,000 independent", studies.independent(1_000), 100),
        ("100,000 independent", studies.independent(100_000), 50),
        ("200 correlated", studies.correlated(200), 50),
        ("20,000 correlated, among contenders", studies.correlated(20_000), 30),
        ("100,000 from factors, nothing given, among contenders", learned, 40),
        ("Grid of 9,800 edges", studies.grid(10_000), 50),
        ("2,380 portfolios, cumulative", studies.portfolios(17, 4), 50),
        ("30 of 60 items with pair effects", studies.generated(60, 30), 20),
    ):
        with fresh_server() as server:
            seconds = timed(Stepper(server, definition), steps)
            yield Row(work, statistics.median(seconds[steps // 2 :]), peak_mb=peak_mb(server))


def cache_misses() -> Iterator[Row]:
    """Two servers on one database take a study's steps in turn."""
    learned, _ = studies.from_factors(studies.made_up_screen((4, 12, 4, 3, 3)))
    with sqlite_url() as url, Server(url) as server, Server(url) as other:
        for work, definition in (
            ("100 independent", studies.independent(100)),
            ("1,728 from factors", learned),
            ("2,000 correlated", studies.correlated(2000)),
            ("Grid of 99,224 edges", studies.grid(100_000)),
        ):
            moving, staying = Stepper(server, definition), Stepper(server, definition)
            clients = [moving.client, other.client(headers=moving.client.headers)]

            def on_the_other_server(step: Stepper = moving, clients: list = clients) -> None:
                clients.reverse()
                step.client = clients[0]
                step()

            missed, hit = in_turns(on_the_other_server, staying, rounds=10, each=4)
            yield Row(f"{work}, last step on another server", missed, "on the same one", hit)


def first_requests() -> Iterator[Row]:
    learned, _ = studies.from_factors(studies.made_up_screen((4, 12, 4, 3, 3)))
    slowest = 0.0
    with fresh_server() as server:
        for definition in (studies.independent(100), learned, studies.grid(100), studies.portfolios(10, 5)):
            step = Stepper(server, definition)
            slowest = max(slowest, step.seconds_to_create, *timed(step, 3))
        yield Row(
            "The slowest of a new server's first requests, of four kinds", slowest, peak_mb=peak_mb(server)
        )
