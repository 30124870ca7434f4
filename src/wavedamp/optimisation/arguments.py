"""Checking what is to be optimised, and within which bounds."""

import math
from typing import Any

from wavedamp.checks import Floats
from wavedamp.criteria import CRITERIA
from wavedamp.engine.rows import Problem
from wavedamp.models.chain import Chain, Model, check_model
from wavedamp.models.signals import parse_forcing, parse_output
from wavedamp.optimisation.objective import Objective
from wavedamp.optimisation.viscosity import Range


def objective_for(
    model: Model, forcing: Any, criterion: Any, output: Any, modes: Any, rtol: Any
) -> tuple[Objective, Problem | None]:
    """Check the arguments that say what to optimise. Modal damping needs no `Problem`."""
    check_model(model)
    if not isinstance(criterion, str) or criterion.lower() not in CRITERIA:
        raise ValueError(f"criterion: must be {' or '.join(CRITERIA)}, not {criterion!r:.60}")
    if criterion.lower() != "damping":
        if modes is not None:
            raise ValueError("modes: applies only to the criterion damping")
        problem = Problem.of(model, forcing, output, rtol)
        return Objective.of_norm(problem, criterion.lower()), problem
    from wavedamp.modal.limits import check_modes, check_string

    if modes is None:
        raise ValueError("modes: the criterion damping needs the number of modes")
    if forcing is not None:
        parse_forcing(forcing, model)
    parse_output(output, model)
    return Objective.of_damping(check_string(model), check_modes(modes, "modes")), None


def position_bounds(model: Model, p: Any) -> Range:
    if p is None:
        return 0.0, model.length
    low, high = _bounds(model.string.positions(p), "p")
    if isinstance(model, Chain):
        nodes = model.nodes_within(low, high)
        if not nodes.size:
            raise ValueError(f"p: the chain has no node from {low:g} to {high:g}")
        return float(nodes[0]), float(nodes[-1])
    return low, high


def viscosity_bounds(model: Model, g: Any) -> Range:
    return (0.0, math.inf) if g is None else _bounds(model.viscosities(g), "g")


def _bounds(values: Floats, name: str) -> Range:
    if values.ndim > 1 or values.size not in (1, 2):
        raise ValueError(f"{name}: expected one value or the bounds (min, max)")
    low, high = float(values.flat[0]), float(values.flat[-1])
    if low > high:
        raise ValueError(f"{name}: the min, {low:g}, is above the max, {high:g}")
    return low, high
