"""Has Tryton's customer shipments picked with upick. See docs/tryton.md."""
