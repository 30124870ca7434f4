"""Integrating |H|², or what it has beyond |Ha|², over a band of frequencies."""

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine.frequencies import NODES, ORDER, WEIGHTS, panel
from wavedamp.engine.quadratics import BATCH, TABLE, fraction, tabulate, weigh
from wavedamp.engine.rays import tabulate_rays
from wavedamp.jit import fused, helper, inlined, kernel
from wavedamp.models.elementary import at
from wavedamp.models.system import Site
from wavedamp.models.waves import WORK

# The rows of a band's sums: the integral; that of the integrand's size; that of |Ha|²; the bound
# on the error of the first; and the sum of its sizes over equal parts of the band.
VALUE, SIZE, RAYS, ERROR, VARIATION = range(5)
# A batch is summed as two halves, and those in so many lanes.
_HALF = BATCH // 2
_LANES = 32
# With ρ from the first to the second, panels are from ten times wider to rounding-exact.
_RHO_LIMITS = (1.2, 3.4)
# Gauss's rule misses this multiple of ρ^(−2 ORDER) of a peak on the ellipse. The difference of two
# close peaks is like a double pole, which it misses by more.
_MISS = 4.0
_DOUBLE_MISS = 40.0


@inlined
def _total(terms: Floats, start: int) -> float:
    """The sum of _HALF terms, in an order that is fixed and yet lets them be added side by side."""
    for i in range(_LANES):
        lane = terms[at(start + i)]
        for k in range(1, _HALF // _LANES):
            lane += terms[at(start + k * _LANES + i)]
        terms[at(3 * _HALF + i)] = lane
    a = b = c = d = 0.0
    for i in range(3 * _HALF, 3 * _HALF + _LANES, 4):
        a, b, c, d = a + terms[i], b + terms[i + 1], c + terms[i + 2], d + terms[i + 3]
    return float((a + b) + (c + d))


@helper
def _add_alone(table: Floats, half: int, gamma: Floats, terms: Floats, sums: Floats) -> None:
    for j in range(gamma.size):
        damper = gamma[j]
        for i in range(half):
            a, b = fraction(table, i, damper)
            c, d = fraction(table, i + half, damper)
            # Two terms share one division, which is the slowest step.
            terms[at(i)] = fused(a, d, c * b) / (b * d)
        sums[VALUE, j] += _total(terms, 0)
        sums[SIZE, j] = sums[VALUE, j]


@inlined
def _excess(table: Floats, rays: Floats, i: int, gamma: float) -> tuple[float, float]:
    """|H|² − |Ha|², and |Ha|²."""
    a, b = fraction(table, i, gamma)
    c, d = fraction(rays, i, gamma)
    scale = 1 / (b * d)
    limit = c * b * scale
    return fused(a * d, scale, -limit), limit


@helper
def _add_against(
    table: Floats, rays: Floats, half: int, gamma: Floats, terms: Floats, sums: Floats
) -> None:
    for j in range(gamma.size):
        damper = gamma[j]
        for i in range(half):
            first, first_limit = _excess(table, rays, i, damper)
            second, second_limit = _excess(table, rays, i + half, damper)
            terms[at(VALUE * _HALF + i)] = first + second
            terms[at(SIZE * _HALF + i)] = abs(first) + abs(second)
            terms[at(RAYS * _HALF + i)] = first_limit + second_limit
        for row in range(3):
            sums[row, j] += _total(terms, row * _HALF)


@helper
def _add_part(
    site: Site,
    steps: Floats,
    gamma: Floats,
    origin: float,
    low: float,
    high: float,
    rho: float,
    sums: Floats,
) -> int:
    omega, weights, work = np.empty(BATCH), np.empty(BATCH), np.empty(WORK)
    table, rays = np.empty(TABLE), np.empty(TABLE)
    samples = 0
    while low < high:
        size = 0
        while low < high and size < BATCH:
            stop = min(low + panel(site, low, origin, rho), high)
            for k in range(ORDER):
                omega[at(size + k)] = low + 0.5 * (stop - low) * (1 + NODES[k])
                weights[at(size + k)] = 0.5 * (stop - low) * WEIGHTS[k]
            low, size = stop, size + ORDER
        samples += size
        tabulate(site, omega, size, table, work)
        weigh(table, weights, size)
        terms = np.zeros(3 * _HALF + _LANES)
        if len(steps):
            tabulate_rays(site, steps, omega, size, rays, work)
            weigh(rays, weights, size)
            _add_against(table, rays, size // 2, gamma, terms, sums)
        else:
            _add_alone(table, size // 2, gamma, terms, sums)
    return samples


@kernel
def integrate(
    site: Site,
    steps: Floats,
    gamma: Floats,
    origin: float,
    edges: Floats,
    known: Floats,
    share: float,
    rtol: float,
) -> tuple[Floats, int]:
    """The sums over the band that `edges` divides, for each damper, and the number of samples.

    The error is kept to `rtol` times the whole integral, of which `known` is the part before this
    band. The panels are chosen for an integrand whose size is `share` of the whole, and again if
    it proves to be larger.
    """
    miss, samples = _DOUBLE_MISS if len(steps) else _MISS, 0
    while True:
        rho = min(max((miss * share / rtol) ** (0.5 / ORDER), _RHO_LIMITS[0]), _RHO_LIMITS[1])
        sums, before = np.zeros((5, known.size)), np.zeros(known.size)
        for k in range(edges.size - 1):
            samples += _add_part(site, steps, gamma, origin, edges[k], edges[k + 1], rho, sums)
            for j in range(known.size):
                sums[VARIATION, j] += abs(sums[VALUE, j] - before[j])
                before[j] = sums[VALUE, j]
        found, error = 0.0, miss * rho ** (-2 * ORDER)
        for j in range(known.size):
            sums[ERROR, j] = error * sums[SIZE, j]
            if sums[SIZE, j] > 0:
                found = max(found, sums[SIZE, j] / abs(known[j] + sums[VALUE, j]))
        if error * found <= 2 * rtol or rho == _RHO_LIMITS[1]:
            return sums, samples
        share = found
