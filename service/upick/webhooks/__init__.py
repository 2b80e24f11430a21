"""Send the feed's events to addresses that an admin has set up.

A webhook is a cursor in the feed. `dispatching` runs in every worker and moves it on, event by event;
`sending` signs and posts one, and `addresses` says where none may go.
"""
