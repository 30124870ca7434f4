"""The paper's string."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from wavedamp.checks import Floats, number, reals

if TYPE_CHECKING:
    from wavedamp.models.chain import Chain

# Lengths and stiffnesses within these limits keep every result within the range of a float.
SCALE_LIMITS = (1e-50, 1e50)
# A position computed as a multiple of a step can pass the end by this share of the length.
ROUNDING = 4e-16


@dataclass(frozen=True)
class String:
    """q_tt + (d + g δ(x − p)) q_t = k q_xx + b(x) u(t) on [0, ℓ], with both ends held.

    Attributes:
        length: ℓ.
        damping: d, the internal damping; 0 or more.
        stiffness: k, the square of the wave speed.
    """

    length: float
    damping: float
    stiffness: float

    # Whether the numbers are in SI units.
    physical: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name in ("length", "stiffness"):
            value = number(getattr(self, name), name, minimum=0, strict=True)
            if not SCALE_LIMITS[0] <= value <= SCALE_LIMITS[1]:
                raise ValueError("{}: must be from {:g} to {:g}".format(name, *SCALE_LIMITS))
            object.__setattr__(self, name, value)
        object.__setattr__(self, "damping", number(self.damping, "damping", minimum=0))

    @property
    def speed(self) -> float:
        """The wave speed c = √k."""
        return math.sqrt(self.stiffness)

    @property
    def rate(self) -> float:
        """c/ℓ, the natural unit of frequency."""
        return self.speed / self.length

    @property
    def delta(self) -> float:
        """δ = dℓ/c, the one number through which the scaled problem depends on the string."""
        return self.damping / self.rate

    @property
    def mass(self) -> float:
        """The mass per length, by which the paper has divided its equation."""
        return 1.0

    @property
    def impedance(self) -> float:
        """The natural unit of viscosity: γ = g / impedance."""
        return self.mass * self.speed

    @property
    def string(self) -> String:
        """The continuous model: this one."""
        return self

    def short_side(self, p: float) -> float:
        """The distance from `p` to the nearer end, as a share of the length."""
        return float(min(p, self.length - p) / self.length)

    def discretize(self, intervals: int) -> Chain:
        """The finite-difference model with this many equal intervals."""
        from wavedamp.models.chain import Chain

        return Chain(self, intervals)

    def positions(self, p: Any, name: str = "p") -> Floats:
        """`p` as an array of places on the string."""
        values = reals(p, name)
        slack = ROUNDING * self.length
        for value in values[(values < -slack) | (values > self.length + slack)]:
            raise ValueError(f"{name}: {value:.15g} is outside the string, 0 to {self.length:.15g}")
        return np.asarray(np.clip(values, 0.0, self.length))

    def viscosities(self, g: Any, name: str = "g") -> Floats:
        """`g` as an array of viscosities from 0 to ∞."""
        values = reals(g, name)
        for value in values[values < 0]:
            raise ValueError(f"{name}: must be at least 0, not {value:g}")
        return values

    def parameters(self) -> dict[str, Any]:
        """What a stored result records of the model."""
        numbers = {name: getattr(self, name) for name in ("length", "damping", "stiffness")}
        return {"model": "continuous", **numbers}
