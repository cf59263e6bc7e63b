"""These tests crash their database, so they have a Postgres of their own."""

import pytest

from tests.processes import Postgres


@pytest.fixture(scope="session")
def own_postgres():
    with Postgres() as running:
        yield running


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def empty_database(request, tmp_path_factory):
    """A URL, and the Postgres behind it if there is one."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path_factory.mktemp('faults')}/test.db", None
    postgres = request.getfixturevalue("own_postgres")
    return postgres.new_database(), postgres
