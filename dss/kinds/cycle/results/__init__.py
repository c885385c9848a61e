"""A run's stored plans, read as figures, dates and causes."""
