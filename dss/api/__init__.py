"""The REST API, divided by feature."""
