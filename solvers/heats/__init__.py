"""Whole pieces in whole heats of one alloy, for any kind of plant: a proved bound, and the loads of a plan."""
