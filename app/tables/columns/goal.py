"""Whether more or less is better. A table never decides that, but it may cast doubt on the default."""

from collections.abc import Mapping
from typing import Any

from app.tables import headings
from app.tables.columns.roles import Roles
from app.tables.table import names


def default_in_words(kind: str, settings: Mapping[str, Any]) -> str:
    """A sentence on the default, or nothing if the settings state a goal."""
    return "" if _is_stated(settings) else f"{'Lower' if kind == 'graph' else 'Higher'} is taken as better."


def _is_stated(settings: Mapping[str, Any]) -> bool:
    return "goal" in settings or "outcomes" in settings


def note_doubt(roles: Roles, kind: str, settings: Mapping[str, Any]) -> None:
    """Warns unless the goal is stated, or the outcome's heading agrees with it or says only "value"."""
    if _is_stated(settings):
        return
    other = "maximize" if kind == "graph" else "minimize"
    for column in roles.having("result", "mean"):
        suggested = headings.better(column.name)
        is_plain = headings.result_stem(column.name) or headings.statistic(column.name) == ("mean", "")
        is_unknown = roles.of[column] == "result" and not is_plain and settings.get("outcome") != "binary"
        if suggested == other or (suggested is None and is_unknown):
            roles.table.warn(
                "assumed_goal",
                f"{default_in_words(kind, settings)} If the reverse holds for {names([column])}, "
                f"set goal to '{other}'.",
            )
            return
