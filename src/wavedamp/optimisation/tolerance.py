"""How far a damper may be off in position or viscosity before its cost passes a level."""

import math

import numpy as np

from wavedamp.checks import Floats
from wavedamp.optimisation.objective import Objective
from wavedamp.optimisation.position import positions
from wavedamp.optimisation.viscosity import Range, Trial, grid, range_below

_HALVINGS = 16
_RTOL = 1e-5


def viscosity_range(objective: Objective, best: Trial, level: float) -> Range:
    """The viscosities that keep to `level` at the best position, whatever the search's bounds."""
    g = grid(objective, best.p, (0.0, math.inf))
    return range_below(objective.rough, best.p, g, best.g, level, _RTOL)


def position_range(objective: Objective, best: Trial, level: float) -> Range:
    """The positions that keep to `level` with the best viscosity, whatever the search's bounds."""
    model, g = objective.model, np.array([best.g])

    def good(p: float) -> bool:
        return objective.mounting.is_stable(p) and bool(objective.rough(p, g)[0] <= level)

    def edge(outwards: Floats) -> float:
        here = best.p
        for there in map(float, outwards):
            if not good(there):
                for _ in range(0 if objective.is_lumped else _HALVINGS):
                    middle = (here + there) / 2
                    here, there = (middle, there) if good(middle) else (here, middle)
                break
            here = there
        return here

    # These include the nodes of the low modes, where a ridge can be narrower than any even step.
    places = positions(objective, (0.0, model.length))
    return edge(places[places < best.p][::-1]), edge(places[places > best.p])
