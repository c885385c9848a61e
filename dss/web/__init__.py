"""The pages, divided by feature."""
