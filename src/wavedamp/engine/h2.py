"""H2² = (1/π) ∫₀^∞ |H(iω)|² dω, for one position and many viscosities."""

import math

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine import envelope, rays
from wavedamp.engine.bands import ERROR, RAYS, SIZE, VALUE, VARIATION, integrate
from wavedamp.engine.decay import order
from wavedamp.engine.frequencies import slowest_relaxation
from wavedamp.engine.quadratics import RIGID
from wavedamp.engine.ray_energy import ray_energy
from wavedamp.models.system import Site, System

# The first band holds this many modes, and with them most of the integral.
_FIRST_BAND = 6.5 * math.pi
# Each later band ends this many times higher; against Ha, where the end is not known, twice.
_WIDENING = 3.0
# The shares of the tolerance for the quadrature of each band, and for all that is cut off. They
# are of H2², whose relative error is twice that of H2.
_BAND_SHARE = 0.04
_TAIL_SHARE = 1.0
# A band against Ha is summed in so many parts, whose sizes cannot all be small by chance.
_PARTS = np.linspace(1.0, 2.0, 9)
# The integral of 1/ω² beyond an octave equals that over it; this allows for the oscillation.
_STEADY = 1.05
# What is cut off is estimated from the last octave: so many times the sizes of its parts, for what
# oscillates, and so many times their sum, for what does not. Set by trials on random strings.
_VARIATIONS = 0.7
_DRIFT = 2.8
# No steady term falls faster than 1/ω⁴, which is by this factor in each octave.
_FASTEST_FALL = 8
# A few seconds of work. A row that needs more stops, and its error says so.
_MOST_SAMPLES = 12_000_000
# Where H falls like 1/ω² the tolerance is this at least, also if that is only found out here.
FAST_DECAY_RTOL = 1e-8
# Above the band of a chain, |H|² falls at least like 1/ω², so this far out 1e-14 of it is left.
_BEYOND_BAND = 1e14
_HIGHEST = 1e24


def h2_squared(
    system: System, place: float, gamma: Floats, rtol: float, *, default: bool
) -> tuple[Floats, Floats]:
    """H2² of a system with one input, and its absolute error, for rising `gamma`.

    `default` says that `rtol` is not the user's own.
    """
    site, dampers = system.site(place), np.minimum(gamma, RIGID)
    origin = slowest_relaxation(site, gamma)
    if not system.is_lumped and order(system) == 1:
        steps = rays.staircase(system, site)
        if len(steps):
            return _against_rays(site, steps, dampers, min(origin, site.delta / 2), rtol)
        rtol = min(rtol, FAST_DECAY_RTOL) if default else rtol
    value, error = _directly(site, dampers, origin, rtol)
    return value / math.pi, error / math.pi


def _directly(site: Site, dampers: Floats, origin: float, rtol: float) -> tuple[Floats, Floats]:
    """A chain is integrated to the end. On a string, a bound on the rest says where to stop."""
    value, error = np.zeros((2, dampers.size))
    low, high, share, samples = 0.0, max(_FIRST_BAND, site.delta), 1.0, 0
    found = envelope.sources(site)
    while True:
        band = np.array([low, high])
        sums, count = integrate(
            site, rays.NO_STEPS, dampers, origin, band, value, share, _BAND_SHARE * rtol
        )
        value += sums[VALUE]
        error += sums[ERROR]
        samples += count
        share = float((sums[SIZE] / np.maximum(value, np.finfo(float).tiny)).max())
        if site.band < math.inf:
            # A stiff damper on a node of mass h has a corner at γ/h.
            end = min(_BEYOND_BAND * (site.delta + (1 + 4 / (origin * site.h)) / site.h), _HIGHEST)
            if high >= end:
                return value, error
            low, high = high, _WIDENING * high if high < site.band else end
            continue
        farthest = high * _WIDENING if samples < _MOST_SAMPLES / _WIDENING else high
        allowed = _TAIL_SHARE * rtol * float(value.min())
        stop, bound, local = envelope.cutoff(site, found, high, farthest * (1 + 1e-9), allowed)
        if stop <= high * (1 + 1e-9):
            return value + local, error + bound
        share /= _WIDENING**3 if low else _WIDENING**5
        low, high = high, stop


def _against_rays(
    site: Site, steps: Floats, dampers: Floats, origin: float, rtol: float
) -> tuple[Floats, Floats]:
    """‖H‖² = ‖Ha‖² + (1/π) ∫ (|H|² − |Ha|²) dω, whose integrand falls like 1/ω³ and oscillates."""
    value, error = math.pi * ray_energy(site, steps, dampers)
    # What is still to come of ∫|Ha|², and the estimate of the error from cutting off.
    rest, (cut, drift) = value.copy(), np.zeros((2, value.size))
    short = min(site.left, site.right)
    active = np.arange(value.size)
    edges, share, samples = np.array([0.0, max(_FIRST_BAND, 2 * site.delta)]), 1.0, 0
    while active.size and samples < _MOST_SAMPLES:
        chosen = dampers[active]
        sums, count = integrate(
            site, steps, chosen, origin, edges, value[active], share, _BAND_SHARE * rtol
        )
        samples += count
        value[active] += sums[VALUE]
        error[active] += sums[ERROR]
        rest[active] -= sums[RAYS]
        # Two steady terms of opposite sign can cancel in one octave, but not in two running.
        steady = np.maximum(np.abs(sums[VALUE]), drift[active] / _FASTEST_FALL)
        drift[active] = np.abs(sums[VALUE]) * (edges[0] > 0)
        cut[active] = _VARIATIONS * sums[VARIATION] + _DRIFT * steady
        cut[active] += _unseen(site, chosen, edges[-1], np.abs(rest[active]), sums[RAYS])
        scale = np.abs(value[active])
        share = float((sums[SIZE] / scale).max()) / (4 if edges[0] else 40)
        if edges[-1] > 4 * _FIRST_BAND:
            active = active[cut[active] > _TAIL_SHARE * rtol * scale]
        edges = edges[-1] * _PARTS
    # Ha has the position rounded, which matters as far as the damper acts at all.
    acting = np.minimum(dampers * (short * edges[0] * (1 + 1 / site.delta)), 1.0)
    error += cut + np.abs(rest) * acting * min(rays.QUANTUM / short, 1.0)
    return value / math.pi, error / math.pi


def _unseen(site: Site, gamma: Floats, omega: float, ahead: Floats, last: Floats) -> Floats:
    """The error from features beyond ω of which the last octave shows nothing.

    As much of ∫|Ha|² lies `ahead` as was in the `last` octave, unless the short side has yet to
    act: from ω = 1/γr through the damper, and from π/r by resonance. H differs from Ha there by
    δ/ω, or by its square if the damper is so stiff that it holds its place.
    """
    r = min(site.left, site.right)
    hidden = np.maximum(ahead - _STEADY * last, 0.0)
    onset = np.maximum(omega / math.pi, 1 / (r * (1 + gamma)))
    first_order = hidden * site.delta / onset / (1 + gamma * (r * site.delta / 2))
    return np.asarray(first_order + ahead * (site.delta / max(omega, math.pi / r)) ** 2)
