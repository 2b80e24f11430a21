"""The `upick` command. Commands import what they need when they run, so that `--help` is quick.

Start at `main`, which lists them.
"""
