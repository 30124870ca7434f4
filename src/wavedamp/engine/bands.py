"""Integrating |H|², or what it has beyond |Ha|², over a band of frequencies."""

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine.frequencies import NODES, ORDER, WEIGHTS, panel
from wavedamp.engine.quadratics import BATCH, TABLE, fraction, tabulate
from wavedamp.engine.rays import tabulate_rays
from wavedamp.jit import helper, kernel, summing
from wavedamp.models.elementary import at
from wavedamp.models.system import Site
from wavedamp.models.waves import WORK

# The rows of a band's sums: the integral; that of the integrand's size; that of |Ha|²; the bound
# on the error of the first; and the sum of its sizes over equal parts of the band.
VALUE, SIZE, RAYS, ERROR, SWING = range(5)
# With ρ from the first to the second, panels are from ten times wider to rounding-exact.
_RHO_LIMITS = (1.2, 3.4)
# Gauss's rule misses this multiple of ρ^(−2 ORDER) of a peak on the ellipse. The difference of two
# close peaks is like a double pole, which it misses by more.
_MISS = 4.0
_DOUBLE_MISS = 40.0


@summing
def _sum_alone(table: Floats, weights: Floats, size: int, alpha: float, beta: float) -> float:
    total, half = 0.0, size // 2
    # Two terms share one division, which is the slowest step.
    for i in range(half):
        a, b = fraction(table, i, alpha, beta)
        c, d = fraction(table, i + half, alpha, beta)
        total += (weights[at(i)] * a * d + weights[at(i + half)] * c * b) / (b * d)
    return total


@summing
def _sum_against(
    table: Floats, rays: Floats, weights: Floats, size: int, alpha: float, beta: float
) -> tuple[float, float, float]:
    value = absolute = limit = 0.0
    for i in range(size):
        a, b = fraction(table, i, alpha, beta)
        c, d = fraction(rays, i, alpha, beta)
        scale = weights[at(i)] / (b * d)
        excess = (a * d - c * b) * scale
        value += excess
        absolute += abs(excess)
        limit += c * b * scale
    return value, absolute, limit


@helper
def _add_part(
    site: Site,
    steps: Floats,
    dampers: Floats,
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
        if len(steps):
            tabulate_rays(site, steps, omega, size, rays, work)
        for j in range(dampers.shape[1]):
            alpha, beta = dampers[0, j], dampers[1, j]
            if len(steps):
                value, absolute, limit = _sum_against(table, rays, weights, size, alpha, beta)
                sums[RAYS, j] += limit
            else:
                value = absolute = _sum_alone(table, weights, size, alpha, beta)
            sums[VALUE, j] += value
            sums[SIZE, j] += absolute
    return samples


@kernel
def integrate(
    site: Site,
    steps: Floats,
    dampers: Floats,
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
            samples += _add_part(site, steps, dampers, origin, edges[k], edges[k + 1], rho, sums)
            for j in range(known.size):
                sums[SWING, j] += abs(sums[VALUE, j] - before[j])
                before[j] = sums[VALUE, j]
        found, error = 0.0, miss * rho ** (-2 * ORDER)
        for j in range(known.size):
            sums[ERROR, j] = error * sums[SIZE, j]
            if sums[SIZE, j] > 0:
                found = max(found, sums[SIZE, j] / abs(known[j] + sums[VALUE, j]))
        if error * found <= 2 * rtol or rho == _RHO_LIMITS[1]:
            return sums, samples
        share = found
