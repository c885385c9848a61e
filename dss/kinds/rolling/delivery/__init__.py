"""The outlook and quotes of a rolling plant."""
