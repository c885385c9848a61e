"""Questions about a cycle problem or plan, such as which pins conflict and what capacity is worth."""
