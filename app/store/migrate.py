"""Brings a database to the current schema, safely when several servers start together."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.exc import DBAPIError

from app.errors import SetupError, Unavailable
from app.store.database import Database, Transaction
from app.store.tables import VERSION_TABLE

_ADVISORY_LOCK = int.from_bytes(b"nextmeas")
# Another server's migration may take far longer than a request would wait.
_PATIENCE_SECONDS = 3600


def migrations_folder() -> Path:
    """Inside the package when installed from a wheel, else at the top of the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "migrations" if (package / "migrations").is_dir() else package.parent / "alembic"


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    return config


def migrate(database: Database, revision: str = "head") -> str:
    """Upgrade in one transaction, and return the schema's version. A newer schema is refused, untouched."""
    config, known = alembic_config(), _known_versions()
    with _explaining_faults(database):
        with database.read() as transaction:
            if _version(transaction, known) == known[0]:
                return known[0]
        with closing(Database(database.url, _PATIENCE_SECONDS)) as patient, patient.write() as transaction:
            if not database.is_sqlite:
                _check_encoding(transaction)
                transaction.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            _version(transaction, known)
            config.attributes["connection"] = transaction
            command.upgrade(config, revision)
            return str(_version(transaction, known))


def require_migrated(database: Database) -> None:
    """For commands that only look: an upgrade would lock out the servers of an earlier release."""
    known = _known_versions()
    with _explaining_faults(database), database.read() as transaction:
        version = _version(transaction, known)
    if version != known[0]:
        raise SetupError(
            f"The database {database.address} has schema {version or 'none'}, not this release's {known[0]}. "
            "It was left untouched. Back it up, stop the older servers, and run `nextmeasure migrate`."
        )


def _known_versions() -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


@contextmanager
def _explaining_faults(database: Database) -> Iterator[None]:
    try:
        yield
    except (Unavailable, DBAPIError) as error:
        fault = error.__cause__ if isinstance(error, Unavailable) else error
        cause = database.cause_of(fault or error).partition("\n")[0]
        remedy = (
            "Check that it is a SQLite file in a writable folder"
            if database.is_sqlite
            else "Check that it is running and lets this user create tables"
        )
        raise SetupError(
            f"The database {database.address} cannot be used: {cause}. "
            f"{remedy}, or set NEXTMEASURE_DATABASE_URL.",
            code=Unavailable.code,
        ) from error


def _check_encoding(transaction: Transaction) -> None:
    encoding = transaction.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise SetupError(
            f"The database's encoding is {encoding}, which cannot hold every name. "
            "Create one with ENCODING 'UTF8'."
        )


def _version(transaction: Transaction, known: list[str]) -> str | None:
    context = MigrationContext.configure(transaction, opts={"version_table": VERSION_TABLE})
    version = context.get_current_revision()
    if version is not None and version not in known:
        raise SetupError(
            f"The database has schema {version}, which is newer than this release's {known[0]}. "
            "It was left untouched. Upgrade Nextmeasure."
        )
    return version
