"""The demo's shift, a turn at a time."""

from upick.cli.demo_site import shift
from upick.cli.demo_site.hall import build_hall


def test_the_demos_pickers_leave_a_full_batch_for_a_visitor(client, database, tmp_path, monkeypatch):
    monkeypatch.setattr(shift, "ROUTED_DAYS", 0)
    demo = shift.DemoShift(client, database, build_hall(client, tmp_path))
    demo.begin(lambda share: None)
    for _ in range(45):
        demo.take_a_turn()
        assert len(client.list_routes("Bins", status="planned").routes) >= 4
    assert len(client.list_batches("Bins", status="done").batches) >= 2
    # Kits is the slower zone, and its queue must not grow for the sake of the other's.
    assert len(client.list_routes("Kits", status="planned").routes) == 8
    for visitor in ("T1", "T2", "T3"):
        client.next_batch("Bins", visitor)
        demo.take_a_turn()
        assert len(client.list_routes("Bins", status="planned").routes) >= 4
