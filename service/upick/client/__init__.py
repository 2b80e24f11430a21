"""A typed client for the HTTP API. Only the names in `__all__` are public.

Answers are Pydantic models with the fields of the API's objects. Their types are here for annotations.
"""

from upick.client.client import Client
from upick.client.transport import Unavailable, UpickError
from upick.comparisons.schemas import ComparisonAnswer
from upick.events.schemas import Event, EventList
from upick.history.floor_plans.schemas import FloorPlanReport
from upick.history.schemas import Correlations, HistoryReport, ImportAnswer, ItemReport
from upick.nightly.schemas import RunAnswer, SiteRunAnswer
from upick.plans.schemas import PlanAnswer, UnslottedDemand
from upick.plans.sites.schemas import SitePlanAnswer, SitePlanList
from upick.routes.batches.schemas import BatchAnswer, BatchList, WaveAnswer
from upick.routes.exchanges.schemas import ExchangeAnswer, ExchangeList
from upick.routes.itineraries.schemas import StopAnswer
from upick.routes.schemas import RouteAnswer, RouteList, Savings
from upick.routes.shift.schemas import ShiftAnswer
from upick.sites.orders.schemas import OrderAnswer, OrderList
from upick.webhooks.schemas import NewWebhook, WebhookAnswer
from upick.zones.schemas import FloorPlanAnswer, ItemAnswer, ItemPage, ZoneAnswer
from upick.zones.sites.schemas import SiteAnswer, SiteItemAnswer

__all__ = [
    "BatchAnswer",
    "BatchList",
    "Client",
    "ComparisonAnswer",
    "Correlations",
    "Event",
    "EventList",
    "ExchangeAnswer",
    "ExchangeList",
    "FloorPlanAnswer",
    "FloorPlanReport",
    "HistoryReport",
    "ImportAnswer",
    "ItemAnswer",
    "ItemPage",
    "ItemReport",
    "NewWebhook",
    "OrderAnswer",
    "OrderList",
    "PlanAnswer",
    "RouteAnswer",
    "RouteList",
    "RunAnswer",
    "Savings",
    "ShiftAnswer",
    "SiteAnswer",
    "SiteItemAnswer",
    "SitePlanAnswer",
    "SitePlanList",
    "SiteRunAnswer",
    "StopAnswer",
    "Unavailable",
    "UnslottedDemand",
    "UpickError",
    "WaveAnswer",
    "WebhookAnswer",
    "ZoneAnswer",
]
