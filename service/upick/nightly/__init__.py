"""Once a night for each zone and site: recompute the correlations, and propose a plan if one pays back."""
