"""The timetable of a stored plan, and moving a heat in it."""
