"""Once a night for each zone and site: recompute the correlations, and propose a plan if one pays back.

Start at `run`. `schedule` says when, and `subjects` what differs between a zone and a site.
"""
