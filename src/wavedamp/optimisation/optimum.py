"""`wavedamp.optimize`: the best damper within bounds."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wavedamp.engine.decay import explain
from wavedamp.engine.limits import AccuracyWarning
from wavedamp.engine.rows import Problem
from wavedamp.models.chain import Chain, Model
from wavedamp.optimisation import floor as floors
from wavedamp.optimisation.arguments import objective_for, position_bounds, viscosity_bounds
from wavedamp.optimisation.position import LISTED, best_dampers, fraction, survey
from wavedamp.optimisation.refinement import verdict
from wavedamp.optimisation.result import Minimum, Optimum, Span
from wavedamp.optimisation.tolerance import position_range, viscosity_range
from wavedamp.optimisation.viscosity import Damper, Range

# `p_range` and `g_range` end where the value is this much worse.
WORSE = 0.05
# A problem whose |H| is the same for mirrored dampers at these frequencies is symmetric.
_PROBES = np.array([0.3 + 1.7j, 0.1 + 8.3j])
_PROBE_PLACE = 0.2371


def optimize(
    model: Model,
    forcing: Any,
    criterion: str,
    p: Any = None,
    g: Any = None,
    *,
    output: Any = None,
    modes: int | None = None,
    rtol: float | None = None,
) -> Optimum:
    """The global optimum over position and viscosity.

    Where H∞ is at its floor over a region, the answer is the point of it with the least H2.

    Args:
        model: A `String`, a `Cable` or a `Chain`; on a chain, the nodes are searched.
        forcing: "uniform", "boundary", a mapping such as {"point": 3}, or a list of inputs.
        criterion: "h2" or "hinf" to minimise that norm; "damping" to maximise the least damping
            ratio of the lowest `modes` modes, on which forcing and output have no bearing.
        p: The bounds (min, max), or one fixed position; by default the whole string.
        g: The bounds (min, max), or one fixed viscosity; by default from 0 to ∞.
        output: A mapping such as {"point": 7}; by default the mean displacement.
        modes: The number of modes, for "damping".
        rtol: The relative tolerance of the norms.
    """
    return _optimum(model, forcing, criterion, p, g, output, modes, rtol, [])


def optima(
    model: Model,
    forcing: Any,
    criteria: Sequence[str],
    p: Any = None,
    g: Any = None,
    *,
    output: Any = None,
    modes: int | None = None,
    rtol: float | None = None,
) -> dict[str, Optimum]:
    """`optimize` by each of the criteria. H∞ draws on the optimum of H2, which is found once."""
    by_h2: list[Damper] = []
    found = {
        name: _optimum(
            model, forcing, name, p, g, output, modes if name == "damping" else None, rtol, by_h2
        )
        for name in sorted(criteria, key=lambda name: name != "h2")
    }
    return {name: found[name] for name in criteria}


def _optimum(
    model: Model,
    forcing: Any,
    criterion: str,
    p: Any,
    g: Any,
    output: Any,
    modes: int | None,
    rtol: float | None,
    by_h2: list[Damper],
) -> Optimum:
    objective, problem = objective_for(model, forcing, criterion, output, modes, rtol)
    criterion = criterion.lower()
    p_bounds, g_bounds = position_bounds(model, p), viscosity_bounds(model, g)
    floor, region = None, {}
    if problem and criterion == "hinf":
        floor = floors.static_response(problem)
        found = floors.least_hinf(problem, p_bounds, g_bounds, LISTED, by_h2)
        if found and floors.reaches(found[0].value, floor):
            tried = survey(objective, p_bounds, g_bounds) + found
            region = floors.region(objective, tried, g_bounds, floor)
    else:
        found = best_dampers(objective, p_bounds, g_bounds, LISTED)
        by_h2 += found if criterion == "h2" else []
    if not found:
        why = (explain(problem.system),) if problem else ()
        return Optimum(criterion, math.nan, math.nan, math.inf, floor=floor, notes=why)

    best, twin = found[0], None
    mirror = model.length - best.p
    if mirror != best.p and p_bounds[0] <= mirror <= p_bounds[1] and _is_symmetric(problem):
        best, twin = best._replace(p=min(best.p, mirror)), max(best.p, mirror)
        others = [
            d for d in found if abs(min(d.p, model.length - d.p) - best.p) > 1e-4 * model.length
        ]
        found = [best, best._replace(p=twin), *others]
    sign = -1 if criterion == "damping" else 1
    undamped = sign * float(objective.exact(best.p, np.zeros(1))[0])
    level = best.value + WORSE * abs(best.value)
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = float((np.float64(undamped) / (sign * best.value)) ** sign)
    listed = [Minimum(d.p, d.g, sign * d.value, fraction(model, d.p)) for d in found]
    optimum = Optimum(
        criterion=criterion,
        p=best.p,
        g=best.g,
        value=sign * best.value,
        error=_error(problem, criterion, best),
        fraction=listed[0].fraction,
        on_bound=_on_bound(best, p_bounds, g_bounds),
        undamped=undamped,
        gain=gain,
        p_range=position_range(objective, best, level),
        g_range=viscosity_range(objective, best, level),
        twin=twin,
        minima=tuple(listed),
        floor=floor,
        region=tuple(Span(place, *region[place]) for place in sorted(region)),
    )
    if problem and isinstance(model, Chain):
        optimum = replace(optimum, **verdict(replace(problem, model=model.string), criterion, best))
    notes = _notes(optimum)
    warned = notes[: len(optimum.on_bound)]
    if problem and optimum.error > getattr(problem, f"{criterion}_rtol"):
        notes += (f"The accuracy asked for was not reached; the estimate is {optimum.error:.1e}.",)
        warnings.warn(notes[-1], AccuracyWarning, stacklevel=3)
        warned += notes[-1:]
    return replace(optimum, notes=notes, warnings=warned)


def _is_symmetric(problem: Problem | None) -> bool:
    if problem is None:
        return True
    system = problem.system
    place = max(round(_PROBE_PLACE * system.span), 1) if system.h else _PROBE_PLACE * system.span
    here, there = (
        np.linalg.norm(system.response(x, _PROBES, 1.3), axis=1)
        for x in (place, system.span - place)
    )
    return bool(np.allclose(here, there, rtol=1e-11, atol=0))


def _error(problem: Problem | None, criterion: str, best: Damper) -> float:
    if problem is None:
        from wavedamp.modal.limits import ACCURACY

        return ACCURACY
    return float(getattr(problem, criterion)(best.p, np.array([best.g]))[-1, 0])


def _on_bound(best: Damper, p: Range, g: Range) -> tuple[str, ...]:
    """The bounds that hold the answer back. A fixed value is not one."""
    return tuple(
        f"{name}_{end}"
        for name, value, bounds in (("p", best.p, p), ("g", best.g, g))
        for end, bound in zip(("min", "max"), bounds, strict=True)
        if bounds[0] < bounds[1] and math.isclose(value, bound, rel_tol=1e-9)
    )


def _notes(optimum: Optimum) -> tuple[str, ...]:
    notes = [
        f"The answer lies on the {'lower' if 'min' in bound else 'upper'} bound of {bound[0]}."
        for bound in optimum.on_bound
    ]
    if optimum.floor_reached:
        notes.append(
            "H∞ cannot go below the static response |H(0)|, and reaches it over a whole region. "
            "The answer is the point of that region with the least H2, or its middle if H2 is "
            "infinite."
        )
    elif optimum.floor and optimum.value > optimum.floor:
        notes.append("No damper within the bounds brings H∞ down to the static response |H(0)|.")
    elif optimum.floor:
        notes.append(
            "Only a rigid damper, g = ∞, lowers the static response |H(0)|, as it does here."
        )
    if optimum.artefact:
        notes.append(
            f"This is an artefact of the chain: it promises {optimum.value:.3g}, where the string "
            f"gives {optimum.string_value:.3g}."
        )
    if not optimum.gain > 1 + 1e-9:
        notes.append("No damper within the bounds is better than none.")
    return tuple(notes)
