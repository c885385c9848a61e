"""What every daily method falls back on when it has found no plan that covers the firm demand."""

from solvers.core.search import Search
from solvers.daily.analysis.impossibilities import impossibilities
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods.dispatch import Dispatcher
from solvers.daily.plan import Plan
from solvers.rolling.firm_demand import Solver, meet_firm_demand, offer_if_valid


def plan_firm_demand(arrays: DailyArrays, search: Search[Plan], solve: Solver[Plan]) -> None:
    """Find heats for the demand that may not be late and dispatch the rest, or record why there are none."""
    free = {"furnaces": [furnace.model_copy(update={"heat_cost": 0.0}) for furnace in arrays.problem.furnaces]}
    plan = meet_firm_demand(search, solve, free, impossibilities(arrays))
    if plan is not None:
        offer_if_valid(search, plan)
        offer_if_valid(search, arrays.plan(Dispatcher(arrays, arrays.charges(plan)).run(search.stop)))
