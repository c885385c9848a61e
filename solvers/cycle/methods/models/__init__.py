"""The cycle as integer programs for CP-SAT. Each model builds on the one before: slots, pieces, then loads or pools."""
