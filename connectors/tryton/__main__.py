"""Has Tryton's customer shipments picked in one zone of upick, until it is stopped.

It needs UPICK_URL, UPICK_KEY, TRYTON_URL (which ends with the database's name) and TRYTON_KEY.
"""

import argparse
import logging
import os
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx

from connectors.tryton.connector import Connector
from connectors.tryton.rest import Refused, Rest
from connectors.tryton.shipments import Shipments
from upick.client import Client, UpickError

log = logging.getLogger("connectors.tryton")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m connectors.tryton", description=__doc__)
    parser.add_argument("--zone", required=True, help="the zone's name in upick")
    parser.add_argument("--location", required=True, help="code of the Tryton location that holds its slots")
    parser.add_argument("--company", type=int, default=1, help="the company's id in Tryton (default: 1)")
    parser.add_argument("--every", type=int, default=10, help="seconds between looks at Tryton (default: 10)")
    parser.add_argument("--cursor-file", type=Path, help="default: tryton-ZONE.cursor")
    options = parser.parse_args()
    if not 1 <= options.every <= 60:
        parser.error("--every must lie between 1 and 60")
    names = ("UPICK_URL", "UPICK_KEY", "TRYTON_URL", "TRYTON_KEY")
    if missing := [name for name in names if not os.environ.get(name)]:
        parser.error(f"set {', '.join(missing)} in the environment")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    log.setLevel(logging.INFO)

    rest = Rest(os.environ["TRYTON_URL"], os.environ["TRYTON_KEY"], options.company)
    with closing(rest.http), Client(os.environ["UPICK_URL"], os.environ["UPICK_KEY"]) as upick:
        try:
            upick.get_zone(options.zone)
            shipments = Shipments(rest, options.location)
        except (UpickError, httpx.HTTPError, LookupError) as error:
            sys.exit(f"Cannot start. {_told(error)}")
        cursor_file = options.cursor_file or Path(f"tryton-{options.zone}.cursor")
        run(Connector(upick, options.zone, shipments, cursor_file), options.every)


def run(connector: Connector, every: int) -> None:
    while True:
        next_look = time.monotonic() + every
        try:
            connector.send_orders()
            connector.book_results()
            while (left := next_look - time.monotonic()) > 0.1:
                connector.book_results(wait=round(left, 1))
        except (UpickError, httpx.HTTPError, Refused) as error:
            log.error("%s Trying again in %d s.", _told(error), every)
            time.sleep(every)


def _told(error: Exception) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        return f"Tryton answered {error.response.status_code} for {error.request.url.path}."
    return f"No answer from Tryton: {error}." if isinstance(error, httpx.HTTPError) else str(error)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
