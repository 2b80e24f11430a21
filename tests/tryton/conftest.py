import os
from contextlib import closing
from pathlib import Path

import pytest

from connectors.tryton.connector import Connector
from connectors.tryton.rest import Rest
from connectors.tryton.shipments import Shipments
from tests.support import make_zone, ok
from tests.tryton.server import running_tryton
from tests.tryton.warehouse import SHIPMENT, Warehouse
from upick.client import Client

ENVIRONMENT = Path(os.environ.get("UPICK_TEST_TRYTON", Path(__file__).parents[2] / ".venv-tryton"))


@pytest.fixture(scope="session")
def warehouse(tmp_path_factory):
    if not (ENVIRONMENT / "bin" / "trytond").exists():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Tryton is not installed. Run scripts/install-tryton.")
    with running_tryton(ENVIRONMENT / "bin", tmp_path_factory.mktemp("tryton")) as url:
        warehouse = Warehouse(url)
        with closing(warehouse.rest.http):
            yield warehouse


@pytest.fixture
def tryton(warehouse):
    yield warehouse
    for shipment in warehouse.rest.search(SHIPMENT, [["state", "in", ["waiting", "assigned"]]]):
        warehouse.press(shipment["id"], "cancel")


@pytest.fixture
def wms_key(api):
    make_zone(api)
    return ok(api.post("/keys", json={"name": "Tryton", "role": "wms", "zones": ["A"]}))["key"]


@pytest.fixture
def start(tryton, url, wms_key, tmp_path):
    """Each call gives a connector that has just started, with the least rights in both systems."""
    rest = Rest(tryton.url, tryton.key, company=1)
    with closing(rest.http), Client(url, wms_key, timeout=300, retries=0) as upick:
        yield lambda: Connector(upick, "A", Shipments(rest, "ZONE-A"), tmp_path / "cursor")
