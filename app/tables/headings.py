"""The headings that mean something, as keys: lower case, with no spaces or punctuation."""

import re
from collections.abc import Collection, Iterable

from app.tables.cells import key, word

# In order of preference.
IDS = ("target", "id", "alternative", "edge", "edgeid", "item", "itemid", "name", "label")
FIELDS = {
    "from": ("from", "fromnode", "source", "origin", "start", "tail", "u"),
    "to": ("to", "tonode", "destination", "end", "head", "v"),
    "items": ("items", "portfolio", "members"),
    "mean": ("mean", "priormean", "estimate"),
    "sd": ("sd", "priorsd", "std", "stdev", "stddev", "standarddeviation"),
    "noise_sd": ("noisesd",),
    "measurement_cost": ("measurementcost",),
    "alpha": ("alpha",),
    "beta": ("beta",),
    "price": ("price",),
    "from_x": ("fromx",),
    "from_y": ("fromy",),
    "to_x": ("tox",),
    "to_y": ("toy",),
    "count": ("count",),
    "successes": ("successes",),
    "trials": ("trials",),
    "observed_at": ("observedat", "measuredat", "timestamp", "datetime", "date"),
    "reservation_id": ("reservationid", "reservation"),
    "retracted": ("retracted",),
    "metadata": ("metadata",),
}
RESULTS = (
    *("value", "values", "result", "results", "measurement", "measured", "observation", "observed"),
    *("reading", "response", "outcome", "output", "objective", "score", "yield", "success"),
)
NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "operator")
# What an edge list calls its estimates.
EDGE_MEANS = ("weight", "cost", "length", "distance", "time", "traveltime", "duration")
# Columns that number the rows or the replicates.
COUNTERS = (
    *("entry", "index", "row", "no", "nr", "#", "unnamed0", "order", "runorder", "stdorder"),
    *("run", "trial", "experiment", "sample", "rep", "replicate", "repeat"),
)
# What our own CSV holds besides, so that it reads back.
COMPUTED = (
    *("observedmean", "knowledgegradient", "logknowledgegradient", "retired"),
    *("recordedat", "retractedat", "expiresat"),
)
# Sets a feature apart from a field of the same name.
FEATURE_PREFIX = "features."

KNOWN = frozenset(
    name for group in (IDS, RESULTS, NOTES, *FIELDS.values()) for name in group if name not in ("u", "v")
)
_REPLICATE = re.compile(rf"(.*(?:rep|replicate|repeat)|run|trial|{'|'.join(RESULTS)})\d+")
_LETTERED = re.compile(r"(.*(?:rep|replicate|repeat))[ _.-][a-h]", re.IGNORECASE)


def count_known(row: Iterable[str], known: Collection[str]) -> int:
    """How many different known headings a row holds."""
    short = (cell for cell in row if 0 < len(cell) <= 500)
    return len({name for cell in short if (name := key(cell)) in known or (name := word(cell)) in known})


def result_stem(heading: str) -> str | None:
    """What the headings of one result's replicates share: "rep" for "Rep 2". None for other headings."""
    name = word(heading)
    if name in RESULTS:
        return name
    if lettered := _LETTERED.fullmatch(heading[:200]):
        return key(lettered[1])
    return match[1] if (match := _REPLICATE.fullmatch(name)) else None
