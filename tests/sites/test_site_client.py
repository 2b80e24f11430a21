from datetime import UTC, datetime

from tests.plans.test_site_plans import make_hall


def test_the_client_works_a_site(client, hall, tmp_path):
    (tmp_path / "orders.csv").write_text("order_id,sku\n1,a1\n1,new\n")
    (tmp_path / "items.csv").write_text("sku,name\nnew,Cap\n")
    assert client.list_sites() == [client.get_site("Hall")]
    assert client.import_site_history("Hall", tmp_path / "orders.csv", create_items=True).created_items == 1
    assert client.import_site_items("Hall", tmp_path / "items.csv").changed_items == 1
    assert [found.kind for found in client.list_site_imports("Hall")] == ["items", "history"]
    assert client.site_correlations("Hall", recompute=True).pairs[0].b == "new"
    client.delete_site_item("Hall", "new")
    assert "new" not in [item.sku for item in client.list_site_items("Hall")]

    due_at = datetime(2027, 1, 4, tzinfo=UTC)
    order = client.order("Hall", [("a1", 1), {"sku": "x", "quantity": 1}], order_id="1", partial=True)
    assert client.change_order(order.id, due_at=due_at).routes[0].due_at == due_at
    assert client.cancel_order(order.id) == client.get_order(order.id) == client.list_orders("Hall").orders[0]
    assert client.events(site="Hall").events[-1].type == "order.cancelled"


def test_the_client_carries_a_site_plan_out(client, api, run_jobs):
    make_hall(api, orders=60)
    stopped, plan = (client.request_site_plan("Hall", effort=0.01).plan_id for _ in range(2))
    run = client.start_site_nightly_run("Hall")
    assert client.reject_site_plan(stopped).status == "rejected"
    run_jobs()
    assert client.await_site_plan(plan) == client.get_site_plan(plan)
    assert [found.plan_id for found in client.list_site_plans("Hall", status="proposed").plans] == [plan]
    assert client.list_site_nightly_runs("Hall") == [client.await_site_nightly_run(run.run_id)]
    assert client.approve_site_plan(plan).approved_at
    assert client.confirm_site_move(plan, 1).moves_done == 1
    assert client.activate_site_plan(plan).status == "active"
