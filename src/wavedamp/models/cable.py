"""A taut cable: the string in physical units."""

import math
from dataclasses import dataclass, field

from wavedamp.checks import number
from wavedamp.models import quantities
from wavedamp.models.quantities import in_si
from wavedamp.models.string import String
from wavedamp.types import Quantity


@dataclass(frozen=True, init=False)
class Cable(String):
    """A string with k = T/m and d = 2ζω₁, where ω₁ = πc/ℓ. Mode n has the damping ratio ζ/n.

    With a cable, p is in m or a percentage of the length, g is in N·s/m, and forces are in N and
    loads in N/m.

    Args:
        length: ℓ.
        tension: T.
        mass_per_length: m.
        damping_ratio: ζ, of the first mode.

    Raises:
        ValueError: A value is out of range or has the wrong dimension.

    Example:
        >>> import wavedamp as wd
        >>> wd.Cable("220 m", "7115 kN", "85 kg/m", "0.1%").tension
        7115000.0
    """

    damping: float = field(init=False)
    stiffness: float = field(init=False)
    tension: float
    mass_per_length: float
    damping_ratio: float

    def __init__(
        self,
        length: Quantity,
        tension: Quantity,
        mass_per_length: Quantity,
        damping_ratio: Quantity,
    ) -> None:
        def positive(value: Quantity, name: str, unit: str) -> float:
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

    @property
    def physical(self) -> bool:
        return True

    def parameters(self) -> dict[str, float | str]:
        return super().parameters() | {
            "tension": self.tension,
            "mass_per_length": self.mass_per_length,
            "first_mode_damping_ratio": self.damping_ratio,
        }
