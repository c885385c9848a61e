"""The settings of the cycle methods. Forms and flags are built from these, so this module loads no solver."""

from pydantic import Field

from solvers.core.base import Record


class BeamOptions(Record):
    width: int = Field(default=3, ge=1, le=1000, title="Width", description="Partial plans kept after each heat.")


class GeneticOptions(Record):
    population: int = Field(default=100, ge=2, le=2000, title="Population", description="Plans in each generation.")
    generations: int = Field(default=100, ge=1, le=1_000_000, title="Generations", description="Rounds of breeding.")
    crossover: float = Field(
        default=0.9, ge=0, le=1, title="Crossover rate", description="Chance that a new plan mixes two parents."
    )
    mutation: float = Field(
        default=0.1, ge=0, le=1, title="Mutation rate", description="Chance that two heats, or two items, swap places."
    )
