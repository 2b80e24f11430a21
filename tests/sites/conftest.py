import pytest

from tests.support import make_zone


@pytest.fixture
def hall(api):
    """The site Hall. `both` stands in A and in B."""
    slots = {
        "A": {"a1": "L-01-2", "a2": "L-02-2", "both": "R-01-2"},
        "B": {"b1": "L-01-2", "b2": "L-03-1", "both": "R-02-2"},
        "C": {"c1": "L-01-2"},
    }
    for zone, held in slots.items():
        make_zone(api, [{"sku": sku, "slot": slot} for sku, slot in held.items()], zone, site="Hall")
