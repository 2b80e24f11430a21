"""Run by `upick migrate`, which hands over a connection inside a transaction that holds the lock."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
