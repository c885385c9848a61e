"""`split_cost` and `partial_cost`, in the file, the checker, the bounds and every method."""

import numpy as np
import pytest
from ortools.sat.python.cp_model import OPTIMAL, CpSolver

from solvers import BadInputError, check, read_problem
from solvers.core.base import OPTIMAL_GAP
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.methods.auto.explorer import Explorer
from solvers.cycle.methods.auto.lines import plan_and_bound_lines
from solvers.cycle.methods.auto.lot_table import cut_lots
from solvers.cycle.methods.auto.relaxation import charge_for_parts, plain_bound, pooled, rough_prices
from solvers.cycle.methods.auto.sequence_relaxation import sequenced
from solvers.cycle.methods.auto.shared_state import SharedState
from solvers.cycle.methods.auto.stability import stabilised
from solvers.cycle.methods.baseline import BASELINES
from solvers.cycle.methods.common.infeasibility import obstacles
from solvers.cycle.methods.models.loads import LoadModel
from solvers.cycle.plan import Heat, Plan
from solvers.registry import METHODS
from tests.solvers.cycle.test_auto import relaxed_optimum
from tests.solvers.cycle.test_methods import EXACT, PATIENCE, plan_for
from tests.solvers.cycle.tiny import cut_optimum, cut_problem, problem_of, random_problem, with_cutting_costs

SEEDS = range(40)
every_method = pytest.mark.parametrize("method", METHODS["cycle"])


def plan_of(*loads):
    return Plan(heats=[Heat(furnace="F1", alloy="A", items=load) for load in loads])


def solvable_seeds():
    return [seed for seed in SEEDS if cut_optimum(seed) is not None]


def annealed(problem, iterations):
    """The board of `auto`'s search alone, with no exact model and no tidying to make up for it."""
    search = Search(problem, check, Stop(PATIENCE, iterations))
    lines = plan_and_bound_lines(problem)[0]
    prices = rough_prices(lines)
    shared = SharedState(problem, search, search.stop, lines, cut_lots(lines, prices, np.zeros(0, dtype=int)), prices)
    explorer = Explorer(shared, 0)
    explorer.run_until(explorer.clock.end)
    return shared


@pytest.mark.parametrize(
    ("pieces", "objective"), [([], 0), ([4], 40), ([4, 0], 40), ([3], 23), ([2, 2], 37), ([1, 1, 1], 17)]
)
def test_the_checker_takes_both_costs_off(pieces, objective):
    problem = problem_of([{"quantity": 4, "split_cost": 3, "partial_cost": 7}], heats=3)
    assert check(problem, plan_of(*({"I1": count} for count in pieces))).objective == objective


def test_a_file_has_the_costs_only_where_there_are_any():
    problem = problem_of([{}, {"split_cost": 3}, {"partial_cost": 7}])
    dumped = [[name for name in item if name.endswith("cost")] for item in problem.model_dump()["items"]]
    assert dumped == [[], ["split_cost"], ["partial_cost"]]
    assert read_problem(problem.model_dump_json()) == problem


@pytest.mark.parametrize("field", ["split_cost", "partial_cost"])
def test_a_negative_cost_is_refused(field):
    with pytest.raises(BadInputError, match=rf"items\[0\].{field}"):
        problem_of([{field: -1}])


@every_method
def test_agrees_with_enumeration(method):
    for seed in SEEDS:
        plan, best = plan_for(cut_problem(seed), method, seed=seed), cut_optimum(seed)
        if best is None:
            assert plan.status == "infeasible", seed
            continue
        assert plan.objective <= best + 1e-9, seed
        assert plan.bound is None or plan.bound >= best - 1e-6, seed
        if method in EXACT or plan.status == "optimal":
            assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, rel=OPTIMAL_GAP)), seed


@pytest.mark.parametrize("name", BASELINES)
def test_the_unhinted_baselines_reach_the_enumerated_optimum(name):
    for seed in solvable_seeds()[:10]:
        search = Search(cut_problem(seed), check, Stop(PATIENCE))
        BASELINES[name](search.problem, search)
        assert search.objective == pytest.approx(cut_optimum(seed), rel=OPTIMAL_GAP), seed
        assert search.bound >= cut_optimum(seed) - 1e-6, seed


def test_no_relaxation_cuts_off_the_enumerated_optimum():
    for seed in solvable_seeds():
        lines = plan_and_bound_lines(cut_problem(seed))[1]
        walk = sequenced(lines)
        charge_for_parts(walk, lines)
        bounds = [plain_bound(lines, rough_prices(lines)), relaxed_optimum(pooled(lines)), relaxed_optimum(walk, True)]
        assert min(bounds) >= cut_optimum(seed) - 1e-6, seed


def test_bounds_count_the_splits_of_a_line_heavier_than_any_furnace():
    problem = problem_of([{"weight_kg": 50, "quantity": 6, "split_cost": 4, "partial_cost": 5}], heats=3)
    assert relaxed_optimum(pooled(plan_and_bound_lines(problem)[1])) == pytest.approx(52)
    assert plan_for(problem, "cpsat-relaxed").bound == pytest.approx(52)


def test_the_search_values_its_plans_as_the_checker_does():
    problems = [with_cutting_costs(random_problem(seed, items=15, heats=6, most_pieces=9), seed) for seed in range(20)]
    boards = [shared for problem in problems if not obstacles(problem) and (shared := annealed(problem, 10)).best]
    assert len(boards) >= 10
    for shared in boards:
        # A plan leaves out the heats that the search left empty, which can only add to it.
        empty = sum(map(len, shared.best.layout.order)) - len(shared.search.best.heats)
        gain = shared.search.objective - shared.best.value - shared.lines.fixed_value
        assert gain > -1e-6 if empty else gain == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("pin", [None, "in"])
def test_the_search_packs_whole_lines_where_first_fit_would_cut_them(pin):
    sizes = (45, 45, 30, 30, 25, 25, 60, 40, 35, 35, 30)
    items = [{"weight_kg": 1, "quantity": size, "split_cost": 2, "partial_cost": 2, "pin": pin} for size in sizes]
    assert annealed(problem_of(items, heats=4, alloys=["A"]), 50).search.objective == 4000


def test_a_hint_is_a_solution_of_the_exact_model():
    for seed in solvable_seeds():
        plan, model = plan_for(cut_problem(seed), "greedy"), LoadModel(cut_problem(seed), Stop(PATIENCE))
        model.hint(plan)
        solver = CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        assert solver.solve(model.cp) == OPTIMAL, seed
        assert solver.objective_value / model.money_scale == pytest.approx(plan.objective), seed


@every_method
@pytest.mark.parametrize("pin", [None, "in"])
def test_a_line_that_fits_one_heat_stays_in_one(method, pin):
    items = [{"quantity": size, "split_cost": 1, "partial_cost": 1, "pin": pin} for size in (6, 6, 4, 4)]
    plan = plan_for(problem_of(items, [{"heat_cost": 5}], heats=3), method)
    assert plan.objective == 190


@every_method
def test_a_line_is_cut_to_save_a_heat(method):
    items = [{"quantity": size, "split_cost": 1, "partial_cost": 1} for size in (7, 7, 6)]
    assert plan_for(problem_of(items, [{"heat_cost": 5}], heats=3), method).objective == 189


@every_method
def test_no_token_lot_fills_the_last_room(method):
    items = [{"weight_kg": 90, "value": 500}, {"quantity": 8, "partial_cost": 15}]
    assert [heat.items for heat in plan_for(problem_of(items, heats=1), method).heats] == [{"I1": 1}]


@every_method
def test_a_long_line_is_poured_whole_though_no_part_of_it_pays(method):
    problem = problem_of([{"quantity": 25, "split_cost": 2, "partial_cost": 1000}], [{"heat_cost": 1}], heats=3)
    assert plan_for(problem, method).objective == 243


@every_method
def test_a_line_that_a_lock_began_is_finished_at_a_loss_to_save_more(method):
    locked = [{"furnace": "F1", "alloy": "A", "items": {"I1": 1}}]
    problem = problem_of([{"quantity": 3, "value": -1, "split_cost": 2, "partial_cost": 9}], locked=locked)
    assert plan_for(problem, method).objective == -5


@every_method
def test_quantities_and_costs_may_be_vast(method):
    item = {"weight_kg": 0.001, "quantity": 10**9, "split_cost": 1e12, "partial_cost": 1e12}
    problem = problem_of([item], [{"capacity_kg": 1e12, "heat_cost": 5}], 10**9)
    assert plan_for(problem, method, iterations=100).objective == pytest.approx(1e10, rel=OPTIMAL_GAP)


def test_pieces_do_not_go_back_to_their_places_at_the_cost_of_a_split():
    problem = problem_of([{"quantity": 4, "split_cost": 1}, {"weight_kg": 50}, {"weight_kg": 50}])
    earlier, whole = plan_of({"I1": 2, "I2": 1}, {"I1": 2, "I3": 1}), plan_of({"I3": 1}, {"I1": 4, "I2": 1})
    assert stabilised(problem, whole, earlier, Stop(PATIENCE)).heats == whole.heats[::-1]


def test_a_warm_start_loses_its_needless_splits():
    items = [{"weight_kg": 5, "quantity": 10, "value": 1e6, "split_cost": 1}] * 2 + [{"weight_kg": 100}]
    earlier = plan_of({"I1": 5, "I2": 5}, {"I1": 5, "I2": 5})
    plan = plan_for(problem_of(items), "auto", warm_start=earlier)
    assert sorted(pieces for heat in plan.heats for name, pieces in heat.items.items() if name != "I3") == [10, 10]
