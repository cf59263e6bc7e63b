"""Rows that sum up other rows, such as "Total" and "Mean".

A label alone proves nothing, since Total may be a company and max a setting. The numbers must bear it out,
or the row must lack what names a target in the other rows.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import dropwhile, groupby, takewhile
from typing import Any, NamedTuple

import numpy as np

from app.engine.types import Floats
from app.tables import cells, headings
from app.tables.table import Column, Table
from app.tables.values import amounts, numbers

# Each statistic by its labels, in the languages whose spreadsheets write them, with the ways to work it out.
_STATISTICS: dict[str, Callable[[Floats], Sequence[Any]]] = {
    "totals?|grand ?total|sub-?total|sum|summe|gesamt(?:ergebnis)?|insgesamt|somme|suma|soma|summa|totale|"
    "(?:eind)?totaal|totalt|razem|celkem|toplam|итого|всего|сумма|合计|合計|总计|総計|합계": lambda x: [
        x.sum()
    ],
    "mean|average|avg|overall|mittel(?:wert)?|durchschnitt|moyenne|promedio|m[eé]dia|gemiddelde?|średnia|"
    "ortalama|среднее|平均[值値]?|평균": lambda x: [x.mean()],
    r"s\.?d|stdev|std|(?:std?|standard)\.? ?dev(?:iation)?|stabw|standardabweichung|[eé]cart[- ]type|"
    r"desviaci[oó]n \w+|desvio[- ]padrão|标准差|標準偏差": lambda x: [x.std(ddof=1), x.std()],
    r"sem?|(?:std|standard)\.? ?err(?:or)?": lambda x: [x.std(ddof=1) / len(x) ** 0.5],
    "var(?:iance)?": lambda x: [x.var(ddof=1), x.var()],
    r"c\.?v|rsd": lambda x: [scale * x.std(ddof=1) / x.mean() for scale in (1, 100)],
    "median": lambda x: [np.median(x)],
    "min(?:imum)?|lowest": lambda x: [x.min()],
    "max(?:imum)?|highest": lambda x: [x.max()],
    "best|worst": lambda x: [x.min(), x.max()],
    r"all(?: \w+)?|combined|[Σ∑]": lambda x: [x.sum(), x.mean()],
    "range": lambda x: [np.ptp(x)],
    "n|count": lambda x: [len(x)],
    "q[13]|iqr": lambda x: [*(ends := np.percentile(x, [25, 75])), np.ptp(ends)],
    # A trial's tests cannot be worked out from its means.
    r"(?:l\.?s\.?d|hsd|s\.?e\.?d|mse|[pf][- ]?(?:value|test))[ .,%=<p\d]*|(?:95 ?% ?)?ci": lambda x: [],
}
_WORK_OUT = list(_STATISTICS.values())
_SUM, _MEAN, _CV, _TEST = 0, 1, 5, len(_STATISTICS) - 1
_WHOLE = re.compile("|".join(f"({labels})" for labels in _STATISTICS), re.IGNORECASE)
# "Total yield" and "water mean" count too, but a weaker word counts only by itself.
_WITHIN = re.compile("|".join(rf"\b({labels})(?!\w)" for labels in list(_STATISTICS)[:2]), re.IGNORECASE)
# A pivot table's last row, which is worked out from data that it does not show.
_GRAND_TOTAL = re.compile("(?i)grand total|gesamtergebnis|total g[eé]n[eé]ral|totale complessivo|eindtotaal")
_LONGEST_LABEL = 40
# Labels are sought in the first columns, and in all columns of the last rows. The first numbers are checked.
_LABEL_COLUMNS, _LAST_ROWS, _NUMBER_COLUMNS, _MOST_LABELLED = 3, 12, 12, 2_000
_OUR_COLUMNS = ("reservationid", "logknowledgegradient", "recordedat", "retired")


class Summaries(NamedTuple):
    """Indexes of rows."""

    found: list[int]
    # Labelled as a total or a mean, with numbers that do not bear it out; or the reverse.
    doubtful: list[int]


class _Label(NamedTuple):
    text: str
    statistic: int
    column: Column


def find(table: Table, targets: Collection[str]) -> Summaries:
    """A label that is among `targets`, the ids of a study, is that target's."""
    labels = _labels(table)
    if len(table.rows) < 3 or len(table.columns) < 2:
        return Summaries([], [])
    if not labels and (name := table.columns[0].cells[-1]):
        is_doubtful = name not in targets and _ends_in_sum(table)
        return Summaries([], [len(table.rows) - 1] if is_doubtful else [])
    sums = _Arithmetic(table, labels)
    by_text: dict[str, list[int]] = {}
    for index, label in labels.items():
        by_text.setdefault(label.text, []).append(index)
    # A level called "mean" recurs, and may fit once by chance. So every row with a label must fit.
    found = {at for rows in by_text.values() if all(map(sums.bears_out, rows)) for at in rows}
    found.update(_closing_block(labels, len(table.rows)))
    for run in _runs(labels):
        # Two weaker labels that both fit bear each other out.
        fitting = [at for at in run[:_LAST_ROWS] if run[0] > 2 and sums.fits(at, labels[at].statistic)]
        found.update(fitting if len({labels[at].statistic for at in fitting}) > 1 else ())
    for index in labels:
        if index - 1 in found and len(by_text[labels[index].text]) <= len(found):
            found.add(index)
    for index in reversed(labels):
        if index + 1 in found and sums.fits(index, labels[index].statistic):
            found.add(index)
    if sums.is_bare_total(len(table.rows) - 1):
        found.add(len(table.rows) - 1)
    lone = (at for at, label in labels.items() if label.statistic <= _MEAN and len(by_text[label.text]) == 1)
    # Where "mean" is a level, so is "sum".
    levels = {
        label.column
        for at, label in labels.items()
        if label.statistic <= _MEAN and at not in found and len(by_text[label.text]) > 1
    }
    levels -= {label.column for label in labels.values() if "total" in headings.words(label.text)}
    doubtful = [at for at in lone if at not in found and labels[at].column not in levels]
    doubtful = list(filter(sums.has_numbers, doubtful))
    doubtful += [at for at in _stragglers(found, len(table.rows)) if sums.is_like_a_summary(at)]
    named = {index for index, label in labels.items() if label.text in targets}
    return Summaries(sorted(found - named), [at for at in doubtful if at not in named])


def _runs(labels: dict[int, _Label]) -> list[list[int]]:
    """The labelled rows, with those that follow each other together."""
    steps = groupby(enumerate(labels), lambda pair: pair[1] - pair[0])
    return [[index for _, index in run] for _, run in steps]


def _stragglers(found: Collection[int], count: int) -> range:
    """The few rows below the last summary, which may be statistics under labels unknown here."""
    start = max(found, default=0) + 1
    return range(start, count) if count - start < min(start - len(found), _LAST_ROWS) else range(0)


def _closing_block(labels: dict[int, _Label], count: int) -> list[int]:
    """Below the data, "Total" with another statistic is no chance, even where their numbers are stale.

    Nor is a mean with a CV or an LSD.
    """
    rows = sorted(takewhile(labels.__contains__, reversed(range(count))))
    # The last entry may be called Max.
    rows = list(dropwhile(lambda at: labels[at].statistic > _MEAN, rows))
    kinds = {labels[at].statistic for at in rows}
    has_total = any("total" in headings.words(labels[at].text) for at in rows)
    is_plain = all(len(headings.words(labels[at].text)) == 1 for at in rows)
    is_block = (has_total and len(kinds) > 1 and is_plain) or (_MEAN in kinds and kinds & {_CV, _TEST})
    return rows if is_block and count - len(rows) > 1 else []


def _ends_in_sum(table: Table) -> bool:
    """Whether the last cell of a short table is the sum of those above it, under a label unknown here."""
    if not 3 < len(table.rows) <= _MOST_LABELLED or numbers.is_number(table.columns[0].cells[-1]):
        return False
    *parts, last = (_value(cell) or 0 for cell in table.columns[-1].cells)
    return sum(map(bool, parts)) > 2 and math.isclose(sum(parts), last)


def _labels(table: Table) -> dict[int, _Label]:
    """The rows that are labelled as a statistic, in order. Rows that this service wrote never are."""
    labels: dict[int, _Label] = {}
    ours = [column for column in table.columns if cells.key(column.heading) in _OUR_COLUMNS]
    for place, column in enumerate(table.columns):
        if headings.is_note(column.name) and place:
            continue
        start = 0 if place < _LABEL_COLUMNS else max(len(table.rows) - _LAST_ROWS, 0)
        texts = (text for text in set(column.cells[start:]) if len(text) <= _LONGEST_LABEL)
        statistics = {text: kind for text in texts if text > "9" and (kind := _statistic(text)) is not None}
        for index in range(start, len(table.rows)) if statistics else ():
            if (text := column.cells[index]) in statistics and not any(c.cells[index] for c in ours):
                label = _Label(text, statistics[text], column)
                if labels.setdefault(index, label).statistic > _MEAN >= label.statistic:
                    labels[index] = label
    labels = dict(sorted(labels.items())[-_MOST_LABELLED:])
    for run in _runs(labels):
        # A weaker label is a name, as the site N is, where it recurs at once or stands alone amid the data.
        times = Counter(labels[at].text for at in run)
        is_alone = len(run) == 1 and run[0] < len(table.rows) - 1
        for at in run:
            if labels[at].statistic > _MEAN and (is_alone or times[labels[at].text] > 1):
                del labels[at]
    return labels


def _statistic(text: str) -> int | None:
    match = _WHOLE.fullmatch(cells.without_unit(text).strip(" :.%=")) or _WITHIN.search(text)
    return match.lastindex - 1 if match and match.lastindex else None


class _Arithmetic:
    """Compares a row's numbers with those of the rows that it may sum up."""

    def __init__(self, table: Table, labels: dict[int, _Label]) -> None:
        self._labels, self._count = labels, len(table.rows)
        self._is_data = np.ones(self._count, bool)
        self._is_data[list(labels)] = False
        data = np.flatnonzero(self._is_data)[:200].tolist()
        starts = {c: Column(c.heading, c.letter, [c.cells[at] for at in data]) for c in table.columns}
        self._numeric = [column for column in table.columns if numbers.holds_amounts(starts[column])]
        # What names a target: the text that the other rows all have.
        self._naming = [c for c in table.columns if c not in self._numeric and all(starts[c].cells[:-1])]
        self._settings = [column for column in self._numeric if all(starts[column].cells)]
        self._values: dict[Column, Floats] = {}
        self._overall: dict[tuple[Column, int], Sequence[float]] = {}

    def has_numbers(self, index: int) -> bool:
        return bool(self._filled(index))

    def is_like_a_summary(self, index: int) -> bool:
        """Whether a row has numbers, and a name that no other row has."""
        name = self._naming[0].cells if self._naming else []
        return bool(name) and name.count(name[index]) == 1 and self.has_numbers(index)

    def bears_out(self, index: int) -> bool:
        _, statistic, column = self._labels[index]
        is_unnamed = any(not other.cells[index] for other in self._naming if other is not column)
        if index == self._count - 1 and _GRAND_TOTAL.fullmatch(self._labels[index].text):
            return True
        if statistic <= _MEAN:
            # A number that every run has, such as its temperature, names it as well.
            filled = list(dropwhile(lambda other: not other.cells[index], reversed(self._settings)))
            is_unnamed = is_unnamed or any(not other.cells[index] for other in filled)
            return is_unnamed or (column in self._numeric and self.has_numbers(index)) or self._adds_up(index)
        # A weaker label must stand below all the data, and fit in every column.
        is_last = not self._is_data[index:].any()
        is_lone = is_unnamed or self._naming in ([], [column])
        return is_last and is_lone and self._is_data.sum() > 2 and self.fits(index, statistic)

    def fits(self, index: int, statistic: int) -> bool:
        filled = self._filled(index)
        return bool(filled) and all(self._agrees(column, index, statistic) for column in filled)

    def is_bare_total(self, index: int) -> bool:
        """Whether a row with nothing that names it holds the sums of all the others."""
        if not self._naming or index in self._labels or any(column.cells[index] for column in self._naming):
            return False
        self._is_data[index] = False
        self._overall.clear()
        return self._is_data.sum() > 2 and self.fits(index, _SUM)

    def _adds_up(self, index: int) -> bool:
        """A row of totals may hold a mean, or a column that makes no sense to add."""
        statistic, filled = self._labels[index].statistic, self._filled(index)
        if index == self._count - 1 and any(self._agrees(c, index, statistic, exactly=True) for c in filled):
            return True
        fitting = [c for c in filled if self._agrees(c, index, _SUM) or self._agrees(c, index, _MEAN)]
        # Results stand last, and the levels of a factor easily lie near their mean.
        is_borne_out = 2 * len(fitting) >= len(filled) and fitting[-1:] == filled[-1:]
        return is_borne_out and any(self._agrees(column, index, statistic) for column in fitting)

    def _filled(self, index: int) -> list[Column]:
        return [column for column in self._numeric if _value(column.cells[index])][:_NUMBER_COLUMNS]

    def _agrees(self, column: Column, index: int, statistic: int, *, exactly: bool = False) -> bool:
        """Whether a cell is, once rounded, the statistic of all the data or of the block above it."""
        if column not in self._values:
            self._values[column] = np.array(list(map(_value, column.cells)), float)
        values = self._values[column]
        if (column, statistic) not in self._overall:
            self._overall[column, statistic] = _worked_out(statistic, values[self._is_data])
        end = index
        while end - 1 in self._labels:
            end -= 1
        start = max((at + 1 for at in self._labels if at < end), default=0)
        expected = [*self._overall[column, statistic], *_worked_out(statistic, values[start:end])]
        # The last entry above a total may be called Max.
        if statistic <= _MEAN and start + 1 < end < index and self._labels[index - 1].statistic > _MEAN:
            expected += _worked_out(statistic, values[start:index])
        slack = (0 if exactly else numbers.rounding(column.cells[index])) + 1e-3 * abs(values[index])
        return any(abs(one - float(values[index])) <= slack for one in expected)


def _value(cell: str) -> float | None:
    return numbers.rough(amounts.split(cell).number) if cell else None


def _worked_out(statistic: int, values: Floats) -> list[float]:
    values = values[np.isfinite(values)]
    with np.errstate(all="ignore"):
        return list(map(float, _WORK_OUT[statistic](values))) if len(values) > 1 else []
