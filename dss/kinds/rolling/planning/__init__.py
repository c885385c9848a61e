"""Building a horizon's problem, and solving it."""
