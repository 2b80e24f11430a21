"""What-ifs on a live zone, which change nothing: every policy, or every shape, on the same orders.

Start at `service`.
"""
