"""Finding every zero in a rectangle: Newton's method proposes, the argument principle counts.

A rectangle that holds more zeros than were found in it is split, until none does.
"""

import cmath
import math

import numpy as np

from wavedamp.checks import Complexes, Floats
from wavedamp.jit import helper, kernel
from wavedamp.modal.characteristic import Scaled, characteristic, count_zeros, leftmost, real_margin

_NEWTON_STEPS = 60
_CONVERGED = 1e-14
# At a double zero Newton's steps wander at the square root of rounding.
_STAGNANT = 3e-8
_MOST_RECTANGLES = 20_000
# Poles whose frequencies agree this closely are ordered by their damping.
_TIE = 1e-11


@helper
def _inside(s: complex, low: complex, high: complex) -> bool:
    return low.real < s.real < high.real and low.imag < s.imag < high.imag


@helper
def _try_newton(
    case: Scaled, s: complex, low: complex, high: complex, found: list[complex]
) -> None:
    """Add the zero to which Newton's method leads from s, with those found divided out."""
    size = math.inf
    for _ in range(_NEWTON_STEPS):
        f, slope, _ = characteristic(case, s)
        for known in found:
            if s == known:
                return
            slope -= f / (s - known)
        if slope == 0:
            return
        step = f / slope
        size = abs(step) / abs(s)
        s -= step * min(1.0, 0.5 / size) if size else 0
        # There is no pole on the right of −δ/2, and below the axis lie the mirror images.
        s = complex(min(s.real, 0.25 - 0.5 * case.delta), abs(s.imag))
        if size < _CONVERGED or s.imag < 0.01 * real_margin(case) or s.real < leftmost(case):
            break
    if size < _STAGNANT and _inside(s, low, high):
        found.append(s)


@helper
def _halves(
    case: Scaled, low: complex, high: complex, total: int, todo: list[tuple[complex, complex, int]]
) -> None:
    """Split a rectangle a little off its middle, where no symmetry puts a zero."""
    shift = 0.5 * case.delta
    for share in (0.4817, 0.5391, 0.4283):
        if high.real - low.real > high.imag - low.imag:
            a, b = math.asinh(low.real + shift), math.asinh(high.real + shift)
            x = math.sinh(a + share * (b - a)) - shift
            first, second = complex(x, high.imag), complex(x, low.imag)
        else:
            y = low.imag + share * (high.imag - low.imag)
            first, second = complex(high.real, y), complex(low.real, y)
        part = count_zeros(case, low, first)
        if 0 <= part <= total:
            todo.append((low, first, part))
            todo.append((second, high, total - part))
            return


@helper
def _lowest(case: Scaled, count: int, seeds: Complexes) -> list[complex]:
    """All the zeros up to a frequency below which there are at least `count`; none on failure."""
    epsilon = 0.5 * case.delta
    low = complex(leftmost(case), real_margin(case))
    top, total = math.sqrt((epsilon + (count + 0.37) * math.pi) ** 2 - epsilon**2), -1
    for _ in range(100):
        total = count_zeros(case, low, complex(0.5 - epsilon, top))
        if total >= count:
            break
        top += 0.013 * top if total < 0 else (count - total + 0.3) * math.pi
    high = complex(0.5 - epsilon, top)
    found = [0j]
    found.clear()
    for seed in seeds:
        if len(found) < total and _inside(seed, low, high):
            _try_newton(case, seed, low, high, found)
    # The natural frequencies of the string, and the points between them.
    k = np.floor(epsilon / math.pi)
    while len(found) < total and k * math.pi < math.hypot(top, epsilon) + math.pi:
        k += 0.5
        free = cmath.sqrt(epsilon**2 - (k * math.pi) ** 2 + 0j)
        _try_newton(case, complex(-epsilon - 0.2, abs(free) + 0.01), low, high, found)
    todo = [(low, high, total)]
    for _ in range(_MOST_RECTANGLES):
        if not todo:
            break
        a, b, held = todo.pop()
        for attempt in range(2):
            have = 0
            for s in found:
                have += _inside(s, a, b)
            if have < held and attempt == 0:
                _try_newton(case, 0.47 * a + 0.53 * b, a, b, found)
            elif have < held:
                _halves(case, a, b, held, todo)
    if len(found) != total:
        found.clear()
    return found


@kernel
def lowest_poles(delta: float, r: float, gamma: Floats, count: int) -> Complexes:
    """For each γ, the `count` poles of lowest frequency; 0 where their number is not verified."""
    poles = np.zeros((gamma.size, count), np.complex128)
    for j in range(gamma.size):
        found = _lowest(Scaled(delta, r, gamma[j]), count, poles[max(j - 1, 0)])
        for n in range(count if len(found) >= count else 0):
            best = 0
            for k in range(1, len(found)):
                gap = (found[k].imag - found[best].imag) / found[best].imag
                if gap < -_TIE or (gap <= _TIE and found[k].real > found[best].real):
                    best = k
            s = found.pop(best)
            # Rounding must not make a mode less damped than the string alone.
            poles[j, n] = complex(min(s.real, -0.5 * delta), s.imag)
    return poles
