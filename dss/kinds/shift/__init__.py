"""An automated foundry that melts one alloy in each shift."""
