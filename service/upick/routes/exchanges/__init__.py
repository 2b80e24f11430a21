"""Exchanges of stillages that a picker found empty (`service`), or that will be soon (`counts`)."""
