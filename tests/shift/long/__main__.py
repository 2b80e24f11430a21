"""A shift in which the service's processes are killed again and again: python -m tests.shift.long"""

import argparse
import json
import shutil
import sys
import tempfile
import time
import traceback
from contextlib import closing
from pathlib import Path

from tests.processes import PATIENCE
from tests.shift.floor import Fault, expect
from tests.shift.long.killing import KillingWire
from tests.shift.long.servers import servers
from tests.shift.shift import Shift
from tests.webhooks.receiver import receiving


def check_webhook(shift, receiver):
    """The worker has to post every event, in the feed's sequence. After a kill it may post one again."""
    told, posted, deadline = list(shift.audit.story.ids), {}, time.monotonic() + PATIENCE
    while told[-1] not in posted:
        expect(time.monotonic() < deadline, "events differ", f"{len(posted)} of {len(told)} were posted")
        # Any request sees to it that the worker is running.
        shift.wire.get("/sites")
        time.sleep(0.2)
        while not receiver.received.empty():
            posted[json.loads(receiver.received.get()[0])["id"]] = None
    expect(list(posted)[: len(told)] == told, "events differ", "the webhook has missed or swapped some")


def work_shift(shift, receiver, kills):
    shift.wire.plan_kills(kills)
    shown = 0
    while shift.wire.kills_left:
        shift.step()
        if shift.wire.kills.total() >= shown + 100:
            shown += 100
            print(f"{shown} kills, {len(shift.floor.orders)} orders", flush=True)
    shift.finish()
    check_webhook(shift, receiver)


def report(shift, faults, seconds):
    def listed(counts):
        return ", ".join(f"{kind} {count}" for kind, count in counts.most_common())

    wire, orders = shift.wire, shift.floor.orders.values()
    print(f"What happened: {listed(shift.happened)}")
    print(f"Kills: {wire.kills.total()} ({listed(wire.kills)}), each with a request in flight")
    print(f"Requests sent again: {wire.repeats}")
    print(f"Orders: {len(orders)}, of which {sum(order.is_cancelled for order in orders)} were cancelled")
    print(f"Units: {sum(order.asked.total() for order in orders)} ordered, {shift.units_picked} picked")
    print(f"Events: {len(shift.audit.story.ids)}")
    print(f"Faults: {faults}, after {seconds:.0f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="It decides what people do, but not the timing.")
    options, began, faults = parser.parse_args(), time.monotonic(), 0
    folder = Path(tempfile.mkdtemp(prefix="upick-shift-"))
    with (
        servers(folder) as processes,
        receiving() as receiver,
        closing(KillingWire(*processes, options.seed)) as wire,
    ):
        wire.call("POST", "/webhooks", {"url": receiver.url})
        shift = Shift(wire, options.seed)
        try:
            work_shift(shift, receiver, options.kills)
        except Fault:
            traceback.print_exc()
            faults = 1
        report(shift, faults, time.monotonic() - began)
    if faults:
        sys.exit(f"The shift has stopped at its first fault. Its data and logs are in {folder}.")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
