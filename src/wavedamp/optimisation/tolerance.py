"""How far a damper may be off in position or viscosity before its cost passes a level."""

import math

import numpy as np

from wavedamp.models.chain import Chain
from wavedamp.optimisation.objective import Objective
from wavedamp.optimisation.viscosity import Damper, Range, grid, range_below

# Shares of the length: the first step outwards, and the longest, which must not pass over a ridge.
_FIRST_STEP = 1e-5
_LONGEST_STEP = 1 / 300
_HALVINGS = 14
_RTOL = 1e-5


def viscosity_range(objective: Objective, best: Damper, level: float) -> Range:
    """The viscosities that keep to `level` at the best position, whatever the search's bounds."""
    g = grid(objective, best.p, (0.0, math.inf))
    return range_below(objective.rough, best.p, g, best.g, level, _RTOL)


def position_range(objective: Objective, best: Damper, level: float) -> Range:
    """The positions that keep to `level` with the best viscosity, whatever the search's bounds."""
    model, g = objective.model, np.array([best.g])

    def good(p: float) -> bool:
        return bool(objective.rough(p, g)[0] <= level)

    def edge(end: float) -> float:
        here, step = best.p, math.copysign(_FIRST_STEP * model.length, end - best.p)
        if isinstance(model, Chain):
            nodes = model.nodes_within(*sorted((here, end)))
            for node in nodes if end > here else nodes[::-1]:
                if not good(node):
                    break
                here = float(node)
            return here
        while here != end:
            there = here + step if abs(step) < abs(end - here) else end
            if not good(there):
                for _ in range(_HALVINGS):
                    middle = (here + there) / 2
                    here, there = (middle, there) if good(middle) else (here, middle)
                break
            here, step = (
                there,
                math.copysign(min(2 * abs(step), _LONGEST_STEP * model.length), step),
            )
        return here

    return edge(0.0), edge(model.length)
