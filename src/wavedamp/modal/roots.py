"""`wavedamp.poles` and `wavedamp.real_poles`: the roots of the paper's η(s)."""

import cmath
import math
from typing import Any

import numpy as np

from wavedamp.checks import Complexes, Floats, number
from wavedamp.modal.characteristic import (
    Scaled,
    advance,
    characteristic,
    leftmost,
    lifted,
    real_margin,
)
from wavedamp.modal.hunting import lowest_poles
from wavedamp.modal.limits import check_modes, check_string
from wavedamp.models.string import String

# With γr above this the poles are those of two separate strings, to rounding; with γr below its
# inverse, those of the string alone.
_RIGID = 1e13
_ROUNDING = 2e-15


def poles(string: String, p: Any, g: Any, count: int = 5) -> Complexes:
    """The `count` lowest poles with Im s > 0, by rising Im s.

    Their number is verified by the argument principle. A double pole is listed twice, as where a
    rigid damper leaves two sides with a frequency in common. `p` and `g` broadcast, and the poles
    lie along a last axis.
    """
    check_string(string)
    count = check_modes(count, "count")
    try:
        places, viscosities = np.broadcast_arrays(string.positions(p), string.viscosities(g))
    except ValueError as error:
        raise ValueError(f"p, g: {error}" if "broadcast" in str(error) else str(error)) from None
    found = np.empty((*places.shape, count), complex)
    for place in np.unique(places):
        found[places == place] = pole_row(string, place, viscosities[places == place], count)
    return found


def pole_row(string: String, p: float, g: Floats, count: int) -> Complexes:
    """The lowest poles at one position, with a row for each viscosity."""
    r, gamma = string.short_side(p), g / string.impedance
    grip = gamma * r if r else np.zeros(g.size)
    found = np.empty((g.size, count), complex)
    found[grip <= 1 / _RIGID] = _oscillating(string.delta, [1.0], count)
    if (grip >= _RIGID).any():
        found[grip >= _RIGID] = _oscillating(string.delta, [r, 1 - r], count)
    between = (grip > 1 / _RIGID) & (grip < _RIGID)
    found[between] = lowest_poles(string.delta, r, gamma[between], count)
    for failed in g[found[:, 0] == 0]:
        raise ValueError(
            f"g: the number of poles could not be verified at p = {p!r}, g = {failed!r}"
        )
    return np.asarray(found * string.rate, complex)


def damping_ratios(s: Complexes) -> Floats:
    """−Re s/|s|, and 0 for an undamped mode that rounding has moved off the axis."""
    ratios = -s.real / np.abs(s)
    return np.where(ratios > _ROUNDING, ratios, 0.0)


def real_poles(string: String, p: Any, g: Any) -> Floats:
    """All the poles that do not oscillate, slowest first, for one damper."""
    check_string(string)
    r = string.short_side(number(string.positions(p).tolist(), "p"))
    viscosity = string.viscosities(g)
    if viscosity.ndim:
        raise ValueError("g: expected one number")
    delta, gamma = string.delta, float(viscosity) / string.impedance if r else 0.0
    if gamma == 0:
        found = _overdamped(delta, 1.0)
    elif gamma * r >= _RIGID:
        creep = [] if math.isinf(gamma) else [-1 / (gamma * r * (1 - r))]
        found = [*creep, *_overdamped(delta, r), *_overdamped(delta, 1 - r)]
    else:
        found = _along_the_axis(Scaled(delta, r, gamma))
    return np.asarray(np.sort(found)[::-1] * string.rate)


def _oscillating(delta: float, lengths: list[float], count: int) -> Complexes:
    """The lowest pairs of strings of these lengths with no damper."""
    epsilon = delta / 2
    first = [math.floor(epsilon * length / math.pi) + 1 for length in lengths]
    natural = [np.arange(k, k + count) * math.pi / x for k, x in zip(first, lengths, strict=True)]
    omega = np.sort(np.concatenate(natural))[:count]
    return np.asarray(-epsilon + 1j * np.sqrt((omega - epsilon) * (omega + epsilon)))


def _overdamped(delta: float, length: float) -> list[float]:
    epsilon = delta / 2
    omega = np.arange(1, math.floor(epsilon * length / math.pi) + 1) * math.pi / length
    fast = -epsilon - np.sqrt(np.maximum((epsilon - omega) * (epsilon + omega), 0))
    return [*fast, *(omega**2 / fast)]


def _along_the_axis(case: Scaled) -> list[float]:
    """Just above the axis, the phase of η/z² gains π at each real pole, which gives it away."""
    from scipy.optimize import brentq

    def on_axis(x: float) -> float:
        f, _, z = characteristic(case, complex(x, 1e-100))
        return (f * cmath.exp(1j * z.imag) / z).real

    margin, end = real_margin(case), leftmost(case)
    if case.gamma < 2:
        # Here the damper's force matches the waves' impedance, however far out that is.
        end -= 8 * case.delta / ((2 - case.gamma) * (2 + case.gamma))
    s, step, phase = complex(1e3 * margin, margin), margin, 0.0
    f, slope, z = characteristic(case, s)
    crossings: list[float] = []
    while s.real > end:
        before, last_z = f, z
        stop = lifted(complex(max(2 * s.real - 1, end), margin))
        s, f, slope, step = advance(case, s, f, slope, stop, step)
        if step == 0:
            raise ValueError("g: the number of real poles could not be verified")
        z = characteristic(case, s)[2]
        phase += cmath.phase(f / before) + (z - last_z).imag - cmath.phase(z / last_z)
        crossings += [s.real] * (math.floor(phase / math.pi + 0.5) - len(crossings))
    # No pole is slower than the sum of all time constants.
    slowest = -0.5 / (case.delta + case.gamma)
    fences = [slowest, *(0.5 * (np.array(crossings[1:]) + crossings[:-1])), end]
    return [
        brentq(on_axis, b, a, xtol=1e-300, maxiter=2000) if on_axis(a) * on_axis(b) < 0 else x
        for x, a, b in zip(crossings, fences, fences[1:], strict=False)
    ]
