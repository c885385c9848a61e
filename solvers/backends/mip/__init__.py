"""Linear and mixed integer models, built from NumPy arrays and solved by HiGHS in a child process.

model = Model(maximise=True)
take = model.variables(len(values), upper=1, cost=values, integer=True)
model.row(take, weights_kg, upper=capacity_kg)
solution = solve(model, search.stop, on_bound=search.prove_bound)
"""

from solvers.backends.mip.driver import NO_HEURISTICS, Solution, solve
from solvers.backends.mip.model import Model

__all__ = ["NO_HEURISTICS", "Model", "Solution", "solve"]
