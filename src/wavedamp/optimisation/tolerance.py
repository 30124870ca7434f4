"""How far a damper may be off in position or viscosity before its cost passes a level."""

import math
from functools import cache

import numpy as np

from wavedamp.checks import Floats
from wavedamp.optimisation.objective import Objective
from wavedamp.optimisation.position import positions
from wavedamp.optimisation.viscosity import Range, Trial, grid, range_below

_RTOL = 1e-5
# An edge is found to this share of the step in which it lies.
_EDGE = 1e-5
# Each of N modes loses its damping over a stretch around its nodes, which this many times N steps
# cannot pass over.
_STEPS_PER_MODE = 24


def viscosity_range(objective: Objective, best: Trial, level: float) -> Range:
    """The viscosities that keep to `level` at the best position, whatever the search's bounds."""
    g = grid(objective, best.p, (0.0, math.inf))
    return range_below(objective.rough, best.p, g, best.g, level, _RTOL)


def position_range(objective: Objective, best: Trial, level: float) -> Range:
    """The positions that keep to `level` with the best viscosity, whatever the search's bounds."""
    from scipy.optimize import brentq

    model, g = objective.model, np.array([best.g])

    @cache
    def excess(p: float) -> float:
        if not objective.mounting.is_stable(p):
            return abs(level)
        return min(float(objective.rough(p, g)[0]) - level, 1e300)

    def edge(outwards: Floats) -> float:
        here = best.p
        for there in map(float, outwards):
            if excess(there) > 0:
                if objective.is_lumped or excess(here) >= 0:
                    return here
                return float(brentq(excess, here, there, xtol=_EDGE * abs(there - here)))
            here = there
        return here

    # These include the nodes of the low modes, where a ridge can be narrower than any even step.
    places = positions(objective, (0.0, model.length))
    if objective.modes and not objective.is_lumped:
        even = np.linspace(0, model.length, 1 + _STEPS_PER_MODE * objective.modes)
        places = min(places, even, key=len)
    return edge(places[places < best.p][::-1]), edge(places[places > best.p])
