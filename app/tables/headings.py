"""What a heading says about its column.

A whole heading is compared as a key: in lower case, with no spaces or punctuation. A longer one, such as
"Isolated yield (%)", is judged by its words.
"""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Literal

from app.tables.cells import key, without_unit, word

# Whole headings, in order of preference.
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
    "historic": ("historic",),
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
    *("recordedat", "retractedat", "expiresat", "probabilityfeasible"),
)
# The last columns of our own log, where any of its entries has them.
LOGGED_WHERE_SET = ("block", "replaces")
# Not among the known headings, since a row of data may hold the word too.
FAILED = ("failed", "runfailed", "isfailed")
# These set a feature or an outcome apart from a field of the same name.
FEATURE_PREFIX = "features."
OUTCOME_PREFIX = "outcomes."

KNOWN = frozenset(
    name for group in (IDS, RESULTS, NOTES, *FIELDS.values()) for name in group if name not in ("u", "v")
)
# The headings of a table that defines a study: its priors, or its edges.
DEFINING = frozenset((*FIELDS["mean"], *FIELDS["sd"], "from", "to", "source", "alpha", "beta", "items"))


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words within a heading.
_YIELDS = _set(
    "yield ertrag ausbeute rendement rendimiento rendimento resa opbrengst урожай выход 产量 产率 收率 収率"
)
_RESULT_WORDS = _YIELDS | _set(
    "result results response outcome objective score ergebnis messwert messung résultat resultat resultado "
    "risultato resultaat результат 结果 結果"
)
_HIGHER_IS_BETTER = _YIELDS | _set(
    "score success conversion selectivity purity efficiency accuracy auc f1 titer titre activity "
    "growth viability ee recovery fitness throughput potency pic50 biomass turnover toughness profit "
    "revenue reward"
)
_LOWER_IS_BETTER = _set(
    "loss error errors rmse mse mae mape perplexity latency ic50 ec50 degradation defect defects impurity "
    "impurities toxicity roughness waste mortality regret"
)
_NEUTRAL_OUTCOMES = _set("od absorbance fluorescence luminescence signal inhibition")
# Less of these is better too, but they describe a target as often as they are measured.
_BURDENS = _set("cost costs price time runtime duration delay seconds minutes hours risk emissions wear")
_CONDITIONS = _set(
    "temp temperature time duration conc concentration ph dose dosage pressure speed rpm power voltage equiv "
    "equivalents ratio amount volume flow humidity celsius minutes hours"
)
_NAMES = _set(
    "id name label code clone strain well sample lot plate variety compound antibody line gene solvent "
    "ligand catalyst base additive material treatment condition option candidate "
    "hybridoma mutant isolate genotype cultivar"
)
_NOTE_WORDS = frozenset(NOTES) | _set(
    "observation observations appearance analyst initials bemerkung bemerkungen kommentar notiz notizen "
    "remarque remarques commentaire commentaires observaciones comentarios notas opmerking opmerkingen "
    "примечание 备注 備考"
)
_RUN_WORDS = _set("run runs trial experiment expt entry rep replicate repeat row serial")
_REPLICATE_WORDS = _set("rep replicate replication wiederholung répétition repetición réplica 重复")
_SAMPLE_WORDS = _set("exp sample test reaction rxn vial tube well record measurement observation obs")
_NUMBER_WORDS = _set("no nr num number id index idx order code")

Statistic = Literal["mean", "sd", "sem", "count", "other"]
# Tried in this order, since "std error" is no "std".
_STATISTICS: dict[Statistic, re.Pattern[str]] = {
    "sem": re.compile(r"\b(sem|se|s e m|stderr|(std|standard) err(or)?)\b"),
    "sd": re.compile(
        r"\b((std?|standard) dev(iation)?|sd|s d|std|stdev|stddev|uncertainty|stabw|standardabweichung|"
        r"[eé]cart type|desviaci[oó]n (estándar|típica))\b"
    ),
    "mean": re.compile(r"\b(mean|avg|average|mittelwert|durchschnitt|moyenne|promedio|gemiddelde)\b"),
    "count": re.compile(r"^(n|count|((n|no|num|number)( of)? ?)?(reps|replicates|repeats))$"),
    "other": re.compile(r"\b(cv|rsd|var|variance|median|min|max|range|sum|summe|total|ci)\b"),
}
_WORD = re.compile(r"[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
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


@lru_cache(maxsize=4096)
def _words(heading: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(_HUMP.sub(" ", without_unit(heading)[:200]).casefold()))


def words(heading: str) -> tuple[str, ...]:
    """A heading's words in lower case, without its unit: "meanYield_24h (%)" has mean, yield and 24h."""
    return _words(heading[:200])


def _has(heading: str, vocabulary: Collection[str]) -> bool:
    return any(one in vocabulary or one.rstrip("0123456789") in vocabulary for one in words(heading))


def is_result(heading: str) -> bool:
    """Whether a heading calls its column a result, as "value", "Rep 2" and "Isolated yield" do."""
    return not heading.startswith(FEATURE_PREFIX) and bool(
        result_stem(heading) or _has(heading, _RESULT_WORDS)
    )


def is_outcome(heading: str) -> bool:
    """Whether it names something that is usually measured, as "purity" does, and "growth time" does not."""
    usual = _has(heading, _HIGHER_IS_BETTER | _LOWER_IS_BETTER | _NEUTRAL_OUTCOMES)
    return is_result(heading) or (
        usual and not is_condition(heading) and not heading.startswith(FEATURE_PREFIX)
    )


def is_condition(heading: str) -> bool:
    """Whether it names a quantity that is usually set, such as a temperature."""
    return _has(heading, _CONDITIONS)


def is_name(heading: str) -> bool:
    """Whether it names things that have names, such as clones or solvents."""
    return any(one in _NAMES or one.removesuffix("s") in _NAMES for one in words(heading)[-1:])


def is_note(heading: str) -> bool:
    return any(one in _NOTE_WORDS for one in words(heading)[-1:])


def counts(heading: str) -> Literal["runs", "samples"] | None:
    """What a heading such as "Run No." or "Sample ID" numbers. Samples may be a factor, and runs may not."""
    rest = [one for one in words(heading) if one not in _NUMBER_WORDS]
    if len(rest) != 1:
        return None
    return "runs" if rest[0] in _RUN_WORDS else "samples" if rest[0] in _SAMPLE_WORDS else None


def names_replicates(heading: str) -> bool:
    """Whether a column says which replicate each row is."""
    return word(heading) in _REPLICATE_WORDS


def may_name_replicates(heading: str) -> bool:
    """Blocks and seeds usually repeat an experiment, but they may be factors."""
    return word(heading) in ("block", "plot", "seed", "randomseed", "fold")


def better(heading: str) -> Literal["maximize", "minimize"] | None:
    """The goal that a heading suggests. "Yield loss" is a loss."""
    if _has(heading, _LOWER_IS_BETTER):
        return "minimize"
    if _has(heading, _HIGHER_IS_BETTER):
        return "maximize"
    return "minimize" if _has(heading, _BURDENS) else None


def statistic(heading: str) -> tuple[Statistic | None, str]:
    """The statistic that a heading names, and the key of what it is of: "Yield SD" gives sd and "yield"."""
    text = " ".join(words(heading.replace("\u00b1", " sd ").replace("+/-", " sd ")))
    if not heading.startswith(FEATURE_PREFIX) and not _has(heading, ("prior", "noise")):
        for name, pattern in _STATISTICS.items():
            if pattern.search(text):
                return name, re.sub(r"\bof\b| ", "", pattern.sub("", text))
    return None, ""
