"""Reading a database's URL, with libpq as the reference. Nothing here connects."""

import pytest
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy.dialects.postgresql.psycopg import dialect

from app.errors import SetupError
from app.store.database import Database, database_url


def options_of(text):
    """What the driver is given."""
    return {name: str(value) for name, value in dialect().create_connect_args(database_url(text))[1].items()}


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://",
        "postgresql://localhost",
        "postgresql://localhost:5433/lab",
        "postgres://me:p%40ss%2F%3F%25@localhost/lab%20one?connect_timeout=10&application_name=a%20b",
        "postgresql://me:a+b@one:123,two:456/lab?target_session_attrs=any",
        "postgresql://one,two:456/lab",
        "postgresql://[2001:db8::1234]:5433/lab",
        "postgresql://[::1]:1,[::2]:2/lab",
        "postgresql://%2Fvar%2Flib%2Fpostgresql/lab",
        "postgresql://me@%2Ftmp:5433/lab",
        "postgresql:///lab?host=/cloudsql/project:region:instance&user=me",
        "postgresql:///lab?host=one,two&port=1,2",
        "postgresql://localhost/lab?user=me@example.org&password=a%2Bb",
        "postgresql://localhost/lab?options=-c%20search_path%3Dlab",
        "postgresql://me%40server:secret@localhost/lab?ssl=true",
        "postgresql:///?service=lab",
        "host=one,two port=1,2 dbname='lab one' password='a b@c'",
    ],
)
def test_a_url_means_what_it_means_to_libpq(text):
    assert options_of(text) == conninfo_to_dict(text)


@pytest.mark.parametrize("password", ["a@b", "@", "a@b@c", "a:b@c", "a/b", "a?b", "a#b", "a@b:1", "a@b?c"])
def test_a_password_need_not_be_encoded(password):
    expected = {"user": "me", "password": password, "host": "localhost", "port": "5433", "dbname": "lab"}
    assert options_of(f"postgresql://me:{password}@localhost:5433/lab") == expected


@pytest.mark.parametrize("place", ["localhost/lab", "one:1,two:2/lab", "localhost:port/lab", "localhost", ""])
@pytest.mark.parametrize("glue", ["@", "/", "?", ":", "#", "%", " ", "@x/", "@x:", "@x?", "/x@", "?x=", "@["])
@pytest.mark.parametrize("scheme", ["postgresql://", "postgresql:/", "mysql://", ""])
def test_no_part_of_a_password_is_shown(scheme, glue, place):
    try:
        database = Database(f"{scheme}me:hunter{glue}gatherer@{place}")
    except SetupError as error:
        said = error.detail
    else:
        # The driver's errors may quote any of its options but the password.
        quoted = database.url.set(password="").render_as_string()
        said = database.address + database.cause_of(OSError(quoted))
    assert "hunter" not in said
    assert "gatherer" not in said


def test_a_plus_in_an_option_is_still_a_space():
    assert options_of("postgresql:///lab?options=-c+search_path%3Dlab")["options"] == "-c search_path=lab"


def test_an_unknown_option_is_named():
    with pytest.raises(SetupError, match="'pgbouncer', which libpq lacks"):
        database_url("postgresql://localhost/lab?pgbouncer=true")
