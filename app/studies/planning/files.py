"""Studies and tables from files, for simulating without a server."""

import codecs
from contextlib import closing, suppress
from pathlib import Path

from app.errors import InvalidInput, NotFound, shown
from app.schemas.advice import Notice
from app.schemas.observations import NewObservation, NewObservations
from app.schemas.settings import StudyDefinition
from app.schemas.tables import TableOptions
from app.schemas.validation import RepeatedKey, read_json, validated
from app.settings import Settings
from app.store.migrate import migrate
from app.studies.core.ids import could_be_ours
from app.studies.core.service import Service
from app.studies.core.state import State
from app.studies.managing.exports import read_export, restored
from app.studies.managing.lifecycle import new_state
from app.studies.planning.setup import replayed
from app.studies.sheets import outline_of
from app.tables.observations import read_observations
from app.tables.reading import read_table


def state_of(study: str, settings: Settings) -> State:
    """The study in a definition or export file, or else the stored one with this id."""
    if Path(study).exists():
        return _from_file(Path(study))
    service = Service(settings)
    with closing(service.database) as database:
        # Looking must not leave an empty database behind.
        if could_be_ours(study) and (not database.is_sqlite or Path(str(database.url.database)).exists()):
            migrate(database)
            with suppress(NotFound):
                return service.current(study)
    raise NotFound(
        f"{shown(study)} is neither a file nor a study in the database {database.address}. "
        "Give a definition or an export as a JSON file, or a study's id with its NEXTMEASURE_DATABASE_URL."
    )


def _from_file(path: Path) -> State:
    try:
        data = read_json(path.read_bytes().removeprefix(codecs.BOM_UTF8))
    except RepeatedKey as error:
        raise error.refusal() from None
    except ValueError as error:
        message = f"It is not valid JSON: {error}. Give a study's definition or its export, in UTF-8."
        raise InvalidInput.at(str(path), message) from None
    if isinstance(data, dict) and "format_version" in data:
        return restored(read_export(data))[0]
    definition = validated(StudyDefinition, data)
    # The service would draw a seed, and each run would then give other figures.
    return new_state(definition.model_copy(update={"seed": definition.seed or 0}))


def results_in(path: Path, state: State, options: TableOptions) -> tuple[list[NewObservation], list[Notice]]:
    """A table's rows as observations of this study, and what was guessed in reading them."""
    outline = outline_of(state)
    table = read_table(path.read_bytes(), options, outline.headings())
    entries, origins, _ = read_observations(table, options, outline)
    with origins.translating():
        observations: list[NewObservation] = validated(NewObservations, entries)
        replayed(state.form, observations)  # here its refusals name the row and the column
    return observations, table.warnings
