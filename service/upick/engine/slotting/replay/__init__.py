"""What past orders would cost in a layout, in a small fraction of the time that routing them takes.

Start at `packing`, which packs orders and replays them. `costs` and `tours` are its kernels, which work
on the `aisle` that `measuring` gives. `batches` puts orders together where a base takes several.
"""
