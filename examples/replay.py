"""Drive a running service through whole campaigns, answering each measurement from a table."""

import argparse
import json
import os
import sys
import time
from pathlib import Path
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

import numpy as np
from tabled import FORMS, Game, Table

from app.errors import NextmeasureError


def post(url: str, body: Any) -> Any:
    key = os.environ.get("NEXTMEASURE_API_KEY")
    headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {key}"} if key else {})
    try:
        with urlopen(Request(url, json.dumps(body).encode(), headers)) as response:
            return json.load(response)
    except HTTPError as error:
        sys.exit(json.load(error)["detail"])
    except URLError as error:
        sys.exit(f"{url} does not answer: {error.reason}. Start the service, or give its --url.")


def campaign(url: str, game: Game, settings: dict[str, Any], noise_sd: float) -> tuple[Any, list[float]]:
    """The last advice, and the seconds that each step took."""
    rng, seconds = np.random.default_rng(settings["seed"]), []
    advice = study = post(f"{url}/v1/studies", game.definition | settings)
    while advice["recommendation"]:
        target = advice["recommendation"]["target"]
        value = rng.choice(game.results(target)) + noise_sd * rng.standard_normal()
        started = time.perf_counter()
        advice = post(f"{url}/v1/studies/{study['id']}/observations", {"target": target, "value": value})
        seconds.append(time.perf_counter() - started)
    return advice, seconds


def described(best: dict[str, Any]) -> str:
    if "edges" in best:
        return f"a path of {len(best['edges'])} edges"
    return best["target"] if isinstance(best["target"], str) else " + ".join(best["target"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, help="tables with the result in the last columns")
    parser.add_argument("--form", choices=FORMS, help="how to define the study; guessed from the table")
    parser.add_argument("--policy", default="auto")
    parser.add_argument("--budget", type=int, default=50)
    parser.add_argument("--noise-sd", type=float, default=0, help="normal noise to add to each tabled result")
    parser.add_argument("--runs", type=int, default=1, help="campaigns, each a new study with the next seed")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    given = parser.parse_args()

    try:
        table = Table.read(given.tables)
    except (NextmeasureError, OSError) as error:
        sys.exit(str(error))
    game, regrets = FORMS[given.form or table.natural_form()](table, given.noise_sd), []
    for seed in range(given.seed, given.seed + given.runs):
        settings = {"name": f"{given.tables[0].stem}, seed {seed}", "seed": seed}
        settings |= {"policy": given.policy, "budget": given.budget}
        advice, seconds = campaign(given.url, game, settings, given.noise_sd)
        if advice["best"] is None:
            sys.exit(f"Nothing was measured: {advice['stop']['detail']}")
        regrets.append(game.regret(advice["best"]))
        pace = f"{len(seconds)} steps of {1000 * np.median(seconds or [0]):.1f} ms"
        print(f"seed {seed}: regret {regrets[-1]:.2f} after {pace}; chose {described(advice['best'])}")
    if given.runs > 1:
        print(f"mean regret {np.mean(regrets):.2f} +- {np.std(regrets, ddof=1) / given.runs**0.5:.2f}")


if __name__ == "__main__":
    main()
