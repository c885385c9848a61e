"""Runs: `queue` starts and cancels them, `solving` carries one out, and `worker` is the process that does so."""
