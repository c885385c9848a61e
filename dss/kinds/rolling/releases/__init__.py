"""Releasing a horizon's first cycle, recording its pour, and reporting on it."""
