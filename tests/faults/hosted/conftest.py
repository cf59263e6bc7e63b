"""Each test runs straight on Postgres, and through PgBouncer in transaction mode."""

from typing import NamedTuple

import psycopg
import pytest

from tests.processes import PgBouncer


class Hosted(NamedTuple):
    # What the service connects to, and the same database without any pooler.
    url: str
    direct_url: str

    def run(self, statement):
        """The rows of a statement by the database's owner. `{name}` in it is the database's name."""
        name = self.direct_url.rpartition("/")[2]
        options = "-c default_transaction_read_only=off"
        with psycopg.connect(self.direct_url, autocommit=True, options=options) as connection:
            cursor = connection.execute(statement.format(name=name))
            return cursor.fetchall() if cursor.description else None


@pytest.fixture(params=["direct", "pooled"])
def hosted(request, own_postgres):
    """An empty database."""
    url = own_postgres.new_database()
    if request.param == "direct":
        yield Hosted(url, url)
        return
    settings = {"default_pool_size": 4, "server_round_robin": 1, "server_login_retry": 1}
    with PgBouncer(own_postgres, **settings) as pooler:
        yield Hosted(pooler.url(url.rpartition("/")[2]), url)
