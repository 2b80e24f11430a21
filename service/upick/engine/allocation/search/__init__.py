"""Two annealing searches over the slots of all zones. Start at `schedules`.

`grouping` finds which items share a zone, quickly and by a rough cost. `refining` then improves zones and
slots together, by the walks themselves.
"""
