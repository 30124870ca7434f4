"""The undamped modes of a cable with bending stiffness ε = EI/(Tℓ²) and Irvine's sag parameter λ².

In units of ℓ and ℓ/c, a mode has ω² = κ² + εκ⁴, and a bending layer that decays at the rate
b = √(κ² + 1/ε). With ξ = x − 1/2, it is

    antisymmetric:  sin κξ + C₂ sinh bξ / sinh(b/2),
    symmetric:      C₀ + cos κξ + C₂ cosh bξ / cosh(b/2),    with ω² C₀ = λ² ∫φ.

The conditions at the ends take the form κ = nπ + 2θ(κ), with one root for each n.
"""

from functools import lru_cache

import numpy as np

from wavedamp.checks import Floats

# Stands for no bending stiffness, and changes no digit.
_LIMP = 1e-60
# θ lies from 0 to this, and κ is found to this share, in fewer steps than the last.
_LARGEST_ANGLE, _RTOL, _MOST_STEPS = 1.3 * np.pi, 1e-15, 200


def frequencies(bending: float, sag: float, clamped: bool, count: int) -> Floats:
    """The lowest natural frequencies, rising."""
    kappa = _wave_numbers(bending, sag, clamped, _batch(count))[0][:count]
    return np.asarray(kappa * np.sqrt(1 + bending * kappa**2))


def shapes(bending: float, sag: float, clamped: bool, count: int, x: Floats) -> Floats:
    """Their shapes over (mode, x), each with a mean square of 1."""
    kappa, odd, b, terms = (
        v[..., :count, None] for v in _shapes(bending, sag, clamped, _batch(count))
    )
    # Measured from the nearer end, so that the two halves mirror each other exactly.
    near, side = np.minimum(x, 1 - x), np.where(odd & (x < 0.5), -1, 1)
    angle, sign = kappa * (0.5 - near), np.where(odd, -1, 1)
    layer = (np.exp(-b * near) + sign * np.exp(-b * (1 - near))) / (1 + sign * np.exp(-b))
    wave = np.where(odd, np.sin(angle), np.cos(angle))
    return np.asarray(side * (terms[0] + terms[1] * wave + terms[2] * layer))


def _batch(count: int) -> int:
    return 1 << max(count, 63).bit_length()


@lru_cache(maxsize=64)
def _wave_numbers(
    bending: float, sag: float, clamped: bool, count: int
) -> tuple[Floats, np.ndarray]:
    """κ of at least `count` − 1 lowest modes, and which of them are antisymmetric."""
    n = np.arange(1, count + 1)
    odd = n % 2 == 0

    def excess(kappa: Floats) -> Floats:
        b = np.sqrt(kappa**2 + 1 / (bending or _LIMP))
        t, detuned = np.tanh(b / 2), kappa**2 * (1 + bending * kappa**2) - sag
        if clamped:
            cosine, sine = detuned, detuned * kappa / (b * t) + 2 * sag * (1 / kappa + kappa / b**2)
        else:
            layer = (kappa / b) ** 2
            cosine, sine = detuned * (1 + layer) + 2 * sag * t * layer / b, 2 * sag / kappa
        angle = np.where(odd, clamped * np.arctan(kappa * t / b), np.arctan2(sine, cosine))
        return np.asarray(kappa - np.pi * n - 2 * (angle % (2 * np.pi)))

    # The Illinois method, for all the modes at once. The root stays between `old` and `new`.
    old, new = np.pi * n + 2 * _LARGEST_ANGLE, np.pi * n - 0.1
    at_old, at_new = excess(old), excess(new)
    for _ in range(_MOST_STEPS):
        step = at_new * (new - old) / np.where(at_new == at_old, 1, at_new - at_old)
        if np.all(np.abs(step) <= _RTOL * new):
            break
        found = excess(new - step)
        crossed = found * at_new < 0
        old, at_old = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2)
        new, at_new = new - step, found
    order = np.argsort(new, kind="stable")
    return new[order], odd[order]


@lru_cache(maxsize=64)
def _shapes(bending: float, sag: float, clamped: bool, count: int) -> tuple[np.ndarray, ...]:
    """κ, the symmetry and b of each mode, and the weights of its three terms."""
    kappa, odd = _wave_numbers(bending, sag, clamped, count)
    b = np.sqrt(kappa**2 + 1 / (bending or _LIMP))
    s, c, t = np.sin(kappa / 2), np.cos(kappa / 2), np.tanh(b / 2)
    layer = np.where(odd, -s, kappa * s / (b * t) if clamped else (kappa / b) ** 2 * c)
    level, t = np.where(odd, 0, -c - layer), np.where(odd, 1 / t, t)
    sign, edge = np.where(odd, -1, 1), np.where(odd, b * t * s - kappa * c, b * t * c + kappa * s)
    square = 0.5 + sign * s * c / kappa + layer**2 * (t / b + (1 - t * t) / 2)
    square += 4 * layer * edge / (b * b + kappa**2) + level * (
        level + 4 * (s / kappa + layer * t / b)
    )
    return kappa, odd, b, np.array([level, np.ones(b.size), layer]) / np.sqrt(square)
