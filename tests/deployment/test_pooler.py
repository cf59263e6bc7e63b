"""The service behind PgBouncer in transaction mode, where each transaction may get another connection."""

import psycopg
import pytest

from tests.api.definitions import FORMS, run
from tests.processes import PgBouncer
from tests.service import StudyOn, serving


@pytest.fixture
def pooler(postgres):
    with PgBouncer(postgres, default_pool_size=3, server_round_robin=1) as running:
        yield running


def test_the_pooler_shares_connections_between_transactions(pooler):
    with psycopg.connect(pooler.url(), autocommit=True) as one, psycopg.connect(pooler.url()) as other:
        first = one.execute("SELECT pg_backend_pid()").fetchone()
        assert other.execute("SELECT pg_backend_pid()").fetchone() == first
        assert one.execute("SELECT pg_backend_pid()").fetchone() != first


def test_every_form_of_study_gives_the_advice_that_it_gives_on_sqlite(pooler, api):
    url = pooler.new_database()
    with serving(url) as first, serving(url) as second:
        for name, definition in FORMS.items():
            pooled, plain = StudyOn(first, definition), StudyOn(api, definition)
            for study in (pooled, plain):
                run(study, definition, 3)
            assert pooled.on(second).advice() == plain.advice(), name
