"""Which part of a batch's itinerary belongs to which compartment."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence

from upick.routes.itineraries.engine_terms import DECIMALS
from upick.routes.itineraries.schemas import CostAnswer, Itinerary, Share, Source, StopAnswer
from upick.routes.itineraries.stops import counted, with_stops


def share_out(itinerary: Itinerary, wanted: Mapping[int, Mapping[Source, int]]) -> Itinerary:
    """`wanted` is by compartment, most urgent first. Of a split line, that order gets the first loads."""
    owed = defaultdict[Source, deque[tuple[int, int]]](deque)
    for compartment, quantities in wanted.items():
        for source, quantity in quantities.items():
            owed[source].append((compartment, quantity))

    def shared(stop: StopAnswer) -> list[StopAnswer]:
        shares, left, waiting = [], stop.quantity, owed[stop.source]
        while left:
            compartment, quantity = waiting.popleft()
            if quantity > left:
                waiting.appendleft((compartment, quantity - left))
            shares.append(Share(compartment=compartment, quantity=min(quantity, left)))
            left -= shares[-1].quantity
        stop = stop.model_copy(update={"shares": tuple(shares)})
        return [stop if stop.picked is None else counted(stop, stop.picked)]

    return with_stops(itinerary, shared)


def own_part(batch: Itinerary, compartment: int, fraction: float) -> Itinerary:
    """The batch as one of its orders sees it: its own units, and that fraction of the costs."""

    def own(stop: StopAnswer) -> list[StopAnswer]:
        return [
            _holding(stop, [share], shares=()) for share in stop.shares if share.compartment == compartment
        ]

    cost = CostAnswer(
        **{part: round(metres * fraction, DECIMALS) for part, metres in vars(batch.cost).items()}
    )
    return with_stops(batch, own).model_copy(
        update={"cost": cost, "sweep_cost": round(batch.sweep_cost * fraction, DECIMALS)}
    )


def without_compartment(batch: Itinerary, compartment: int) -> Itinerary:
    def rest(stop: StopAnswer) -> list[StopAnswer]:
        shares = [share for share in stop.shares if share.compartment != compartment]
        return [_holding(stop, shares, shares=tuple(shares))] if shares else []

    return with_stops(batch, rest)


def in_sequence(batch: Itinerary, rank: Callable[[int], int]) -> Itinerary:
    """Sort the shares of open stops by their compartment's rank. What lies on the base stays where it is."""

    def ranked(stop: StopAnswer) -> list[StopAnswer]:
        shares = tuple(sorted(stop.shares, key=lambda share: rank(share.compartment)))
        return [stop.model_copy(update={"shares": shares}) if stop.picked is None else stop]

    return with_stops(batch, ranked)


def filled(stop: StopAnswer, picked: Mapping[int, int]) -> StopAnswer:
    """Counted by compartment, whichever order is the most urgent."""
    shares = [share.model_copy(update={"picked": picked.get(share.compartment, 0)}) for share in stop.shares]
    return stop.model_copy(update={"picked": sum(picked.values()), "shares": tuple(shares)})


def split(stop: StopAnswer, spare_id: int) -> tuple[StopAnswer, StopAnswer]:
    """A short stop as two: what was taken, and what is missing."""
    taken = [s.model_copy(update={"quantity": s.picked}) for s in stop.shares if s.picked]
    missing = [
        Share(compartment=share.compartment, quantity=units)
        for share in stop.shares
        if (units := share.quantity - (share.picked or 0))
    ]
    rest = {"stop_id": spare_id, "quantity": stop.quantity - (stop.picked or 0), "shares": tuple(missing)}
    part = {"quantity": stop.picked, "shares": tuple(taken), "short_reason": None}
    return stop.model_copy(update=part), stop.model_copy(update=rest)


def _holding(stop: StopAnswer, held: Sequence[Share], *, shares: tuple[Share, ...]) -> StopAnswer:
    """With only the units of `held`."""
    quantity = sum(share.quantity for share in held)
    picked = None if stop.picked is None else sum(share.picked or 0 for share in held)
    reason = None if picked == quantity else stop.short_reason
    return stop.model_copy(
        update={"quantity": quantity, "picked": picked, "short_reason": reason, "shares": shares}
    )
