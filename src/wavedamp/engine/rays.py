"""Ha, the limit of H at high frequencies where that falls like 1/ω.

There z → σ = s + δ/2, and waves travel without changing shape. With A = exp(−2σp) and
B = exp(−2σ(1 − p)),

    Ha = N / (σD),    D = 2α(1 − AB) + β(1 − A)(1 − B),    (α, β) = (1, γ)/(1 + γ),

and N is a finite sum of delays: the first arrivals of the load's roughest sources at the output.
N/σ is the transform of exp(−δt/2) times a staircase on 0 ≤ t ≤ 2. A table of `steps` has a row
for each of its edges: the time, and the two levels after it that α and β multiply.
"""

import math

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine.decay import DENSITY, END, POINT, kind
from wavedamp.engine.quadratics import store
from wavedamp.jit import helper, inlined, kernel
from wavedamp.models import elements
from wavedamp.models.elementary import BLOCK, at, get, inverse, put, turn
from wavedamp.models.system import Site, System

# Positions are rounded to multiples of this, so that sums of delays are exact and can coincide.
QUANTUM = 2.0**-50
NO_STEPS = np.zeros((0, 3))
# Levels this small are what rounding leaves of sources that cancel.
_CANCELLED = 1e-14
# Rows of the work array.
_S, _FREE, _HELD, _PASSED = range(4)


def staircase(system: System, site: Site) -> Floats:
    """The steps of a system with one input; none if H falls faster than 1/ω after all."""
    knots, (load, output) = system.tables
    kinds = kind(system.loads[0]), kind(system.output)
    x = np.rint(knots / (system.span * QUANTUM)) * QUANTUM
    return _staircase(x, load, output, *kinds, site.ends[0], snapped(site.left))


@kernel
def snapped(p: float) -> float:
    return float(min(max(np.rint(p / QUANTUM) * QUANTUM, QUANTUM), 1 - QUANTUM))


@helper
def _density(x: Floats, table: Floats, place: float, after: bool) -> float:
    """The density just after or just before a place."""
    for k in range(x.size - 1):
        if (x[k] <= place < x[k + 1]) if after else (x[k] < place <= x[k + 1]):
            first, last = table[k, elements.FIRST], table[k, elements.LAST]
            return float(first + (last - first) * (place - x[k]) / (x[k + 1] - x[k]))
    return 0.0


@helper
def _sources(
    x: Floats, table: Floats, sort: int, ends: Floats, low: float, high: float
) -> list[tuple[float, float, float]]:
    """Each source on a stretch: its place, and its weights as the left and the right of a pair."""
    found = [(low, ends[0] * (low == 0), 0.0), (high, 0.0, ends[1] * (high == 1))]
    if sort == DENSITY:
        first, last = _density(x, table, low, True), _density(x, table, high, False)
        found = [(low, -first, first), (high, last, -last)]
    elif sort == POINT:
        found.clear()
    for k in range(1, x.size - 1):
        jump = table[k, elements.FIRST] - table[k - 1, elements.LAST]
        weight = jump if sort == DENSITY else table[k, elements.POINT]
        if low < x[k] < high and weight and sort != END:
            found.append((x[k], -weight if sort == DENSITY else weight, weight))
    return found


@helper
def _arrivals(
    x: Floats, load: Floats, output: Floats, b: int, c: int, ends: Floats, low: float, high: float
) -> list[tuple[float, float]]:
    """The delays and weights in σ H sinh(σL) exp(−σL), for a stretch held at both ends."""
    local = 0.0
    for k in range(x.size - 1):
        start, stop = max(x[k], low), min(x[k + 1], high)
        if b == c == DENSITY and start < stop:
            middle = _density(x, load, 0.5 * (start + stop), True)
            local += (stop - start) * middle * output[k, elements.FIRST]
        elif low < x[k] < high and b + c == POINT + DENSITY:
            local += output[k, elements.POINT] * load[k, elements.FIRST]
            local += load[k, elements.POINT] * output[k - 1, elements.LAST]
    terms = [(0.0, 0.5 * local), (2 * (high - low), -0.5 * local)]
    if b == c == DENSITY:
        return terms
    # A point enters through a sinh, which reflects with −1; the others through a cosh.
    signs = (-1.0 if b == POINT else 1.0, -1.0 if c == POINT else 1.0)
    probes = _sources(x, output, c, ends, low, high)
    for source in _sources(x, load, b, ends, low, high):
        for probe in probes:
            leads = source[0] <= probe[0] and (b != END or source[0] == low)
            left, right = (source, probe) if leads else (probe, source)
            near, far = signs if leads else signs[::-1]
            weight, direct = 0.25 * left[1] * right[2], right[0] - left[0]
            for delay, sign in ((direct, weight), (direct + 2 * (left[0] - low), weight * near)):
                terms.append((delay, sign))
                terms.append((delay + 2 * (high - right[0]), sign * far))
    return terms


@kernel
def _staircase(
    x: Floats, load: Floats, output: Floats, b: int, c: int, ends: Floats, p: float
) -> Floats:
    edges = [(0.0, 0.0, 0.0)]
    for low, high in ((0.0, 1.0), (0.0, p), (p, 1.0)):
        for delay, weight in _arrivals(x, load, output, b, c, ends, low, high):
            if high - low == 1:
                edges.append((delay, 4 * weight, 0.0))
            else:
                edges.append((delay, 0.0, 2 * weight))
                edges.append((delay + 2 * (1 - (high - low)), 0.0, -2 * weight))
    edges.sort()
    steps = np.zeros((len(edges), 3))
    size, free, held, last_free, last_held = 0, 0.0, 0.0, 0.0, 0.0
    for k, edge in enumerate(edges):
        free, held = free + edge[1], held + edge[2]
        complete = k + 1 == len(edges) or edges[k + 1][0] > edge[0]
        if complete and abs(free - last_free) + abs(held - last_held) > _CANCELLED:
            steps[size, 0], steps[size, 1], steps[size, 2] = edge[0], free, held
            size, last_free, last_held = size + 1, free, held
    return steps[:size]


@inlined
def _change(omega: float, delay: float, shrink: float) -> complex:
    """exp(−σ delay) − 1, given `shrink` = exp(−Re σ delay) − 1."""
    sine, cosine = turn(0.5 * delay * omega)
    return shrink - 2 * (1 + shrink) * sine * complex(sine, cosine)


@helper
def tabulate_rays(
    site: Site, steps: Floats, omega: Floats, size: int, table: Floats, work: Floats
) -> None:
    """Fill a table of `wavedamp.engine.quadratics` for Ha. A delay of all of it does not count."""
    epsilon, p = 0.5 * site.delta, snapped(site.left)
    left, right = math.expm1(-site.delta * p), math.expm1(-site.delta * (1 - p))
    for start in range(0, size, BLOCK):
        part = min(BLOCK, size - start)
        first = math.exp(-epsilon * steps[0, 0])
        for i in range(part):
            put(work, _S, i, complex(0.0, omega[at(start + i)]))
            put(work, _PASSED, i, complex(first, 0.0))
            put(work, _FREE, i, 0j)
            put(work, _HELD, i, 0j)
        for k in range(len(steps) - 1):
            width, free, held = steps[k + 1, 0] - steps[k, 0], steps[k, 1], steps[k, 2]
            shrink = math.expm1(-epsilon * width)
            for i in range(part):
                before = get(work, _PASSED, i)
                change = before * _change(get(work, _S, i).imag, width, shrink)
                put(work, _PASSED, i, before + change)
                put(work, _FREE, i, get(work, _FREE, i) - free * change)
                put(work, _HELD, i, get(work, _HELD, i) - held * change)
        for i in range(part):
            frequency = get(work, _S, i).imag
            a, b = _change(frequency, 2 * p, left), _change(frequency, 2 * (1 - p), right)
            over = inverse(a * b)
            scale = over * inverse(complex(epsilon, frequency))
            y = -2 * (a + b + a * b) * over
            store(table, start + i, get(work, _FREE, i) * scale, get(work, _HELD, i) * scale, y)
