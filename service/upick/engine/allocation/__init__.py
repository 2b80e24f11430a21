"""Which zone of a site each item goes to, and which slot.

`read_site` numbers the zones and items, `layouts` finds a layout, and `work` says what one costs.
"""
