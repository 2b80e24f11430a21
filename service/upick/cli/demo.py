"""`upick demo`: a made-up site, in a database of its own that is thrown away afterwards."""

import secrets
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from upick.cli.demo_site.compiling import compiling_small_orders
from upick.cli.serve import Host, Port
from upick.cli.terminal import out, progress_bar

if TYPE_CHECKING:
    from upick.sites.orders.schemas import OrderAnswer


def demo(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    effort: Annotated[float, typer.Option(min=0.001, max=10, help="Scales the slotting search.")] = 0.3,
) -> None:
    """Serve a made-up site with a shift in progress, and print a link to it. Real data is never touched."""
    with (
        compiling_small_orders() as await_compiled,
        tempfile.TemporaryDirectory(prefix="upick-demo-") as folder,
    ):
        _show(Path(folder), host, port, effort, await_compiled)


def _show(folder: Path, host: str, port: int, effort: float, await_compiled: Callable[[], None]) -> None:
    from pydantic import SecretStr

    from upick.cli.demo_site.hall import SITE, build_hall
    from upick.cli.demo_site.shift import DemoShift
    from upick.cli.running import running_service, sign_in_link
    from upick.client import Client
    from upick.jobs.supervisor import supervised_worker
    from upick.settings import load_settings

    own = {"database_url": None, "data_dir": folder, "log_level": "warning"}
    settings = load_settings().model_copy(update=own)
    settings.admin_key = settings.admin_key or SecretStr(f"demo_{secrets.token_urlsafe(12)}")
    key = settings.admin_key.get_secret_value()
    with (
        running_service(settings, host, port, with_worker=False) as service,
        Client(service.url, key) as client,
    ):
        with progress_bar("Setting up a made-up site") as progress:
            shift = DemoShift(client, service.database, build_hall(client, folder))
            await_compiled()
            orders = shift.begin(progress)
        _print_answer(orders)
        client.request_site_plan(SITE, effort=effort)
        link = sign_in_link(service.url, key, f"/app/sites/{SITE}")
        out.print(
            f"\nWatch the shift, and see a re-slotting plan in a minute or two. Ctrl-C stops it.\n{link}"
        )
        # These need solvers that the first screen does not, so they compile while the visitor looks round.
        threading.Thread(target=shift.go_on, daemon=True).start()
        with supervised_worker(service.database, settings):
            service.await_ready()
            service.await_stop()


def _print_answer(orders: list["OrderAnswer"]) -> None:
    out.print(f"\nThe next order in a made-up hall, {orders[-1].order_id}:")
    for route in orders[-1].routes:
        out.print(f"  In {route.zone}, park the base at x = {route.base.x:.1f} m, y = {route.base.y:.1f} m.")
        for number, tour in enumerate(route.tours, 1):
            stops = ", ".join(f"{stop.quantity} from {stop.slot}" for stop in tour.stops)
            out.print(f"    Tour {number}, {tour.distance:.1f} m: {stops}")
    routes = [route for order in orders for route in order.routes]
    saved, papers = sum(route.saved or 0 for route in routes), sum(route.paper_cost or 0 for route in routes)
    out.print(
        f"The routes of its last {len(orders)} orders cost {saved / papers:.0%} less than the paper's method."
    )
