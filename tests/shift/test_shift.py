"""A shift with everything at once. `python -m tests.shift.long` works a longer one, and kills processes."""

import os
from contextlib import closing

import pytest

from tests.conftest import ADMIN_KEY
from tests.shift.floor import Fault
from tests.shift.shift import Shift
from tests.shift.wire import Wire
from upick.routes import news
from upick.routes.exchanges import service as exchanges
from upick.routes.itineraries import following
from upick.routes.itineraries.stops import counted
from upick.routes.trips import confirming, storing

SEEDS = range(int(os.environ.get("UPICK_TEST_SHIFTS", "1")))
EVERYTHING = {
    *("site order", "zone order", "partial order", "order sent again", "priority", "cancellation"),
    *("batch", "single", "wave", "set aside", "release", "rush"),
    *("pick", "short pick", "late count", "replay", "correction", "undo", "stillage empty", "exchange"),
    *("shares changed unheard", "item left unheard"),
    *("lift", "plan carried out", "site lift"),
    *("moved by hand", "moved to another zone", "slots renamed", "shelves moved"),
}


@pytest.fixture
def wire(url):
    with closing(Wire([url], ADMIN_KEY)) as wire:
        yield wire


def work_shift(wire, seed, run_jobs):
    shift = Shift(wire, seed, run_jobs)
    for step in range(500):
        shift.step()
        if step >= 70 and shift.happened.keys() >= EVERYTHING:
            break
    shift.finish()
    return shift


@pytest.mark.parametrize("seed", SEEDS)
def test_the_service_agrees_with_the_floor_after_every_step(wire, run_jobs, seed):
    assert not EVERYTHING - work_shift(wire, seed, run_jobs).happened.keys()


def _none_booked_as_one(stop, picked):
    return counted(stop, 1 if picked == 0 else picked)


def _left_in_its_slot(stop, state, updated=following._updated):
    new = updated(stop, state)
    is_there = new.slot and stop.slot in state.engine.slot_numbers
    return new.model_copy(update={"slot": stop.slot}) if is_there else new


@pytest.mark.parametrize(
    ("broken", "name", "replacement", "fault"),
    [
        (confirming, "counted", _none_booked_as_one, "unit doubled"),
        (storing, "report_ended", lambda *_: None, "order lost"),
        (following, "_updated", _left_in_its_slot, "wrong slot"),
        (exchanges, "update_zone", lambda *_: None, "order stuck"),
        (news, "record", lambda *_: None, "events differ"),
    ],
    ids=["counts", "endings", "moves", "exchanges", "events"],
)
def test_a_broken_service_is_found_out(wire, run_jobs, monkeypatch, broken, name, replacement, fault):
    monkeypatch.setattr(broken, name, replacement)
    with pytest.raises(Fault, match=f"^{fault}: "):
        work_shift(wire, 0, run_jobs)
