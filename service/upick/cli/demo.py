"""`upick demo`: a made-up site, in a database of its own that is thrown away afterwards."""

import secrets
import tempfile
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from upick.cli.serve import Host, Port
from upick.cli.terminal import out, progress_bar, table
from upick.errors import SetupError

if TYPE_CHECKING:
    from upick.comparisons.schemas import PolicyComparison
    from upick.routes.schemas import RouteAnswer


def demo(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    effort: Annotated[float, typer.Option(min=0.001, max=10, help="Scales the slotting search.")] = 0.3,
) -> None:
    """Serve a generated assembly-kit zone, and print what each policy costs. Real data is never touched."""
    from pydantic import SecretStr

    from upick.cli.demo_site import ZONE, DemoSite
    from upick.cli.running import running_service, sign_in_link
    from upick.client import Client
    from upick.settings import load_settings

    with tempfile.TemporaryDirectory(prefix="upick-demo-") as folder:
        own = {"database_url": None, "data_dir": Path(folder), "log_level": "warning"}
        settings = load_settings().model_copy(update=own)
        settings.admin_key = settings.admin_key or SecretStr(f"demo_{secrets.token_urlsafe(12)}")
        key = settings.admin_key.get_secret_value()
        with (
            running_service(settings, host, port, with_worker=True) as service,
            Client(service.url, key) as client,
        ):
            service.await_ready()
            site = DemoSite(client, service.database)
            with progress_bar("Loading two months of assembly-kit orders") as progress:
                site.build(Path(folder), progress)
            with progress_bar("Comparing the storage policies") as progress:
                comparison = client.compare(ZONE, effort=effort, progress=progress)
            if comparison.policies is None:
                raise SetupError(f"The comparison failed: {comparison.error}")
            _print_policies(comparison.policies)
            _print_route(site.next_order())
            # It goes on in the background, and leaves a proposal on the zone's page.
            client.start_nightly_run(ZONE)
            threading.Thread(target=site.keep_ordering, daemon=True).start()
            out.print(f"\nThe zone:     {sign_in_link(service.url, key, f'/app/zones/{ZONE}')}")
            out.print(f"The handheld: {service.url}/handheld?zone={ZONE}#key={key}\nThe key:      {key}\n")
            service.announce()
            service.await_stop()


def _print_policies(comparison: "PolicyComparison") -> None:
    out.print(
        f"\nMetres per order, on the {comparison.orders:,} latest orders, which the search did not see:\n"
    )
    listing = table("Policy", "Base fixed at its best", "Movable base", "Against current", numbers=3)
    current = comparison.layouts[0].cost
    for layout in comparison.layouts:
        change = f"{layout.cost / current - 1:+.1%}"
        listing.add_row(layout.name, f"{layout.fixed_cost:.1f}", f"{layout.movable_cost:.1f}", change)
    out.print(listing)


def _print_route(route: "RouteAnswer") -> None:
    out.print(f"\nOrder {route.order_id}: park the base at x = {route.base.x:.1f} m.")
    for number, tour in enumerate(route.tours, 1):
        stops = ", ".join(f"{stop.slot} {stop.quantity}×{stop.sku}" for stop in tour.stops)
        out.print(f"  Tour {number} ({tour.load:g} kg, {tour.distance:.1f} m): {stops}")
    out.print(
        f"  {route.cost.total:.1f} m in all. The paper's sweep from x = 0 takes {route.sweep_cost:.1f} m."
    )
