"""Die casting with tools that stay mounted: which parts run on which machines, period by period."""
