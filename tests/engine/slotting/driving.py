"""A forklift that does as a plan says, and minds gravity."""


def drive(zone, items, plan):
    """Carry out the moves, and return where the items then stand."""
    return [{item.sku: item.slot for item in items if item.slot}, *after_each_round(zone, items, plan)][-1]


def after_each_round(zone, items, plan):
    at = {(*slot.column, slot.level): slot.code for slot in zone.floor.slots}
    below = {slot.code: at[*slot.column, slot.level - 1] for slot in zone.floor.slots if slot.stacked}
    above = {under: code for code, under in below.items()}
    stacked = {*below, *above}
    floor = dict.fromkeys(stacked) | {item.slot: item.sku for item in items if item.slot}
    reserve = {item.sku for item in items if not item.slot}
    places = {*zone.labels, *(f"staging-{number + 1}" for number in range(plan.staging_places))}
    steps = [step for each in plan.rounds for step in range(each.first_step, each.last_step + 1)]
    assert steps == list(range(1, plan.lifts + 1))
    for each in plan.rounds:
        for move in plan.moves[each.first_step - 1 : each.last_step]:
            if move.source == "reserve":
                assert move.sku is None or move.sku in reserve
                reserve.discard(move.sku)
            else:
                assert floor.pop(move.source) == move.sku
                assert above.get(move.source) not in floor, "lifted from below"
            if move.target != "reserve":
                assert move.target in places - floor.keys(), "no room"
                floor[move.target] = move.sku
                assert below.get(move.target, move.target) in floor, "set down above a gap"
        assert stacked <= floor.keys() <= set(zone.labels), "a stack has a gap, or staging is not clear"
        assert all(floor[slot] for slot in floor.keys() - stacked), "an empty stillage is in a rack"
        yield {sku: slot for slot, sku in floor.items() if sku is not None}
