"""What the high modes can still add, from the kind of waves that a structure declares.

A mode of wave number κ takes about κ⁻¹ of a density, 1 of a point, and ω²/κ of a moving end. Its
peak is the product of that for the load and the output, over ω times the rate at which it loses
energy. That gives the power with which H falls, and an envelope of its peaks.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine.decay import DENSITY, END, POINT, kind
from wavedamp.engine.quadratics import RIGID
from wavedamp.models.assembly import Assembly
from wavedamp.models.mounting import Mount
from wavedamp.models.shapes import Shape

# The envelope is sampled at this ratio of wave numbers, up to this many times the first.
_RATIO, _RANGE = 2.0, 2.0**24
# It is for pinned ends and even modes. This allows for those of a real string, and of a beam.
_SAFETY, _BEAM_SAFETY = 1.5, 3.0
# A string passes nothing by a rigid damper; whatever else couples its sides is at least so smooth.
_CUT_OFF = 4


def order(system: Assembly, mounts: Sequence[Mount]) -> int:
    """A power n with H = O(1/ωⁿ), as far as it decides which norms exist."""
    waves, velocity = system.mounting.model.waves, system.velocity
    if waves.masses:
        return 2 - velocity
    dispersion = 2 if waves.bending else 1
    smoothness = {END: 1 - 2 * dispersion, POINT: 0, DENSITY: 1}
    # At high frequencies a mass holds its place, and each lets a string's waves by as 1/ω.
    heavy = {m.x: m.is_rigid for m in sorted(mounts, key=lambda m: m.is_rigid) if m.inertia}
    powers = [2 - velocity]
    sources = [part for load in system.loads for part in _parts(load, heavy)]
    for (start, stop, load), (low, high, output) in product(sources, _parts(system.output, heavy)):
        between = [x for x in heavy if stop <= x <= low or high <= x <= start]
        passed = [x for x in between if not (start == stop == x or low == high == x)]
        filtered = sum(_CUT_OFF if heavy[x] else 1 for x in passed) * (dispersion == 1)
        powers.append(
            smoothness[load] + smoothness[output] + dispersion * (1 - velocity) + filtered
        )
    return min(powers)


def _parts(shape: Shape, heavy: dict[float, bool]) -> Iterator[tuple[float, float, int]]:
    """Each stretch between heavy dampers, or such a damper, with the kind of what acts on it."""
    for low, high in pairwise([0.0, *sorted(heavy), 1.0]):
        if part := shape.within(low, high, 1.0):
            yield low, high, kind(part)
    for x, _ in shape.points:
        if x in heavy and not heavy[x]:
            yield x, x, DENSITY


def envelope(
    system: Assembly, mounts: Sequence[Mount], varied: Mount | None, gamma: Floats, first: float
) -> tuple[Floats, Floats]:
    """Over (k, γ), for the modes from the wave number `first` 2ᵏ on: their highest possible peak,
    and the energy of those of a stretch that has had no resonance well below.
    """
    model = system.mounting.model
    kappa = first * _RATIO ** np.arange(math.log(_RANGE, _RATIO))
    peaks, energy = np.zeros((2, kappa.size, gamma.size))
    everything = [*mounts, *([varied] if varied else [])]
    borders = sorted({0.0, 1.0, *(mount.x for mount in everything)})
    for low, high in pairwise(borders if everything else []):
        length = high - low
        own = np.maximum(kappa, math.pi / length)
        if not (size := _peak_times_loss(system, low, high, own)).any():
            continue
        omega = model.waves.frequency(own)
        speed, loss = (omega / own)[:, None], np.full(peaks.shape, model.delta)
        for x in {low, high} - {0.0, 1.0}:
            held = sum(
                _impedance(mount, omega, gamma if mount is varied else np.array([mount.gamma]))
                for mount in everything
                if mount.x == x
            )
            loss += 2 * speed / length * (1 / (1 + held / speed)).real
        peaks = np.maximum(peaks, size[:, None] / loss)
        octaves = (size**2 * own * length / math.pi)[:, None] / (4 * loss)
        # The first resonance stands once, for all the wave numbers below it.
        octaves[:-1][own[1:] == own[:-1]] = 0.0
        energy += _beyond(np.add, octaves) * (kappa < 3 * math.pi / length)[:, None]

    # Some mode has a node at every damper. Below a short side's resonance, a mass on it has one.
    if order(system, everything) == order(system, []):
        whole = _peak_times_loss(system, 0.0, 1.0, kappa) / model.delta
        for mount in everything:
            if (short := min(mount.x, 1 - mount.x)) and mount.inertia < math.inf:
                whole *= 1 + math.sqrt(mount.inertia / short) * (kappa < math.pi / short)
        peaks = np.maximum(peaks, whole[:, None])
    return (_BEAM_SAFETY if model.waves.bending else _SAFETY) * _beyond(np.maximum, peaks), energy


def _beyond(operation: np.ufunc, values: Floats) -> Floats:
    return np.asarray(operation.accumulate(values[::-1])[::-1])


def _impedance(mount: Mount, omega: Floats, gamma: Floats) -> np.ndarray:
    """Z/s over (ω, γ)."""
    s = 1j * omega[:, None]
    free, held = mount.parts(s[:, 0])[..., None]
    top, bottom = free + np.minimum(gamma, RIGID) * s * held
    return np.asarray(top / (s * bottom + 1e-100))


def _peak_times_loss(system: Assembly, low: float, high: float, kappa: Floats) -> Floats:
    omega = system.mounting.model.waves.frequency(kappa)

    def size(shape: Shape) -> Floats:
        part = shape.within(low, high, 1.0)
        total = (abs(part.left) + abs(part.right)) * omega**2 / kappa
        for x, weight in part.points:
            total += abs(weight) * np.minimum(kappa * min(x - low, high - x), 1)
        if part.pieces:
            a, b, u, v = np.array(part.pieces).T
            joined = (a[1:] == b[:-1]) & (u[1:] == v[:-1])
            variation = (abs(u) + abs(v) + abs(v - u)).sum() - 2 * abs(u[1:][joined]).sum()
            total += np.minimum(variation / kappa, (b - a) @ np.maximum(abs(u), abs(v)))
        return total

    load = np.sqrt(sum(size(shape) ** 2 for shape in system.loads))
    return np.asarray(
        2 / (high - low) * load * size(system.output) / omega ** (1 - system.velocity)
    )
