"""What the search for poles accepts and costs. The config reader imports this, so it is light."""

from typing import Any

from wavedamp.checks import count
from wavedamp.models.string import String

# The cost grows with the square of the number of modes.
MAX_MODES = 1000
# dℓ/c. A third as many poles are real, and the search passes by each.
MAX_DAMPING = 1e4
# Relative to |s|. Two poles that are about to collide are known to the square root of rounding.
ACCURACY = 1e-10

_SECONDS_PER_MODE = 2e-5


def check_modes(modes: Any, name: str) -> int:
    return count(modes, name, 1, MAX_MODES)


def check_string(model: Any) -> String:
    if not isinstance(model, String):
        raise ValueError("model: poles and modal damping need a String or a Cable, not a chain")
    if model.delta > MAX_DAMPING:
        raise ValueError(f"damping: dℓ/√k is past the limit of {MAX_DAMPING:g} for poles")
    return model


def seconds(points: int, modes: int) -> float:
    """The time of `wavedamp.modes` on one thread, to a factor of a few."""
    return _SECONDS_PER_MODE * points * modes * (1 + modes / 100)
