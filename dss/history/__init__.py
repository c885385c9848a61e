"""Who changed what in a plant, and when."""
