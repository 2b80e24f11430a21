"""A site over HTTP, and its orders. Its zones and items are in `zones.sites`.

Start at `orders`. `overview` adds up the work of its zones for the site's page.
"""
