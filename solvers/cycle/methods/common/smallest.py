"""The smallest problems that have a plan. Methods solve one to load their compiled code before the clock starts."""

from solvers.cycle.problem import Furnace, Item, Problem, Reactor

SMALLEST = Problem(
    kind="cycle",
    version=1,
    alloys=["A"],
    reactors=[Reactor(id="R", max_heats=1)],
    furnaces=[Furnace(id="F", reactor="R", capacity_kg=1)],
    items=[Item(id="I", alloy="A", weight_kg=1, value=1)],
)

# Its heats pay for the wash before them only together.
SMALLEST_WASHED = Problem(
    kind="cycle",
    version=1,
    alloys=["A", "B", "wash"],
    forbidden=[["B", "A"]],
    reactors=[Reactor(id="R", max_heats=4)],
    furnaces=[Furnace(id="F", reactor="R", capacity_kg=1, heat_cost=2, last_alloy="B")],
    items=[Item(id="I", alloy="A", weight_kg=1, value=3, quantity=3)],
)
