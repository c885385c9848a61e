"""Questions about a `diecast` problem or plan."""
