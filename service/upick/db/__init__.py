"""Postgres: connections, tables, migrations, the job queue and the embedded server."""
