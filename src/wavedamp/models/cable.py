"""A taut cable: the string in physical units."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from wavedamp.checks import Floats, number
from wavedamp.models import quantities
from wavedamp.models.quantities import in_si
from wavedamp.models.string import String


@dataclass(frozen=True, init=False)
class Cable(String):
    """A string with k = T/m and d = 2ζω₁, where ω₁ = πc/ℓ. Mode n has the damping ratio ζ/n.

    Each argument is a number in SI, text such as "7115 kN", or a Pint quantity. With a cable, p is
    in m or a percentage of the length, g is in N·s/m, and forces are in N and loads in N/m.
    """

    tension: float
    mass_per_length: float
    damping_ratio: float

    physical: ClassVar[bool] = True

    def __init__(self, length: Any, tension: Any, mass_per_length: Any, damping_ratio: Any) -> None:
        def positive(value: Any, name: str, unit: str) -> float:
            return number(in_si(value, name, unit), name, minimum=0, strict=True)

        span = positive(length, "length", "m")
        own = {
            "tension": positive(tension, "tension", "N"),
            "mass_per_length": positive(mass_per_length, "mass_per_length", "kg/m"),
            "damping_ratio": quantities.damping_ratio(damping_ratio, "damping_ratio"),
        }
        for name, value in own.items():
            object.__setattr__(self, name, value)
        stiffness = self.tension / self.mass_per_length
        first_mode = math.pi * math.sqrt(stiffness) / span
        super().__init__(span, 2 * self.damping_ratio * first_mode, stiffness)

    @property
    def mass(self) -> float:
        return self.mass_per_length

    def positions(self, p: Any, name: str = "p") -> Floats:
        return super().positions(in_si(p, name, "m", self.length), name)

    def viscosities(self, g: Any, name: str = "g") -> Floats:
        return super().viscosities(in_si(g, name, "N*s/m"), name)

    def parameters(self) -> dict[str, Any]:
        return super().parameters() | {
            "tension": self.tension,
            "mass_per_length": self.mass_per_length,
            "first_mode_damping_ratio": self.damping_ratio,
        }
