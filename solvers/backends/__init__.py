"""HiGHS, CP-SAT, Numba and threads."""
