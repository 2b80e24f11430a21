"""Postgres: connections, tables, migrations, the job queue and the embedded server.

Start at `database`. `async_database` serves the event loop, and `startup` opens the database for a command.
"""
