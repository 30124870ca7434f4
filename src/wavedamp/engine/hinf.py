"""H∞ = sup |H(iω)|, for one position and many viscosities."""

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine import envelope
from wavedamp.engine.decay import order
from wavedamp.engine.frequencies import slowest_relaxation
from wavedamp.engine.peaks import ERROR, FREQUENCY, HEIGHT
from wavedamp.engine.quadratics import RIGID
from wavedamp.engine.search import search
from wavedamp.engine.torus.supremum import limit_at
from wavedamp.models.system import System

# A peak that is no more than this above the static response is the static response.
_SAME = 1e-12
# What the climb to a peak and rounding leave.
_FLOOR = 1e-11
_NO_END = 1e50


def highest_peak(system: System, place: float, gamma: Floats, rtol: float) -> Floats:
    """The rows H∞, its frequency and its relative error."""
    site, dampers = system.site(place), np.minimum(gamma, RIGID)
    origin = slowest_relaxation(site, gamma)
    static = _static(system, place, dampers)
    record = np.zeros((3, gamma.size))
    record[HEIGHT] = static
    found = envelope.sources(site)
    if order(system) > 0:
        search(site, found, dampers, origin, rtol, _NO_END, record)
    else:
        limit = limit_at(system, place, rtol)
        search(site, found, dampers, origin, _FLOOR, limit.stop, record)
        limit.add(dampers, origin, rtol, record)
    level = record[HEIGHT] <= static * (1 + _SAME)
    record[HEIGHT, level], record[FREQUENCY, level] = static[level], 0.0
    record[HEIGHT] **= 0.5
    record[ERROR] += _FLOOR
    return record


def _static(system: System, place: float, dampers: Floats) -> Floats:
    """|H(0)|², which only a rigid damper changes."""
    free = held = 0.0
    for index in range(0 if system.velocity else len(system.loads)):
        a, b, w, e, _ = system.parts(place, np.zeros(1, complex), index)[:, 0].real
        free, held = free + (a / w) ** 2, held + (b / e) ** 2
    return np.where(dampers == RIGID, held, free)
