"""The route that the OpenAPI document shows. A test holds it to what the example order really gives."""

from typing import Any

_STOP = {
    "stop_id": 1,
    "slot": "L-01-2",
    "sku": "0017",
    "quantity": 3,
    "load": 1.2,
    "unit_weight": 0.4,
    "barcodes": [],
    "shares": [],
}

ROUTE_EXAMPLE: dict[str, Any] = {
    "route_id": "0b9f6c1e-3d52-4f0a-8c77-5a1e2d9b4c30",
    "zone": "A",
    "order_id": "SO-1",
    "status": "planned",
    "revision": 1,
    "priority": 0,
    "tours_only": False,
    "created_at": "2026-03-14T08:26:00Z",
    "base": {"x": 0.0, "y": 0.0},
    "tours": [{"load": 1.2, "distance": 11.3, "stops": [_STOP]}],
    "cost": {"walking": 11.3, "base_move": 0.0, "replenishment": 0.0, "reach": 0.0, "total": 11.3},
    "proven_optimal": True,
    "sweep_cost": 11.3,
    "paper_cost": 11.3,
    "saved": 0.0,
    "lines": [{"sku": "0017", "quantity": 3, "picked": 0}],
    "short": False,
    "corrections": 0,
    "unrouted": [],
    "put_back": [],
    "geometry": {
        "side_columns": 8,
        "end_columns": 6,
        "stillage_width": 1.3,
        "gap": 0.5,
        "carry_capacity": 15.0,
        "base_speed_factor": 3.0,
        "lower_row_penalty": 5.0,
        "units_per_stillage": 50,
        "base_placement": "centre_line",
        "base_clearance": 0.65,
    },
}
