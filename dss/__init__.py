"""The Django project, and the app for what is decided: runs, plans, releases and delivery dates."""
