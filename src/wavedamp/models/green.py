"""The Green's functions of the string and the chain, between any loads and outputs.

On the unit string, G(x, y) = sinh zx · sinh z(1 − y) / (z sinh z) for x ≤ y. One sweep from left to
right carries each shape's moment against the first factor, and pairs it with the other shapes'
moments against the second. Every exponential decays, and no formula cancels as z → 0.
"""

from collections.abc import Sequence

import numpy as np

from wavedamp.checks import Complexes, Floats
from wavedamp.jit import helper, kernel
from wavedamp.models.elementary import decay, inverse, root, square, turn
from wavedamp.models.elements import FIRST, LAST, POINT, cut, tabulate
from wavedamp.models.shapes import Shape
from wavedamp.models.waves import TINY_Z2, solve

# The rows of the work array, with a column for each shape: its moment so far; its point weight at
# this knot; and over this element, its moments against exp(−z distance) from the start and from
# the stop, and against the right and the left factor of G.
_MOMENT, _POINT, _START, _STOP, _RIGHT, _LEFT = range(6)


class StringGreen:
    """The function of z² between some outputs and loads. An output's `left` or `right` asks for
    the slope inwards from that end.
    """

    def __init__(self, outputs: Sequence[Shape], loads: Sequence[Shape]) -> None:
        shapes = [*outputs, *loads]
        self._rows, (self._knots, self._tables) = len(outputs), tabulate(shapes, 1.0)
        self._ends = np.array([[shape.left, shape.right] for shape in shapes], float)

    def __call__(self, z2: Complexes, motion: Complexes | None = None, first: int = 0) -> Complexes:
        """Over (output, load, z²). `motion` multiplies the end motion of the loads from `first`."""
        factor = np.ones(z2.size, complex) if motion is None else motion
        return _green(z2, self._knots, self._tables, self._ends, self._rows, factor, first)


def chain_green(
    z2: Complexes, intervals: int, outputs: Sequence[Shape], loads: Sequence[Shape]
) -> Complexes:
    """The same on a chain, for lumped shapes."""
    z, h = np.sqrt(z2), 1 / intervals
    green = np.empty((len(outputs), len(loads), z2.size), complex)
    for i, j in np.ndindex(green.shape[:2]):
        knots, tables = tabulate([loads[j], outputs[i]], intervals)
        elements, split = cut(knots, tables[:1], tables[1], float(intervals // 2), h)
        free, _, bottom, _, _ = solve(z, 0.0, h, elements[0], split, np.zeros(2))
        green[i, j] = free / bottom
    return green


@helper
def exponential(x: complex) -> tuple[complex, complex]:
    """exp(x) and exp(x) − 1, for Re x ≤ 0 or a little above."""
    size, change = decay(x.real)
    sine, cosine = turn(0.5 * x.imag)
    drop, imaginary = 2 * size * sine * sine, 2 * size * sine * cosine
    return complex(size - drop, imaginary), complex(change - drop, imaginary)


@helper
def _held_element(z2: complex, w: float) -> tuple[complex, complex, complex, complex]:
    """For |zw| < 1, with both ends of the element held: the force on an end under a unit density
    and a unit slope, and the compliance to each. They come from Lambert's fraction for tanh.
    """
    u2, top, bottom = 0.25 * w * w * z2, 17 + 0j, 1 + 0j
    for n in range(15, 3, -2):
        top, bottom = n * top + u2 * bottom, top
    fifth = bottom * inverse(top)
    third = inverse(3 + u2 * fifth)
    first = inverse(1 + u2 * third)
    return (
        0.5 * w * first,
        0.25 * w * w * third,
        0.25 * w**3 * third * first,
        w**5 / 48 * third * fifth,
    )


@helper
def _pass_points(work: Complexes, total: Complexes, left: complex, right: complex) -> None:
    rows, columns = total.shape
    for i in range(rows):
        for j in range(rows, rows + columns):
            a, b = work[_POINT, i], work[_POINT, j]
            if a != 0 or b != 0:
                total[i, j - rows] += right * (
                    a * work[_MOMENT, j] + b * (work[_MOMENT, i] + a * left)
                )
    for i in range(rows + columns):
        work[_MOMENT, i] += work[_POINT, i] * left
        work[_POINT, i] = 0


@kernel
def _green(
    z2: Complexes,
    knots: Floats,
    tables: Floats,
    ends: Floats,
    rows: int,
    motion: Complexes,
    first: int,
) -> Complexes:
    shapes, cells = len(tables), knots.size - 1
    green = np.empty((rows, shapes - rows, z2.size), np.complex128)
    total, work = (
        np.empty((rows, shapes - rows), np.complex128),
        np.zeros((6, shapes), np.complex128),
    )
    # 1 − exp(−2zx) and 1 − exp(−2z(1 − x)) at each knot, and exp(−zw) and 1 less for each element.
    near, far, passed, change = np.zeros((4, knots.size), np.complex128)
    mean, slope, moved = np.empty(shapes), np.empty(shapes), np.ones(shapes, np.complex128)
    for n in range(z2.size):
        zz = z2[n] if square(z2[n]) > TINY_Z2**2 else complex(TINY_Z2, 0.0)
        z = root(zz)
        over = inverse(z)
        for k in range(cells):
            passed[k], change[k] = exponential(-z * (knots[k + 1] - knots[k]))
            near[k + 1] = near[k] - change[k] * (2 + change[k]) * (1 - near[k])
        for k in range(cells - 1, -1, -1):
            far[k] = far[k + 1] - change[k] * (2 + change[k]) * (1 - far[k + 1])
        half = 0.5 * over
        wronskian = near[cells] * half
        for i in range(shapes):
            moved[i] = motion[n] if i >= rows + first else 1.0
            work[_MOMENT, i] = ends[i, 0] * moved[i]
        for i in range(rows):
            for j in range(rows, shapes):
                both = ends[i, 0] * ends[j, 0] + ends[i, 1] * ends[j, 1]
                total[i, j - rows] = (0.5 * near[cells] - 1) * both * moved[j]

        for k in range(cells):
            w, loaded = knots[k + 1] - knots[k], False
            for i in range(shapes):
                mean[i] = 0.5 * (tables[i, k, FIRST] + tables[i, k, LAST])
                slope[i] = (tables[i, k, LAST] - tables[i, k, FIRST]) / w
                work[_POINT, i] += tables[i, k, POINT]
                loaded = loaded or mean[i] != 0 or slope[i] != 0
            # A short element is replaced by the forces on its ends.
            short = loaded and square(z) * w * w < 1
            even = odd = own_even = own_odd = 0j
            if short:
                even, odd, own_even, own_odd = _held_element(zz, w)
                for i in range(shapes):
                    work[_POINT, i] += mean[i] * even - slope[i] * odd
            _pass_points(work, total, near[k] * half, far[k] * half)
            before, after, across = 1 - near[k], 1 - far[k + 1], passed[k]
            work[_START:] = 0
            if short:
                for i in range(shapes):
                    work[_POINT, i] = mean[i] * even + slope[i] * odd
            elif loaded:
                even = -change[k] * over
                odd = (0.5 * w * (1 + across) - even) * over
                own_even = (w - even) * over * over
                own_odd = (w**3 / 12 - (0.5 * w + over) * odd) * over * over
                for i in range(shapes):
                    start, stop = mean[i] * even - slope[i] * odd, mean[i] * even + slope[i] * odd
                    work[_START, i], work[_STOP, i] = start * before * half, stop * after * half
                    work[_RIGHT, i] = (start - after * across * stop) * half
                    work[_LEFT, i] = (stop - before * across * start) * half
            own_even, own_odd = own_even * wronskian, own_odd * wronskian
            for i in range(rows if loaded else 0):
                for j in range(rows, shapes):
                    total[i, j - rows] += (
                        mean[i] * mean[j] * own_even
                        + slope[i] * slope[j] * own_odd
                        + (work[_MOMENT, i] - work[_START, i]) * work[_RIGHT, j]
                        + work[_MOMENT, j] * work[_RIGHT, i]
                        - work[_STOP, i] * work[_LEFT, j]
                    )
            for i in range(shapes):
                work[_MOMENT, i] = work[_MOMENT, i] * across + work[_LEFT, i]

        for i in range(shapes):
            work[_POINT, i] += tables[i, cells, POINT]
        _pass_points(work, total, wronskian, 0j)
        scale = inverse(wronskian)
        for i in range(rows):
            for j in range(rows, shapes):
                right = work[_MOMENT, i] * ends[j, 1] * moved[j] + work[_MOMENT, j] * ends[i, 1]
                green[i, j - rows, n] = (total[i, j - rows] + right) * scale
    return green
