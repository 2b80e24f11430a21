"""What layouts are worth on recent orders.

Start at `estimate`. On it rest the `description` of a `plan`, the `comparison` of policies, the ranking of
`shapes` and the nightly `review`.
"""
