"""`wavedamp.requirement`: which dampers give every mode a required damping ratio."""

import math
from dataclasses import dataclass

import numpy as np

from wavedamp.checks import one
from wavedamp.models.damper import Damper
from wavedamp.models.quantities import damping_ratio
from wavedamp.models.structure import Structure
from wavedamp.optimisation.arguments import objective_for
from wavedamp.optimisation.objective import Objective
from wavedamp.optimisation.position import positions
from wavedamp.optimisation.viscosity import Range, best_at, grid, range_below
from wavedamp.types import Quantity

_ANY = (0.0, math.inf)
_RTOL = 1e-7


@dataclass(frozen=True)
class Requirement:
    """How a required damping ratio can be met.

    Attributes:
        ratio: The damping ratio that each mode must reach.
        p: The position that was asked about.
        g_range: The viscosities that meet it there, around the best one; None if none does.
        nearest_p: The least distance from an anchorage at which some damper meets it: 0 if no
            damper is needed, and None if none will do.
        nearest_g: That damper's viscosity.
    """

    ratio: float
    p: float
    g_range: Range | None
    nearest_p: float | None
    nearest_g: float | None


def requirement(
    string: Structure, ratio: Quantity, p: Quantity, modes: int, *, damper: Damper | None = None
) -> Requirement:
    """The dampers with which each of the lowest modes has a required damping ratio.

    Args:
        string: A `String`, a `Cable`, a `Chain` or any other `Structure`.
        ratio: The damping ratio, such as 0.005 or "0.5%".
        p: The damper's position.
        modes: The number of modes that must reach it.
        damper: What the damper has besides its dashpot.

    Returns:
        The viscosities that meet it at `p`, and the nearest place to an anchorage where any does.

    Raises:
        ValueError: An argument is not valid; the message starts with its name.

    Example:
        >>> import wavedamp as wd
        >>> cable = wd.Cable("220 m", "7115 kN", "85 kg/m", "0.1%")
        >>> round(wd.requirement(cable, "1%", p="5%", modes=5).nearest_p, 2)
        5.42
    """
    objective = objective_for(string, None, "damping", None, modes, None, damper)
    level, place = -damping_ratio(ratio, "ratio"), one(string.positions(p), "p")
    best, g_range = best_at(objective, place, _ANY, exact=True), None
    if best.value <= level:
        trials = grid(objective, place, _ANY)
        g_range = range_below(objective.exact, place, trials, best.g, level, _RTOL)
    return Requirement(-level, place, g_range, *_nearest(objective, level))


def _nearest(objective: Objective, level: float) -> tuple[float | None, float | None]:
    if objective.exact(0.0, np.zeros(1))[0] <= level:
        return 0.0, 0.0
    failing = 0.0
    for place in positions(objective, (0.0, objective.model.length / 2))[1:]:
        if not objective.mounting.is_stable(place):
            break
        meeting = best_at(objective, float(place), _ANY, exact=True)
        if meeting.value <= level:
            while meeting.p - failing > _RTOL * meeting.p and not objective.is_lumped:
                middle = best_at(objective, (failing + meeting.p) / 2, _ANY, exact=True)
                failing, meeting = (
                    (failing, middle) if middle.value <= level else (middle.p, meeting)
                )
            return meeting.p, meeting.g
        failing = meeting.p
    return None, None
