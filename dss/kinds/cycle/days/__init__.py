"""Working days in a jobbing plant: the capacity that they leave a cycle, and the day and time of each heat."""
