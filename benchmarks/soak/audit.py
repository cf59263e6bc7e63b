"""Compares what the clients were told with what a server holds."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import httpx
import numpy as np

from benchmarks.soak.studies import Json, recount

# The recount adds in another order. One value more or less moves a mean by far more than this.
TOLERANCE = 1e-9


@dataclass
class Post:
    """Replicates that a client sent in one request. No value is ever in two posts."""

    study_id: str
    target: str
    values: list[float]
    # If not, the client could not know whether it was stored.
    acknowledged: bool = False
    ids: list[str] | None = None
    retracted_id: str | None = None


class Holdings(NamedTuple):
    """What one server says of one study."""

    log: list[Json]
    beliefs: list[Json]
    observation_count: int


def holdings(client: httpx.Client, study_id: str) -> Holdings:
    def get(part: str, **query: object) -> Json:
        return client.get(f"/v1/studies/{study_id}/{part}", params=query).raise_for_status().json()

    page = get("observations", limit=10_000)
    log = page["items"]
    while page["next_cursor"]:
        page = get("observations", limit=10_000, cursor=page["next_cursor"])
        log += page["items"]
    return Holdings(log, get("beliefs")["items"], get("recommendation")["observation_count"])


def faults_in_log(posts: list[Post], log: list[Json]) -> Counter[str]:
    """How many observations are lost, doubled, changed or from nowhere."""
    stored: dict[float, list[Json]] = defaultdict(list)
    for entry in log:
        stored[entry["value"]].append(entry)
    faults = Counter[str]()
    for post in posts:
        found = [stored.pop(value, []) for value in post.values]
        if not post.acknowledged and not any(found):
            continue
        for place, entries in enumerate(found):
            faults["lost"] += not entries
            faults["doubled"] += len(entries) > 1
            faults["changed"] += len(entries) == 1 and not _is_as_posted(entries[0], post, place)
    faults["from nowhere"] = len(stored)
    return +faults


def _is_as_posted(entry: Json, post: Post, place: int) -> bool:
    return (
        entry["target"] == post.target
        and (post.ids is None or entry["id"] == post.ids[place])
        and entry["retracted"] == (entry["id"] == post.retracted_id)
    )


def distance_from_recount(definition: Json, held: Holdings) -> float:
    """The largest difference in any count, mean or sd."""
    expected = recount(definition, held.log)
    found = np.array([[one["count"], one["mean"], one["sd"]] for one in held.beliefs], dtype=float)
    differences = [*np.abs(found - expected).flat, abs(held.observation_count - expected[:, 0].sum())]
    return float(np.nan_to_num(differences, nan=np.inf).max())
