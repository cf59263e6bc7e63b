"""What people write around a number: a unit, a currency, or a spread after a plus-minus sign."""

import re
import unicodedata
from typing import NamedTuple

_CURRENCY = r"[A-Z]{0,2}\$|[€£¥₹₩₽]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\.?|zł"
# Only real units count, since "3a" and "10x" are names. Micro is the Greek letter, as NFKC makes it.
_ONE_UNIT = (
    r"(?:[pnμumcdkMG]?(?:mol|Pa|Hz|Da|bar|Wh|[gLmsMVWJN])|[nμumcd]l|[μumk]A|[°o] ?[CF]|deg ?[CF]?|°|[CK]|"
    r"(?:mol|wt|vol|at)\.? ?%|%|(?i:h|hrs?|hours?|mins?|minutes?|secs?|seconds?|days?|weeks?|months?|years?|"
    r"rpm|ppm|ppb|psi|atm|torr|eq\.?|equiv\.?|kcal|cal|ha|lbs?|oz|ft|mph|cfu|cells|a\.?u\.?|rfu|[kmg]b|"
    r"degrees?|celsius|percent|inch(?:es)?|lux|px)|I?U|Å|[kM]?(?:eV|Ω|[Oo]hm)|[mk]?Gy|[nμm][TSF]|dB|cP|mmHg)"
    r"(?:\^?[-\u2212]?[123])?"
)
_UNIT = rf"{_ONE_UNIT}(?:[/ ·]{_ONE_UNIT}){{0,2}}|{_CURRENCY}"
_NUMBER = r"[-+\u2212\u2013]?[0-9.,](?:[0-9.,'\u2019 ]*[0-9])?(?:[eE][-+]?[0-9]+)?"
_SIGN = r"±|\+/?-"
_AMOUNT = re.compile(
    rf"(?P<minus>-?)(?:(?P<currency>{_CURRENCY}) ?)?(?P<number>{_NUMBER}) ?(?P<unit>{_UNIT})?"
    rf"(?: ?\(?(?:{_SIGN}) ?(?P<spread>{_NUMBER}) ?(?P<last_unit>{_UNIT})?\)?)?"
)
_POWER = re.compile("[0-9][\u00b2\u00b3\u00b9\u2070-\u209f]")
_LONGEST = 80


class Amount(NamedTuple):
    """The parts of a cell such as "12.3 ± 0.4 mg", each as text, and empty where there is none."""

    number: str
    unit: str = ""
    spread: str = ""


def split(cell: str) -> Amount:
    """A cell that is no number with a unit or a spread comes back whole, as `number`. So does "45%"."""
    # Normalising would turn ten cubed into 103.
    if len(cell) > _LONGEST or _POWER.search(cell):
        return Amount(cell)
    match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell))
    units = set(filter(None, match.group("currency", "unit", "last_unit"))) if match else set()
    if not match or len(units) > 1 or not (match["spread"] or units - {"%"}):
        return Amount(cell)
    name = re.sub(r"^(?:[°o]|deg)? ?(?=[CF]$)", "°", "".join(units)).replace("l", "L").replace("moL", "mol")
    return Amount(match["minus"] + match["number"], _singular(name), match["spread"] or "")


def _singular(name: str) -> str:
    """So that "1 day" and "2 days" have one unit."""
    return name.removesuffix("s") if len(name) > 2 and name.isalpha() else name


def has_spread(text: str) -> bool:
    return "±" in text or "+-" in text or "+/-" in text


def is_unit(text: str) -> bool:
    return len(text) <= _LONGEST and re.fullmatch(_UNIT, unicodedata.normalize("NFKC", text)) is not None


def is_currency(unit: str) -> bool:
    return re.fullmatch(_CURRENCY, unit, re.IGNORECASE) is not None
