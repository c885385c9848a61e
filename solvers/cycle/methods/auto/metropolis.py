"""The acceptance rule of both annealing searches."""

from math import log

from solvers.backends.compiled import RngState, step, uniform

HOPELESS = -12.0  # a loss of this many temperatures is not worth a logarithm


@step
def accepts(gain: float, temperature: float, rng: RngState) -> bool:
    return gain >= 0 or (gain > HOPELESS * temperature and gain > temperature * log(uniform(rng)))
