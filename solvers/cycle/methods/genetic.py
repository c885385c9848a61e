"""The hybrid genetic algorithm: two chromosomes, overlapping populations, and a step that adds heats."""

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.core.search import Search
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.common.tidying import tidied
from solvers.cycle.methods.constructive.breeding import ChildScratch, GeneticState, Population, breed, decode_child
from solvers.cycle.methods.constructive.builder import PlanBuilder, smallest_solve
from solvers.cycle.methods.constructive.draft import blank_like
from solvers.cycle.methods.options import GeneticOptions
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# How far, at most, a founder strays from the greedy order of items and the greedy choice of heats.
ITEM_NOISE = 0.15
HEAT_NOISE = 0.8
# The worst individual's share of the roulette wheel, beside the best one's.
LEAST_FITNESS = 0.1
# Children bred between two checks of the time limit.
CHILDREN_PER_BATCH = 20


def prepare() -> None:
    solve(*smallest_solve(GeneticOptions(population=2, generations=1)))


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    """An iteration is one generation. Children compete with their parents, and the best of both live on."""
    if (builder := PlanBuilder.open(problem, search)) is None:
        return
    options: GeneticOptions = search.options
    random = np.random.default_rng(search.seed)
    state = _new_state(builder, options)
    values = state.population.value
    parent_slots, child_slots = np.split(np.arange(2 * options.population), 2)
    for founder in parent_slots.tolist():
        if search.stop():
            return
        _make_founder(builder, state, founder, random)
    for generation in range(options.generations):
        parents = random.choice(parent_slots, size=(len(child_slots), 2), p=_roulette(values[parent_slots]))
        bred = 0
        while bred < len(child_slots):
            if search.stop(generation):
                return
            bred += breed(
                builder.arrays, state, parents[bred:], child_slots[bred : bred + CHILDREN_PER_BATCH], builder.record
            )
            builder.offer(state.draft)
        parent_slots, child_slots = np.split(_fittest_first(values), 2)


def _make_founder(builder: PlanBuilder, state: GeneticState, founder: int, random: np.random.Generator) -> None:
    """A greedy plan from a perturbed order of items and a random bias for each furnace and alloy."""
    ranking, strength = state.ranking, random.random()
    perturbed = ranking.worth * random.lognormal(0, strength * ITEM_NOISE, len(ranking.worth))
    state.scratch.repository[:] = builder.best_first(perturbed)
    ranking.bias[:] = random.lognormal(0, strength * HEAT_NOISE, ranking.bias.shape)
    # Greedy steps never take a wash that only several heats pay for, so every other founder starts with one.
    starts_washed = bool(builder.washed_moves) and founder % 2 == 1
    if starts_washed:
        state.scratch.heats[0] = random.choice(builder.washed_moves)
    decode_child(builder.arrays, state, int(starts_washed), founder)
    ranking.bias[:] = 1.0
    builder.offer(state.draft)


def _roulette(values: Floats) -> Floats:
    fitness = LEAST_FITNESS + (1 - LEAST_FITNESS) * (values - values.min()) / (np.ptp(values) or 1.0)
    return fitness / fitness.sum()


def _fittest_first(values: Floats) -> Ints:
    """Repeats of a value go last, so that copies of one plan cannot crowd out the rest."""
    repeat = np.ones(len(values), dtype=np.bool_)
    repeat[np.unique(values.round(6), return_index=True)[1]] = False
    return np.lexsort((-values, repeat))


def _new_state(builder: PlanBuilder, options: GeneticOptions) -> GeneticState:
    root, ranking = builder.root, builder.priced_ranking()
    size, heats, items = 2 * options.population, len(root.moves), len(root.left)
    population = Population(
        heats=np.zeros((size, heats), dtype=np.int64),
        heat_count=np.zeros(size, dtype=np.int64),
        items=np.zeros((size, items), dtype=np.int64),
        item_count=np.zeros(size, dtype=np.int64),
        value=np.zeros(size),
    )
    scratch = ChildScratch(
        heats=np.zeros_like(root.moves),
        repository=np.zeros_like(root.left),
        seen=np.zeros(items, dtype=np.bool_),
        places=np.zeros_like(ranking.starts),
        last_alloy=np.zeros_like(root.last_alloy),
        furnace_heats=np.zeros_like(root.furnace_heats),
        reactor_heats=np.zeros_like(root.reactor_heats),
    )
    rates = float(options.crossover), float(options.mutation)
    every_item = builder.best_first(ranking.worth)
    return GeneticState(
        population, scratch, every_item, ranking, root, blank_like(root), *rates, new_rng(builder.search.seed)
    )
