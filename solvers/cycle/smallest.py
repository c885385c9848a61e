"""The smallest problem that has a plan. Methods solve it to load their compiled code before the clock starts."""

from solvers.cycle.problem import Furnace, Item, Problem, Reactor

SMALLEST = Problem(
    kind="cycle",
    version=1,
    alloys=["A"],
    reactors=[Reactor(id="R", max_heats=1)],
    furnaces=[Furnace(id="F", reactor="R", capacity_kg=1)],
    items=[Item(id="I", alloy="A", weight_kg=1, value=1)],
)
