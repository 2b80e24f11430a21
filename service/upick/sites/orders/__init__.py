"""An order for a whole site: a parent row over ordinary routes, one for each zone that it touches.

- `splitting` gives each line its zone, with `cheapest` where there is a choice.
- `ordering` stores and replaces an order, and `changing` cancels it or changes its place in the queues.
- `ending` closes it with its last route, and `handover` lets its stops follow items into other zones.
- `moving_units` takes those stops out of a route, and gives them back if a late count comes.

Locks are taken in one sequence: the site's row, the order's number, its trips by zone, its own row.
"""
