"""The function whose zeros are the poles, and how its phase winds along a line.

In units of ℓ and ℓ/c, the paper's η(s) is z exp(z) f(s)/4, where

    f = 2(1 − AB) + γ(s/z)(1 − A)(1 − B),    A = exp(−2zr), B = exp(−2zq),

for the short side r and the long side q. η is even in z, so we take the branch z ≈ −(s + δ/2),
which is analytic above the real axis and keeps f bounded on the left, where the poles are.
"""

import cmath
import math
from typing import NamedTuple

from wavedamp.jit import helper, kernel

# A step is at most this share of |f/f′|, which is about the distance to the nearest zero.
_STEP = 0.5
# A step this short, relative to |s|, means that the line runs through a zero.
_THROUGH_ZERO = 1e-14


class Scaled(NamedTuple):
    """A string and its damper: δ, the short side r, and a finite γ."""

    delta: float
    r: float
    gamma: float


@helper
def _expm1(x: complex) -> complex:
    half = math.sin(0.5 * x.imag)
    grown = math.expm1(x.real)
    return complex(grown - 2 * (1 + grown) * half * half, (1 + grown) * math.sin(x.imag))


@kernel
def characteristic(case: Scaled, s: complex) -> tuple[complex, complex, complex]:
    """f, f′ and z, for Im s > 0."""
    delta, r, gamma = case
    q, z = 1 - r, -cmath.sqrt(s) * cmath.sqrt(s + delta)
    drag, dz = gamma * s / z, (s + 0.5 * delta) / z
    a, b = _expm1(-2 * z * r), _expm1(-2 * z * q)
    if z.real * r < 0.5:
        big_a, big_b = 1 + a, 1 + b
        f = drag * a * b - 2 * (a + b + a * b)
    else:
        # Near γ = 2 the constant term, 2 + γs/z, is small and decides where the far poles are.
        big_a, big_b = cmath.exp(-2 * z * r), cmath.exp(-2 * z * q)
        constant = (2 - gamma) + gamma * delta * s / (z * (z - s))
        f = constant - drag * (big_a + big_b) + (drag - 2) * big_a * big_b
    slope = (4 * big_a * big_b - 2 * drag * (r * big_a * b + q * big_b * a)) * dz
    return f, slope + drag * a * b * (0.5 * delta) / (z * z), z


@kernel
def advance(
    case: Scaled, s: complex, f: complex, slope: complex, stop: complex, step: float
) -> tuple[complex, complex, complex, float]:
    """One step towards `stop`, over which the phase of f turns by well under π.

    Returns the new s, f and f′ and the step's length, which is 0 if a zero is in the way.
    """
    # Near the axis the exponentials turn within a distance of 1; far left they are gone.
    step = min(
        2 * step,
        0.7 + 0.3 * abs(s.real + 0.5 * case.delta),
        _STEP * abs(f) / max(abs(slope), 1e-300),
    )
    while step > _THROUGH_ZERO * abs(s):
        left = abs(stop - s)
        new = stop if step >= left else s + (stop - s) * (step / left)
        new_f, new_slope, _ = characteristic(case, new)
        ratio = new_f / f
        if abs(new - s) * abs(new_slope) <= 2 * _STEP * abs(new_f) and abs(ratio.imag) < ratio.real:
            return new, new_f, new_slope, step
        step = 0.5 * min(step, left)
    return s, f, slope, 0.0


@kernel
def lifted(s: complex) -> complex:
    """Far out, a line must rise a little to stay clear of a real pole in rounding."""
    return complex(s.real, s.imag + 1e3 * _THROUGH_ZERO * abs(s.real))


@helper
def count_zeros(case: Scaled, low: complex, high: complex) -> int:
    """How many zeros the rectangle with these corners holds; −1 if one lies on its edge."""
    s, phase, step = lifted(low), 0.0, abs(low)
    f, slope, _ = characteristic(case, s)
    for corner in (complex(high.real, low.imag), high, complex(low.real, high.imag), low):
        while s != lifted(corner):
            before = f
            s, f, slope, step = advance(case, s, f, slope, lifted(corner), step)
            if step == 0:
                return -1
            phase += cmath.phase(f / before)
    return round(phase / (2 * math.pi))


@kernel
def leftmost(case: Scaled) -> float:
    """A real part beyond which A is below the rounding of f's constant term, so no pair lies."""
    slack = math.log1p(1 / (case.delta * case.r)) if case.delta else 0.0
    return -case.delta - (45 + min(slack, 200.0)) / (2 * case.r)


@kernel
def real_margin(case: Scaled) -> float:
    """A pair closer than this to the real axis counts as two real poles."""
    return 1e-7 * (1 + case.delta)
