"""Frequencies at which to draw |H(iω)| so that no peak is clipped, however light the damping.

The poles solve coth(zp) + coth(z(ℓ − p)) = −gs/(kz). One can lie near the axis only where the
damper takes little energy from it: next to a natural frequency of the whole string, or of one of
the two parts into which a stiff damper cuts it. So a scan that closes in on those frequencies
geometrically, down to the least half-width d/2 of a peak, brackets every peak, at a cost that
grows as log(1/d). Each is then climbed to its top, and the slopes between are filled in.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from wavedamp.checks import Floats
from wavedamp.models.string import String

Magnitude = Callable[[Floats], Floats]

# Samples per decade where a curve is smooth.
PER_DECADE = 40
# Scan points between two natural frequencies of the string, for the broad peaks.
PER_MODE = 16
# Each step keeps a quarter of a bracket; this many leave the top exact to about 1e-9.
CLIMB_STEPS = 9
# The gap in log10 |H| between curve and chord that is left: a fraction of a line's width.
CHORD = 0.004
# Halving a decade this often reaches the width of the sharpest peak.
MAX_HALVINGS = 30
# Filling in stops at this many rows, so that a table stays within what TeX can hold.
MAX_ROWS = 12_000
# Magnitudes this far below the highest are not drawn, and not resolved: they may be rounding.
DEPTH = 1e-8


def _log_grid(low: float, high: float) -> Floats:
    return np.geomspace(low, high, 2 + math.ceil(PER_DECADE * math.log10(high / low)))


def _scan(string: String, p: float, low: float, high: float) -> Floats:
    first = math.pi * string.speed / string.length
    step = first / PER_MODE
    finest = min(string.damping / 4, step)
    offsets = finest * 2.0 ** np.arange(math.ceil(math.log2(step / finest)))
    offsets = np.concatenate([-offsets, [0.0], offsets])
    parts = [_log_grid(low, high), np.arange(low, high, step)]
    for length in (string.length, p, string.length - p):
        orders = np.arange(1, high * length / (math.pi * string.speed) + 1)
        parts.append(np.add.outer(orders * math.pi * string.speed / length, offsets).ravel())
    omega = np.unique(np.concatenate(parts))
    omega = omega[(omega >= low) & (omega <= high)]
    # Twins that differ only by rounding would pass for peaks.
    return np.extract(np.append(True, np.diff(omega) > 1e-3 * np.minimum(finest, omega[1:])), omega)


def turning_points(
    magnitude: Magnitude, string: String, p: float, low: float, high: float, sign: int = 1
) -> Floats:
    """The frequencies of the peaks (`sign` 1) or dips (−1) of one curve, with its damper at p."""
    omega = _scan(string, p, low, high)
    height = sign * magnitude(omega)
    turns = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
    left, best, right = omega[turns - 1], omega[turns], omega[turns + 1]
    rows = np.arange(turns.size)
    for _ in range(CLIMB_STEPS):
        trial = np.hstack(
            [np.linspace(left, best, 5, axis=1)[:, :-1], np.linspace(best, right, 5, axis=1)]
        )
        top = 1 + np.argmax(sign * magnitude(trial[:, 1:-1]), axis=1)
        left, best, right = trial[rows, top - 1], trial[rows, top], trial[rows, top + 1]
    return best


def sample(
    magnitudes: Sequence[Magnitude],
    string: String,
    positions: Sequence[float],
    low: float,
    high: float,
) -> tuple[Floats, Floats]:
    """Frequencies from `low` to `high` that serve all the curves, and each curve's row of |H|."""

    def evaluate(omega: Floats) -> Floats:
        return np.array([magnitude(omega) for magnitude in magnitudes])

    turns = [
        turning_points(magnitude, string, p, low, high, sign)
        for magnitude, p in zip(magnitudes, positions, strict=True)
        for sign in (1, -1)
    ]
    omega = np.unique(np.concatenate([_log_grid(low, high), *turns]))
    values = evaluate(omega)
    floor = max(DEPTH * float(values.max()), np.finfo(float).tiny)
    rough = np.ones(omega.size - 1, dtype=bool)
    for _ in range(MAX_HALVINGS):
        starts = np.flatnonzero(rough)
        middles = np.sqrt(omega[starts]) * np.sqrt(omega[starts + 1])
        found = evaluate(middles)
        level = np.log10(np.maximum(values, floor))
        chord = (level[:, starts] + level[:, starts + 1]) / 2
        gap = np.abs(np.log10(np.maximum(found, floor)) - chord).max(axis=0)
        split = gap > CHORD
        if not split.any() or omega.size + split.sum() > MAX_ROWS:
            break
        fresh = np.insert(np.zeros(omega.size, dtype=bool), starts[split] + 1, True)
        omega = np.insert(omega, starts[split] + 1, middles[split])
        values = np.insert(values, starts[split] + 1, found[:, split], axis=1)
        rough = fresh[1:] | fresh[:-1]
    return omega, values
