"""Finding the highest peak of |H|² in a band of frequencies, for many viscosities at once."""

import numpy as np
from numpy.typing import NDArray

from wavedamp.checks import Floats
from wavedamp.engine.frequencies import continue_scan, scan_step
from wavedamp.engine.quadratics import BATCH, TABLE, fraction, tabulate
from wavedamp.jit import helper, kernel
from wavedamp.models.elementary import at
from wavedamp.models.system import Site
from wavedamp.models.waves import WORK

# The rows of the record of each damper's highest peak: |H|², its frequency, and its relative error.
HEIGHT, FREQUENCY, ERROR = range(3)

# A peak is looked at if a sample is this close to the record, and climbed if a parabola is.
_SAMPLE_MARGIN = 0.9
_PARABOLA_MARGIN = 0.985
# 1/|H|² is a parabola at a lone resonance. Where its curvature varies by more than this factor, two
# peaks may hide between the samples, so the stretch is sampled again at this many points.
_UNEVEN = 0.3
_CLOSER_LOOK = 41
# A change in |H|² below this is rounding.
_FLAT = 2e-14
# The climb ends when a step would gain less than this.
_GAIN = 1e-12
_MOST_STEPS = 60

# A peak to climb: the damper's number, a frequency near the top, and the width to try there.
Candidate = tuple[int, float, float]


@helper
def _heights(table: Floats, size: int, gamma: float, level: float, out: Floats) -> int:
    """Fill `out` with |H|² if any of it is above `level`, and return how many are."""
    above = 0
    for i in range(size):
        top, bottom = fraction(table, i, gamma)
        above += top > level * bottom
    if above:
        for i in range(size):
            top, bottom = fraction(table, i, gamma)
            out[at(i)] = top / bottom
    return above


@helper
def _parabola(omega: Floats, f: Floats, i: int) -> tuple[float, float]:
    """Half the curvature of f[i]/f about sample i, and its slope there."""
    before, after = omega[i] - omega[i - 1], omega[i + 1] - omega[i]
    falling = (1 - f[i] / max(f[i - 1], 1e-6 * f[i])) / before
    rising = (f[i] / max(f[i + 1], 1e-6 * f[i]) - 1) / after
    curvature = (rising - falling) / (before + after)
    return curvature, falling + curvature * before


@helper
def _collect(
    omega: Floats,
    f: Floats,
    size: int,
    j: int,
    record: Floats,
    found: list[Candidate],
    unclear: list[Candidate],
) -> None:
    """Sort the peaks among the samples that could be the highest into those found and unclear."""
    for i in range(size):
        if f[i] > record[HEIGHT, j]:
            record[HEIGHT, j], record[FREQUENCY, j] = f[i], omega[i]
    level = _SAMPLE_MARGIN * record[HEIGHT, j]
    for i in range(2, size - 2):
        if f[i] > level and f[i - 1] < f[i] >= f[i + 1]:
            if min(f[i - 1], f[i + 1]) > f[i] * (1 - _FLAT):
                continue
            curvature, slope = _parabola(omega, f, i)
            lowest = highest = curvature
            for k in (i - 1, i + 1):
                other = _parabola(omega, f, k)[0] * f[i] / max(f[k], 1e-6 * f[i])
                lowest, highest = min(lowest, other), max(highest, other)
            shift = -0.5 * slope / curvature
            if lowest < _UNEVEN * highest and found is not unclear:
                unclear.append((j, omega[i - 2], omega[i + 2]))
            elif f[i] > _PARABOLA_MARGIN * record[HEIGHT, j] * (1 + 0.5 * slope * shift):
                found.append((j, omega[i] + shift, (omega[i + 1] - omega[i - 1]) / 24))


@helper
def _climb(
    site: Site, gamma: Floats, found: list[Candidate], record: Floats, buffers: Floats
) -> int:
    """Take every candidate to its top by ever narrower parabolas, in batches."""
    omega, table, work = buffers[:BATCH], buffers[BATCH : BATCH + TABLE], buffers[BATCH + TABLE :]
    samples = 0
    for step in range(_MOST_STEPS):
        kept = 0
        for start in range(0, len(found), BATCH // 3):
            size = min(BATCH // 3, len(found) - start)
            for n in range(size):
                _, x, width = found[start + n]
                for k in range(3):
                    omega[3 * n + k] = x + (k - 1) * min(width, 0.5 * x)
            tabulate(site, omega, 3 * size, table, work)
            samples += 3 * size
            for n in range(size):
                j, x, width = found[start + n]
                width = min(width, 0.5 * x)
                top, bottom = fraction(table, 3 * n + 1, gamma[j])
                height = top / bottom
                top, bottom = fraction(table, 3 * n, gamma[j])
                before = height * bottom / top - 1
                top, bottom = fraction(table, 3 * n + 2, gamma[j])
                after = height * bottom / top - 1
                # The lowest point, within two widths, of the parabola through 1/|H|².
                slope, curvature = 0.5 * (after - before), after + before
                shift = -slope / max(curvature, 0.5 * abs(slope), _FLAT)
                gain = abs(slope * shift)
                done = gain < _GAIN and (step > 0 or curvature < _FLAT)
                if height > record[HEIGHT, j]:
                    record[HEIGHT, j], record[FREQUENCY, j] = height, x + shift * width * done
                if not done and height * (1 + 10 * gain + curvature) > 0.999 * record[HEIGHT, j]:
                    narrower = width / 16 if abs(shift) < 1 else width * 0.9
                    found[kept] = (j, max(x + shift * width, 0.5 * x), narrower)
                    kept += 1
        del found[kept:]
        if not kept:
            break
    return samples


@kernel
def scan(
    site: Site,
    gamma: Floats,
    active: NDArray[np.int64],
    origin: float,
    low: float,
    high: float,
    record: Floats,
) -> int:
    """Raise the active dampers' records to any higher peak in the band. Returns the work done."""
    omega, f, buffers = np.empty(BATCH), np.empty(BATCH), np.empty(BATCH + TABLE + WORK)
    closer, table, work = buffers[:BATCH], buffers[BATCH : BATCH + TABLE], buffers[BATCH + TABLE :]
    # Numba takes the type of a list from its first item.
    found, unclear = [(0, 0.0, 0.0)], [(0, 0.0, 0.0)]
    found.clear()
    first = scan_step(site, low, origin)
    omega[0] = max(low - 4 * first, 0.25 * low) if low else first
    size, samples = 1, 0
    while True:
        size = continue_scan(site, omega, size, high, origin)
        tabulate(site, omega, size, table, work)
        unclear.clear()
        for j in active:
            level = _SAMPLE_MARGIN * record[HEIGHT, j]
            if _heights(table, size, gamma[j], level, f):
                _collect(omega, f, size, j, record, found, unclear)
        for j, start, stop in unclear:
            for k in range(_CLOSER_LOOK):
                closer[k] = start + (stop - start) * k / (_CLOSER_LOOK - 1)
            tabulate(site, closer, _CLOSER_LOOK, table, work)
            if _heights(table, _CLOSER_LOOK, gamma[j], 0.0, f):
                _collect(closer, f, _CLOSER_LOOK, j, record, found, found)
        samples += size + _CLOSER_LOOK * len(unclear) + _climb(site, gamma, found, record, buffers)
        if omega[size - 3] >= high:
            return samples
        # Each sample needs two on either side to be judged.
        for k in range(4):
            omega[k] = omega[size - 4 + k]
        size = 4
