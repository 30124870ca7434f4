"""H∞ = sup |H(iω)|, for one position and many viscosities."""

import math
from fractions import Fraction

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine import envelope
from wavedamp.engine.decay import order
from wavedamp.engine.frequencies import slowest_relaxation
from wavedamp.engine.peaks import ERROR, FREQUENCY, HEIGHT, scan
from wavedamp.engine.quadratics import RIGID
from wavedamp.engine.search import search
from wavedamp.models.system import Site, System

# A peak that is no more than this above the static response is the static response.
_SAME = 1e-12
# What the climb to a peak and rounding leave.
_FLOOR = 1e-11
_NO_END = 1e50

# Where H does not decay: positions that are all multiples of 1/N, for N up to this, make it
# periodic in the limit. A position this close to a multiple is taken to mean it.
_LONGEST_PERIOD = 2000
_MEANT = 1e-14
# The limit is sampled this far out, which balances its approach against the rounding of phases.
_FAR = 1e8
# Without a period, the near scan covers so many modes, and so many windows of so many modes are
# spread beyond it. The spread of the best few windows' peaks estimates the error.
_NEAR_MODES = 1000
_WINDOWS = 48
_WINDOW_MODES = 128
_RIVALS = 6


def highest_peak(system: System, place: float, gamma: Floats, rtol: float) -> Floats:
    """The rows H∞, its frequency and its relative error."""
    site, dampers = system.site(place), np.minimum(gamma, RIGID)
    origin = slowest_relaxation(site, gamma)
    static = _static(system, place, dampers)
    record = np.zeros((3, gamma.size))
    record[HEIGHT] = static
    found = envelope.sources(site)
    if order(system) > 0:
        search(site, found, dampers, origin, rtol, _NO_END, record)
    else:
        period = _period(system, site)
        stop = max(period or math.pi * _NEAR_MODES, 16 * math.pi, 20 * site.delta)
        search(site, found, dampers, origin, _FLOOR, stop, record)
        _take_limit(site, dampers, origin, period, stop, record)
    level = record[HEIGHT] <= static * (1 + _SAME)
    record[HEIGHT, level], record[FREQUENCY, level] = static[level], 0.0
    record[HEIGHT] **= 0.5
    record[ERROR] += _FLOOR
    return record


def _static(system: System, place: float, dampers: Floats) -> Floats:
    """|H(0)|², which only a rigid damper changes."""
    free = held = 0.0
    for index in range(0 if system.velocity else len(system.loads)):
        a, b, w, e, _ = system.parts(place, np.zeros(1, complex), index)[:, 0].real
        free, held = free + (a / w) ** 2, held + (b / e) ** 2
    return np.where(dampers == RIGID, held, free)


def _period(system: System, site: Site) -> float | None:
    """The period in ω of the limit of |H|, if it has one."""
    parts = 1
    for x in (site.left, *(system.tables[0] / system.span)):
        ratio = Fraction(x).limit_denominator(_LONGEST_PERIOD)
        parts = math.lcm(parts, ratio.denominator)
        if abs(x - float(ratio)) > _MEANT or parts > _LONGEST_PERIOD:
            return None
    return math.tau * parts


def _take_limit(
    site: Site, dampers: Floats, origin: float, period: float | None, stop: float, record: Floats
) -> None:
    """Where the bound did not end the search, add what |H| approaches as ω → ∞."""
    epsilon = site.delta / 2
    far = _FAR * max(1.0, epsilon)
    if period:
        windows = [(far, far + period)]
    else:
        centres = np.geomspace(stop, far, _WINDOWS)
        # Every other window holds a resonance of the short side, however rare those are.
        resonance = math.pi / min(site.left, site.right)
        centres[::2] = np.minimum(np.ceil(centres[::2] / resonance) * resonance, 1e4 * far)
        half = math.pi * _WINDOW_MODES / 2
        windows = [(centre - half, centre + half) for centre in centres + half / 7]
    active = np.flatnonzero(record[ERROR] > _FLOOR)
    found = np.zeros((len(windows), *record.shape))
    for (low, high), own in zip(windows, found, strict=True):
        scan(site, dampers, active, origin, low, high, own)
    heights = np.sort(found[:, HEIGHT, active], axis=0)
    limit, near = heights[-1], record[HEIGHT, active]
    error = 8 * (epsilon + epsilon**2) / far + 1e-15 * far * (1 + 1 / epsilon)
    if not period:
        error = error + 2 * (1 - np.sqrt(heights[-_RIVALS] / np.maximum(limit, 1e-300)))
    best = np.maximum(near, limit)
    beyond = (limit > near * (1 + 1e-6)) | ((limit > near) & (record[FREQUENCY, active] > 0))
    record[FREQUENCY, active[beyond]] = np.inf
    record[HEIGHT, active] = best
    record[ERROR, active] = np.maximum(np.sqrt(limit / best) * (1 + error) - 1, 0.0)
