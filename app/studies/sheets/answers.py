"""What was noticed in reading a table goes into the answer."""

from typing import TypeVar

from app.schemas.advice import Advice
from app.tables.table import Table

Advised = TypeVar("Advised", bound=Advice)


def with_warnings(answer: Advised, table: Table) -> Advised:
    return answer.model_copy(update={"warnings": [*table.warnings, *answer.warnings]})
