"""Open the site's database for a command, wherever it is."""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from upick.db.database import UNAVAILABLE, Database
from upick.db.embedded.server import embedded_postgres
from upick.errors import SetupError
from upick.logs import first_line, log
from upick.settings import Settings


@contextmanager
def open_database(
    settings: Settings, wait_seconds: float = 0, *, only_reads: bool = False
) -> Iterator[Database]:
    """Connect to UPICK_DATABASE_URL, or else to the embedded Postgres. The schema is left as it is."""
    with ExitStack() as stack:
        if settings.database_url:
            url = settings.database_url.get_secret_value()
        else:
            url = stack.enter_context(embedded_postgres(settings.data_dir))
        database = stack.enter_context(closing(Database(url, settings, only_reads=only_reads)))
        _await_database(database, time.monotonic() + wait_seconds)
        yield database


def _await_database(database: Database, deadline: float) -> None:
    while True:
        try:
            database.connect().close()
            return
        except UNAVAILABLE as error:
            cause = first_line(error)
            # Waiting helps while a server starts, not when it has turned us away.
            refused = "FATAL" in cause and "the database system is" not in cause
            if refused or time.monotonic() >= deadline:
                raise SetupError(f"Cannot reach the database of UPICK_DATABASE_URL: {cause}") from None
            log("database_awaited", logging.WARNING, cause=cause)
            time.sleep(1)
