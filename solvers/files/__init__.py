"""Reading problem and plan files, with each fault named by its place."""
