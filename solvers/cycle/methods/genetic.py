"""The hybrid genetic algorithm: two chromosomes, overlapping populations, and a step that adds heats."""

import numpy as np

from solvers.backends.compiled import new_dice
from solvers.core.search import Search
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.constructive.breeding import Colony, breed, raise_child
from solvers.cycle.methods.constructive.chromosomes import Nursery, Population
from solvers.cycle.methods.constructive.desk import Desk, rehearsal
from solvers.cycle.methods.constructive.draft import blank_like
from solvers.cycle.methods.options import GeneticOptions
from solvers.cycle.methods.tidying import tidied
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# How far, at most, a founder strays from the greedy order of items and the greedy choice of heats.
ITEM_NOISE = 0.15
HEAT_NOISE = 0.8
# The worst individual's share of the roulette wheel, beside the best one's.
LEAST_FITNESS = 0.1
# Children bred between two looks at the clock.
LITTER = 20


def prepare() -> None:
    solve(*rehearsal(GeneticOptions(population=2, generations=1)))


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    """An iteration is one generation. Children compete with their parents, and the best of both live on."""
    if (desk := Desk.open(problem, search)) is None:
        return
    options: GeneticOptions = search.options
    chance = np.random.default_rng(search.seed)
    colony = _new_colony(desk, options)
    values = colony.population.value
    living, unborn = np.split(np.arange(2 * options.population), 2)
    for founder in living.tolist():
        if search.stop():
            return
        _found(desk, colony, founder, chance)
    for generation in range(options.generations):
        parents = chance.choice(living, size=(len(unborn), 2), p=_roulette(values[living]))
        born = 0
        while born < len(unborn):
            if search.stop(generation):
                return
            born += breed(desk.works, colony, parents[born:], unborn[born : born + LITTER], desk.record)
            desk.offer(colony.draft)
        living, unborn = np.split(_fittest_first(values), 2)


def _found(desk: Desk, colony: Colony, founder: int, chance: np.random.Generator) -> None:
    """A greedy plan from a shaken order of items and a random liking for each furnace and alloy."""
    ranking, strength = colony.ranking, chance.random()
    shaken = ranking.worth * chance.lognormal(0, strength * ITEM_NOISE, len(ranking.worth))
    colony.nursery.repository[:] = desk.best_first(shaken)
    ranking.taste[:] = chance.lognormal(0, strength * HEAT_NOISE, ranking.taste.shape)
    # Greedy steps never take a wash that only several heats pay for, so every other founder starts with one.
    starts_washed = bool(desk.washed_moves) and founder % 2 == 1
    if starts_washed:
        colony.nursery.heats[0] = chance.choice(desk.washed_moves)
    raise_child(desk.works, colony, int(starts_washed), founder)
    ranking.taste[:] = 1.0
    desk.offer(colony.draft)


def _roulette(values: Floats) -> Floats:
    fitness = LEAST_FITNESS + (1 - LEAST_FITNESS) * (values - values.min()) / (np.ptp(values) or 1.0)
    return fitness / fitness.sum()


def _fittest_first(values: Floats) -> Ints:
    """Repeats of a value go last, so that copies of one plan cannot crowd out the rest."""
    repeat = np.ones(len(values), dtype=np.bool_)
    repeat[np.unique(values.round(6), return_index=True)[1]] = False
    return np.lexsort((-values, repeat))


def _new_colony(desk: Desk, options: GeneticOptions) -> Colony:
    root, ranking = desk.root, desk.priced_ranking()
    size, heats, items = 2 * options.population, len(root.moves), len(root.left)
    population = Population(
        heats=np.zeros((size, heats), dtype=np.int64),
        heat_count=np.zeros(size, dtype=np.int64),
        items=np.zeros((size, items), dtype=np.int64),
        item_count=np.zeros(size, dtype=np.int64),
        value=np.zeros(size),
    )
    nursery = Nursery(
        heats=np.zeros_like(root.moves),
        repository=np.zeros_like(root.left),
        seen=np.zeros(items, dtype=np.bool_),
        places=np.zeros_like(ranking.starts),
        last_alloy=np.zeros_like(root.last_alloy),
        furnace_heats=np.zeros_like(root.furnace_heats),
        reactor_heats=np.zeros_like(root.reactor_heats),
    )
    rates = float(options.crossover), float(options.mutation)
    every_item = desk.best_first(ranking.worth)
    return Colony(population, nursery, every_item, ranking, root, blank_like(root), *rates, new_dice(desk.search.seed))
