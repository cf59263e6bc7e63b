"""The service behind PgBouncer in transaction mode, where each transaction may get another connection."""

import psycopg
import pytest

from tests.processes import PgBouncer


@pytest.fixture
def pooler(postgres):
    with PgBouncer(postgres, default_pool_size=3, server_round_robin=1) as running:
        yield running


def test_the_pooler_shares_connections_between_transactions(pooler):
    with psycopg.connect(pooler.url(), autocommit=True) as one, psycopg.connect(pooler.url()) as other:
        first = one.execute("SELECT pg_backend_pid()").fetchone()
        assert other.execute("SELECT pg_backend_pid()").fetchone() == first
        assert one.execute("SELECT pg_backend_pid()").fetchone() != first
