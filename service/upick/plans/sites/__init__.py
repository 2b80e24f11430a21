"""Plans that give each item of a site a zone and a slot. The steps of carrying one out are a zone's.

Start at `computing`. `moving` gives those steps what is particular to a site.
"""
