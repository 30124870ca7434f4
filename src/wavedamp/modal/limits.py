"""What the search for poles accepts and costs. The config reader imports this, so it is light."""

from wavedamp.checks import count
from wavedamp.models.structure import Structure

# The cost grows with the square of the number of modes.
MAX_MODES = 1000
# dℓ/c. A third as many poles are real, and the search passes by each.
MAX_DAMPING = 1e4
# Relative to |s|. Two poles that are about to collide are known to the square root of rounding.
ACCURACY = 1e-10

_SECONDS_PER_MODE = 1e-5


def check_modes(modes: object, name: str, model: Structure) -> int:
    """A number of modes that the model has."""
    found, masses = count(modes, name, 1, MAX_MODES), model.waves.masses
    if masses and found > masses:
        raise ValueError(f"{name}: the chain has only {masses} modes, not {found}")
    return found


def check_damping(model: Structure) -> None:
    if model.delta > MAX_DAMPING:
        raise ValueError(f"damping: dℓ/√k is past the limit of {MAX_DAMPING:g} for poles")


def seconds(points: int, modes: int) -> float:
    """The time of `wavedamp.modes` on one thread, to a factor of a few."""
    return _SECONDS_PER_MODE * points * modes * (1 + modes / 100)
