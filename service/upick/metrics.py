"""What this process has measured, for Prometheus."""

from prometheus_client import Counter, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)

REQUEST_SECONDS = Histogram(
    "upick_request_seconds", "Time to answer a request.", ("method", "route", "status"), buckets=_SECONDS
)
SOLVER_SECONDS = Histogram("upick_solver_seconds", "Time to route an order.", ("method",), buckets=_SECONDS)
METRES_SAVED = Counter(
    "upick_metres_saved", "Metres that stored routes save against the paper's method.", ("zone",)
)
