import threading
from uuid import UUID

import pytest

from tests.support import make_zone, ok, refused
from upick.db.tables.plans import nightly_runs
from upick.db.work import MAX_ATTEMPTS, MAX_WAITING, Interrupted, work_on


@pytest.fixture
def run(api, database):
    """Call it to make one attempt at a run, and get the run as it then is."""
    make_zone(api)
    run_id = ok(api.post("/zones/A/nightly-runs"))["run_id"]

    def run(work, stopping=None):
        work_on(database, nightly_runs, UUID(run_id), work, stopping or threading.Event())
        return ok(api.get(f"/nightly-runs/{run_id}"))

    return run


def finishing(detail):
    def work(attempt):
        with attempt.database.begin() as connection:
            attempt.finish(connection, status="succeeded", detail=detail)

    return work


def test_a_job_that_is_started_again_after_it_has_finished_does_nothing(run):
    assert run(finishing("first")) == run(finishing("second"))


def test_a_worker_that_was_given_up_for_dead_cannot_overwrite_its_successor(run):
    def slow(attempt):
        run(lambda _: None)
        finishing("too late")(attempt)

    assert run(slow)["finished_at"] is None


def test_a_fault_in_the_work_is_stored_as_its_error(run):
    assert (
        run(lambda _: 1 / 0).items()
        >= {"status": "failed", "error": "ZeroDivisionError: division by zero"}.items()
    )


def test_work_is_handed_back_when_the_worker_stops_but_not_for_ever(run):
    stopping = threading.Event()
    stopping.set()
    for _ in range(MAX_ATTEMPTS):
        with pytest.raises(Interrupted):
            run(lambda attempt: attempt.report(0.5), stopping)
    assert "interrupted 5 times" in run(finishing("never"))["error"]


def test_work_does_not_pile_up_without_end(api, run):
    for _ in range(MAX_WAITING - 1):
        ok(api.post("/zones/A/nightly-runs"))
    refused(api.post("/zones/A/nightly-runs"), 429, "too_much_waiting", "worker")
