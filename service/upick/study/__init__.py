"""The numerical study of Glock and Grosse, rerun, with our router and slotting beside theirs.

Start at `experiment`.
"""
