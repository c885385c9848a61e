"""The last resort of every daily method when it has met no plan that covers the firm demand."""

from solvers.core.search import Search
from solvers.daily.methods.dispatch import Dispatcher
from solvers.daily.methods.shop import Shop
from solvers.daily.plan import Plan
from solvers.registry import find_method
from solvers.rolling.shortage import meet_firm_demand, offer_if_valid


def plan_firm_demand(shop: Shop, search: Search[Plan]) -> None:
    """Find heats for the demand that may not be late and dispatch the rest, or record why there are none."""
    free = {"furnaces": [furnace.model_copy(update={"heat_cost": 0.0}) for furnace in shop.problem.furnaces]}
    plan = meet_firm_demand(search, find_method("daily", "auto").load().solve, free, shop.impossibilities())
    if plan is not None:
        offer_if_valid(search, plan)
        offer_if_valid(search, shop.plan(Dispatcher(shop, shop.loads(plan)).run(search.stop)))
