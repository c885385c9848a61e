"""What every shift method falls back on when it has found no sequence that covers the firm demand."""

from solvers.rolling.firm_demand import Solver, meet_firm_demand
from solvers.shift.analysis.impossibilities import impossibilities
from solvers.shift.methods.shared_state import SharedState
from solvers.shift.plan import Plan


def plan_firm_demand(shared: SharedState, solve: Solver[Plan]) -> None:
    """Plan some sequence that meets the demand that may not be late, or record why there is none."""
    arrays, search = shared.arrays, shared.search
    free = {"alloys": [alloy.model_copy(update={"setup_cost": 0.0}) for alloy in arrays.problem.alloys]}
    plan = meet_firm_demand(search, solve, free, impossibilities(arrays))
    if plan is not None:
        shared.offer(arrays.sequence_of(plan), arrays.lots_of(plan))
        shared.try_sequence(arrays.sequence_of(plan), search.stop)
