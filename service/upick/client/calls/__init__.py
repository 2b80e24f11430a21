"""One method for each thing that a WMS, a terminal or a planner's script does. Start at `base`."""
