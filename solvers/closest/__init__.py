"""The closest plan of a `daily`, `shift` or `diecast` problem, found by solving eased versions of it."""
