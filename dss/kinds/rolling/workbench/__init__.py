"""A horizon's plan on the workbench."""
