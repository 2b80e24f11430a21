"""Move lists: the lifts from one layout to another, in rounds that each end at a safe stop.

Start at `rounds.plan_rounds`. It knows only numbered slots and what rests on what, so the slots may as well
be those of several zones. A `forklift` drives one round, and `moves` turns layouts into lifts.
"""
