"""Whether a model's numbers let HiGHS prove anything, and the options that it then needs.

HiGHS works to absolute tolerances. Where one row holds both 1 and 1,000,000, a choice that counts as 0 lets a whole
piece through, and its presolve and its search have each "proved" optima that checked plans beat.
"""

import numpy as np

from solvers.backends.mip.model import Model
from solvers.core.base import TOLERANCE

# The greatest ratio within a row at which HiGHS's own settings can be trusted, and at which any can.
USUAL_SPREAD, PROVABLE_SPREAD = 1e5, 1e9
CAREFUL: dict[str, str | float | bool] = {
    "presolve": "off",
    "mip_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}


def spread(model: Model) -> float:
    """The greatest ratio between two coefficients of one row, of the terms that can move it by more than a hair."""
    starts, rows, coefficients = model.columns()
    reach = np.repeat(np.maximum(np.abs(model.lower), np.abs(model.upper)), np.diff(starts))
    rows, sizes, reach = (each[coefficients != 0] for each in (rows, np.abs(coefficients), reach))
    matters = sizes * reach > TOLERANCE
    rows, sizes = rows[matters], sizes[matters]
    largest = np.zeros(len(model.row_lower))
    np.maximum.at(largest, rows, sizes)
    return float((largest[rows] / sizes).max(initial=1.0))
