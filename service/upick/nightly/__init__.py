"""Once a night for each zone: recompute the correlations, and propose a plan if one pays back."""
