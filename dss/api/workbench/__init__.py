"""REST routes for scenarios, and for questions about a plan."""
