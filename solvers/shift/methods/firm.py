"""The last resort of every shift method when it has met no sequence that covers the firm demand."""

from solvers.registry import find_method
from solvers.rolling.shortage import meet_firm_demand
from solvers.shift.methods.planner import Planner


def plan_firm_demand(planner: Planner) -> None:
    """Plan some sequence that meets the demand that may not be late, or record why there is none."""
    shop, search = planner.shop, planner.search
    free = {"alloys": [alloy.model_copy(update={"setup_cost": 0.0}) for alloy in shop.problem.alloys]}
    plan = meet_firm_demand(search, find_method("shift", "auto").load().solve, free, shop.impossibilities())
    if plan is not None:
        planner.offer(shop.sequence_of(plan), shop.lots_of(plan))
        planner.try_sequence(shop.sequence_of(plan), search.stop)
