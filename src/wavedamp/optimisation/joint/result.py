"""The answer of `wavedamp.optimize_dampers`."""

import math
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Arrangement:
    """A local optimum of several dampers: their positions `p`, viscosities `g`, and its `value`."""

    p: tuple[float, ...]
    g: tuple[float, ...]
    value: float


@dataclass(frozen=True)
class JointOptimum:
    """The best dampers that were found. If the norm is infinite for all, `p` and `g` hold NaN.

    Attributes:
        criterion: "h2", "hinf" or "damping".
        p: The positions, in the order of their ranges.
        g: The viscosities, in the same order.
        value: The norm with those dampers, or the least damping ratio.
        error: The estimate of the relative error of `value`.
        undamped: The value without them.
        gain: How many times better `value` is than `undamped`.
        runners_up: The next best local optima, best first. Mirror images and the same dampers in
            another order are left out.
        twin: The mirror image, if it is as good by symmetry and within the bounds.
        on_bound: For each damper, which of "p_min", "p_max", "g_min" and "g_max" it lies on.
        floor: For H∞, the static response |H(0)|, below which no finite viscosity goes.
        floor_reached: Whether H∞ is at the static response, so that H2 has picked the answer.
        proved_global: Always False: a better design may have been missed.
        notes: Sentences on what to know about this answer.
        warnings: Those of the notes that must not be overlooked.
    """

    criterion: str
    p: tuple[float, ...]
    g: tuple[float, ...]
    value: float
    error: float = 0.0
    undamped: float = math.inf
    gain: float = math.nan
    runners_up: tuple[Arrangement, ...] = ()
    twin: Arrangement | None = None
    on_bound: tuple[tuple[str, ...], ...] = ()
    floor: float | None = None
    floor_reached: bool = False
    proved_global: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain data, with None for NaN."""
        data = asdict(self)
        data["gain"] = None if math.isnan(self.gain) else self.gain
        return data | {key: [None if x != x else x for x in data[key]] for key in ("p", "g")}
