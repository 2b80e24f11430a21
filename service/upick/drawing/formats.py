"""Figures as people read them. One that is not known is a dash."""

import math
from collections.abc import Callable
from datetime import timedelta


def number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:z,.{decimals}f}".replace("-", "−")


def exact(value: float | None) -> str:
    """With the decimals that it has, such as a weight."""
    return number(value, 6).rstrip("0").rstrip(".")


def metres(value: float | None) -> str:
    if value is None:
        return "–"
    return (
        f"{number(value / 1000, 1)} km"
        if abs(value) >= 10_000
        else f"{number(value, int(abs(value) < 1000))} m"
    )


def percent(share: float | None, decimals: int = 1) -> str:
    return "–" if share is None else f"{number(100 * share, decimals)}%"


def more_or_less(cost: float, baseline: float) -> str:
    """Such as `12.5% less`. Nothing can be said against a baseline that costs nothing."""
    return f"{percent(abs(cost / baseline - 1))} {'more' if cost > baseline else 'less'}" if baseline else ""


def interval(bounds: tuple[float, float] | None) -> str:
    return "–" if bounds is None else f"{number(bounds[0], 1)} to {number(bounds[1], 1)} m"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """`3 lifts`. A fraction counts as one more, as in the days until a plan has paid back."""
    whole = math.ceil(count)
    return f"{whole:,} {noun if whole == 1 else plural or noun + 's'}"


def duration(span: timedelta) -> str:
    minutes = int(span.total_seconds() // 60)
    if minutes < 60:
        return f"{minutes} min" if minutes > 0 else "under 1 min"
    return f"{minutes // 60} h {minutes % 60} min" if minutes < 48 * 60 else f"{span.days:,} days"


def hours(value: float) -> str:
    """Minutes where hours would round to nothing."""
    if abs(value) < 1:
        return f"{number(60 * value, int(abs(value) < 1 / 6))} min"
    return f"{number(value, int(abs(value) < 100))} h"


def policy_name(name: str) -> str:
    return {
        "current": "Current layout",
        "upper_lower": "Upper/lower",
        "correlation_vertical": "Correlation, vertical",
        "optimized": "Optimised",
        "custom": "Chosen layout",
    }.get(name, name.capitalize())


# By name, to serve as a template's filters.
FORMATS: dict[str, Callable[..., str]] = {
    "number": number,
    "exact": exact,
    "metres": metres,
    "percent": percent,
    "interval": interval,
    "counted": counted,
    "duration": duration,
    "hours": hours,
    "policy_name": policy_name,
}
