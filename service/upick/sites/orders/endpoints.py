from typing import Literal
from uuid import UUID

from fastapi import APIRouter, Response

from upick.api.context import Db, Filter, Paged, SiteInPath
from upick.api.fields import Text
from upick.keys.access import Anyone, PlannerOrWms, check_all_zones
from upick.routes.orders.refusals import check_may_send
from upick.sites.orders import changing, handover, queries  # noqa: F401 (handover registers its followers)
from upick.sites.orders.ordering import take_order
from upick.sites.orders.queries import ListedStatus
from upick.sites.orders.schemas import OrderAnswer, OrderChange, OrderList, OrderRequest
from upick.zones.sites.queries import get_site

router = APIRouter()


@router.post("/orders", responses={201: {"model": OrderAnswer, "description": "A new order, stored."}})
def send_order(caller: PlannerOrWms, db: Db, body: OrderRequest, response: Response) -> OrderAnswer:
    """Split an order into a route for each zone, all or none. Sending it again answers 200 with the same.

    A SKU that stands in several zones is taken where the order as a whole costs least.
    """
    check_all_zones(caller)
    check_may_send(caller, body)
    answer, is_new = take_order(db, body)
    if is_new:
        response.status_code, response.headers["Location"] = 201, f"/orders/{answer.id}"
    return answer


@router.get("/orders/{id}")
def get_order(caller: Anyone, db: Db, id: UUID) -> OrderAnswer:
    check_all_zones(caller)
    return queries.current_order(db, id)


@router.patch("/orders/{id}")
def change_order(caller: PlannerOrWms, db: Db, id: UUID, body: OrderChange) -> OrderAnswer:
    """Change an unfinished order's place in the queues of all its zones."""
    check_all_zones(caller)
    with db.begin() as connection:
        changing.change_order(connection, id, body)
    return queries.current_order(db, id)


@router.delete("/orders/{id}")
def cancel_order(caller: PlannerOrWms, db: Db, id: UUID) -> OrderAnswer:
    """Cancel an unfinished order and its open routes. Its order id can then be used again."""
    check_all_zones(caller)
    with db.begin() as connection:
        changing.cancel_order(connection, id)
    return queries.current_order(db, id)


@router.get("/sites/{site}/orders")
def list_orders(
    _: Anyone,
    db: Db,
    site: SiteInPath,
    paging: Paged,
    status: Filter[ListedStatus] = None,
    order_id: Filter[Text] = None,
    sort: Literal["oldest", "newest"] = "oldest",
) -> OrderList:
    """Done and cancelled orders come in the order in which they ended or were last corrected.

    So polling by `cursor` misses none. `open` stands for planned and picking.
    """
    with db.begin() as connection:
        site_id = get_site(connection, site).id
        page = queries.order_page(connection, site_id, paging, status, order_id, sort == "newest")
    answers = queries.current_answers(db, queries.orders_on(page))
    return OrderList(orders=answers, cursor=page.cursor, next_cursor=page.next_cursor)
