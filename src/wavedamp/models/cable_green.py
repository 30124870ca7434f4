"""The Green's function of a cable with bending stiffness ε and sag λ², from the string's.

The operator εD⁴ − D² + z² is ε(D² − a²)(D² − b²). So between pinned ends its Green's function is
the difference of two strings', with the wave numbers a and b, over ε(b² − a²). A clamp is a rigid
spring on the slope at an end, and sag a spring of stiffness λ² on the mean distance from the chord.
"""

from collections.abc import Sequence

import numpy as np

from wavedamp.checks import Complexes
from wavedamp.models.green import StringGreen
from wavedamp.models.mounting import eliminate
from wavedamp.models.shapes import Shape

_SLOPES = (Shape(left=1.0), Shape(right=1.0))
_MEAN = Shape(pieces=((0.0, 1.0, 1.0, 1.0),))
# Where a = b the difference is 0/0. It is even in ε(b² − a²), which this floor changes by 1e-10.
_APART = 1e-5


def cable_green(
    z2: Complexes,
    outputs: Sequence[Shape],
    loads: Sequence[Shape],
    bending: float,
    sag: float,
    clamped: bool,
) -> Complexes:
    """Over (output, load, z²), in units of ℓ and T."""
    clamps = _SLOPES if bending and clamped else ()
    springs = [*clamps, *([_MEAN] if sag else [])]
    string = StringGreen([*springs, *outputs], [*springs, *loads])
    if bending:
        apart = np.sqrt(1 - 4 * bending * z2)
        apart[np.abs(apart) < _APART] = _APART
        # These are εb² and εa². An end that moves without a moment drives each string by the other.
        fast = (1 + apart) / 2
        slow = bending * z2 / fast
        green = string(slow / bending, fast, len(springs))
        green -= string(fast / bending, slow, len(springs))
        green /= apart
    else:
        green = string(z2)
    for _ in clamps:
        green = eliminate(green, 1.0, green[0, 0])
    if sag:
        green[0, 1:] -= np.array([[(load.left + load.right) / 2] for load in loads])
        green = eliminate(green, sag, 1 + sag * green[0, 0])
    return green
