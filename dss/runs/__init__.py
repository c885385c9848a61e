"""Runs: `queue` starts and cancels them, `solving` carries one out, and `worker` keeps a process at it."""
