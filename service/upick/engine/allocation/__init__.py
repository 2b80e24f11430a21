"""Which zone of a site each item goes to, and which slot.

`site.read_site` numbers the zones and items, `layouts` finds a layout by the `search`, and `work` says what
one costs. `description` makes a `plan` of it, and `review` asks each night whether a change would pay.
`gains` says what sharing, slotting, a free base and batches each add.
"""
