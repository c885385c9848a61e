"""REST routes for released cycles, their actuals and their reports."""
