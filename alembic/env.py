"""Alembic's entry point. `nextmeasure migrate` hands it a connection whose transaction holds the lock."""

from alembic import context

from app.store.tables import VERSION_TABLE, metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    version_table=VERSION_TABLE,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
