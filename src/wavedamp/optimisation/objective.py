"""What the search minimises: one number for each damper, a row of viscosities at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wavedamp.checks import Floats
from wavedamp.engine.rows import Problem
from wavedamp.models.chain import Model
from wavedamp.models.string import String

Row = Callable[[float, Floats], Floats]

# Enough to rank positions, and several times faster than the full accuracy.
ROUGH_RTOL = 3e-5


@dataclass(frozen=True)
class Objective:
    """A cost to minimise, `rough` for ranking and `exact` for answers.

    `smooth` says that it has no corners in g, so that a parabola finds its minimum. It may
    have corners in p at the `knots` of the load and the output.
    """

    model: Model
    rough: Row
    exact: Row
    smooth: bool
    knots: tuple[float, ...] = ()

    @classmethod
    def of_norm(cls, problem: Problem, norm: str) -> Objective:
        def row(source: Problem) -> Row:
            return lambda p, g: np.asarray(getattr(source, norm)(p, g)[0])

        smooth = norm == "h2"
        rough = replace(problem, rtol=max(ROUGH_RTOL, problem.h2_rtol)) if smooth else problem
        knots = {
            x for shape in (*problem.forcing.inputs, problem.output.shape) for x in shape.knots
        }
        return cls(problem.model, row(rough), row(problem), smooth, tuple(knots))

    @classmethod
    def of_damping(cls, string: String, modes: int) -> Objective:
        """Minus the least damping ratio of the lowest modes."""
        from wavedamp.modal.roots import damping_ratios, pole_row

        def row(p: float, g: Floats) -> Floats:
            return np.asarray(-damping_ratios(pole_row(string, p, g, modes)).min(axis=1))

        return cls(string, row, row, smooth=False)
