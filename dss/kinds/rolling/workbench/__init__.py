"""A rolling plant's plan on the workbench."""
