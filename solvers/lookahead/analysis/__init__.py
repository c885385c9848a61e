"""Questions about a look-ahead problem or plan."""
