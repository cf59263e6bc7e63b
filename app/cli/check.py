"""`nextmeasure check`."""

from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.errors import Conflict, NotFound, SetupError, shown
from app.settings import load_settings

if TYPE_CHECKING:
    from app.studies.core.service import Service
    from app.studies.managing.recounts import Mismatch

_MOST_SHOWN = 10


def check(
    studies: Annotated[
        list[str] | None, typer.Argument(help="The studies' ids. Without any, every study.")
    ] = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Replace wrong tallies with a recount of the log.")
    ] = False,
) -> None:
    """Check each target's stored tally against a recount of its observations. Servers may keep running."""
    from app.store.database import Database
    from app.store.migrate import require_migrated

    settings = load_settings().model_copy(update={"cache_mb": 0})
    with closing(Database(settings.database_url, settings.busy_seconds)) as database:
        if database.is_sqlite and not Path(str(database.url.database)).exists():
            raise SetupError(f"There is no database {database.address}. Set NEXTMEASURE_DATABASE_URL.")
        require_migrated(database)

    from app.studies.core.service import Service
    from app.studies.managing.recounts import study_ids

    service = Service(settings)
    with closing(service.database):
        verdicts = Counter(
            _verdict(service, study_id, rebuild=rebuild, named=bool(studies))
            for study_id in studies or study_ids(service)
        )
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in sorted(verdicts.items()))
    typer.echo(f"Studies checked: {counts or 'none'}.")
    if verdicts["wrong"]:
        typer.echo("Run this again with --rebuild to correct the tallies.")
    raise typer.Exit(1 if verdicts["wrong"] or verdicts["unreadable"] else 0)


def _verdict(service: "Service", study_id: str, *, rebuild: bool, named: bool) -> str:
    """Check one study, and print what is wrong with it."""
    from app.studies.managing import recounts

    try:
        found = recounts.check(service, study_id, rebuild=rebuild)
    except NotFound:
        if named:
            raise
        return "deleted meanwhile"
    except Conflict as error:
        typer.echo(f"{study_id}: {error.detail}")
        return "unreadable"
    for one in found[:_MOST_SHOWN]:
        typer.echo(f"{study_id}: {_described(one)}")
    if len(found) > _MOST_SHOWN:
        typer.echo(f"{study_id}: and {len(found) - _MOST_SHOWN:,} more targets.")
    return "right" if not found else "rebuilt" if rebuild else "wrong"


def _described(one: "Mismatch") -> str:
    name = "A target that the study does not have" if one.name is None else shown(one.name)
    stored, logged = (
        f"count {count:,}{'' if mean is None else f' and mean {mean:.6g}'}" if count else "no measurements"
        for count, mean in (one.stored, one.logged)
    )
    if stored == logged:
        return f"{name} has the log's {logged}, but its other sums differ."
    return f"{name} is stored with {stored}; the log has {logged}."
