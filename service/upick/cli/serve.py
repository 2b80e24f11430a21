"""`upick serve` and `upick worker`."""

from typing import Annotated

import typer

from upick.cli.terminal import announce_compiling

Host = Annotated[str, typer.Option(help="The address to listen on. 0.0.0.0 lets handhelds on the LAN in.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on. 0 takes a free one.")]


def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    worker: Annotated[bool, typer.Option(help="Run a worker for plans and nightly jobs too.")] = True,
) -> None:
    """Migrate the database, and run the API, the pages and a worker."""
    from upick.cli.running import running_service
    from upick.settings import load_settings

    with running_service(load_settings(), host, port, with_worker=worker) as service:
        announce_compiling()
        service.await_ready()
        service.announce()
        service.await_stop()


def worker() -> None:
    """Run a worker alone. Any number may share a database."""
    import time

    from upick.cli.running import migrated_database, until_stopped
    from upick.jobs.supervisor import supervised_worker
    from upick.settings import load_settings

    settings = load_settings()
    with until_stopped(), migrated_database(settings) as database, supervised_worker(database, settings):
        while True:
            time.sleep(0.2)
