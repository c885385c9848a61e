"""Foundry planning as mathematics: problem files in, checked plans out. Needs no database."""

from solvers.core.errors import BadInputError
from solvers.registry import check, read_plan, read_problem
from solvers.solving import solve

__all__ = ["BadInputError", "check", "read_plan", "read_problem", "solve"]
