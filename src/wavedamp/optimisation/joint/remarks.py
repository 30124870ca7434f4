"""What a user must know about a joint optimum."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from wavedamp.optimisation.joint.costs import Norm, Peak
from wavedamp.optimisation.joint.goal import Goal
from wavedamp.optimisation.joint.result import JointOptimum
from wavedamp.optimisation.joint.space import Layout, Space
from wavedamp.optimisation.refinement import ARTEFACT

INACCURATE = "The accuracy asked for was not reached"

# A design is fragile if a change of this share in one viscosity, or in one distance from an end,
# makes it worse by the second.
_NUDGE, _FRAGILE = 1e-3, 0.05
# Dampers within this share of the length are at one place.
_TOGETHER = 1e-4


def on_bound(space: Space, best: Layout) -> tuple[tuple[str, ...], ...]:
    """The bounds that hold each damper back. A fixed value is not one."""
    return tuple(
        tuple(
            f"{name}_{end}"
            for name, value, bounds in (("p", p, slot.p), ("g", g, slot.g))
            for end, bound in zip(("min", "max"), bounds, strict=True)
            if bounds[0] < bounds[1] and math.isclose(value, bound, rel_tol=1e-9)
        )
        for slot, p, g in zip(space.slots, best.p, best.g, strict=True)
    )


def annotated(answer: JointOptimum, space: Space, goal: Goal, tolerance: float) -> JointOptimum:
    """The answer with its notes and warnings."""
    warned = [
        f"Damper {k} lies on the {'lower' if 'min' in bound else 'upper'} bound of {bound[0]}."
        for k, bounds in enumerate(answer.on_bound, 1)
        for bound in bounds
    ]
    warned += [*_fragility(answer, space, goal), *_artefact(answer, space, goal)]
    if answer.error > tolerance:
        warned.append(f"{INACCURATE}; the estimate is {answer.error:.1e}.")
    notes = (*warned, *_notes(answer, space, goal))
    return replace(answer, notes=notes, warnings=tuple(warned))


def _notes(answer: JointOptimum, space: Space, goal: Goal) -> Iterator[str]:
    if space.total < math.inf and math.isclose(sum(answer.g), space.total, rel_tol=1e-6):
        yield "The viscosities add up to their limit."
    for j, k in combinations(range(space.size), 2):
        if abs(answer.p[j] - answer.p[k]) < _TOGETHER * space.model.length:
            yield f"Dampers {j + 1} and {k + 1} are at one place."
    if answer.floor_reached:
        yield (
            "H∞ cannot go below the static response |H(0)|, and many designs reach it. The answer "
            "is the one with the least H2, or any of them if H2 is infinite."
        )
    if answer.floor and answer.value < answer.floor * (1 - 1e-9):
        yield "Only a rigid damper, g = ∞, lowers the static response |H(0)|, as it does here."
    if not answer.gain > 1 + 1e-9:
        yield "No dampers within the bounds are better than none."
    if goal.refused:
        yield f"Some designs were left out, as for this reason: {goal.refused[0]}."
    yield "The optimum is the best that a seeded search found; it is not proved global."


def _fragility(answer: JointOptimum, space: Space, goal: Goal) -> Iterator[str]:
    best, model = goal.rough.of(space, answer.p, answer.g), space.model
    for k, sign, moved in product(range(space.size), (-1, 1), (False, True)):
        p, g = list(best.p), list(best.g)
        if moved and not space.is_lumped:
            p[k] += sign * _NUDGE * model.short_side(p[k]) * model.length
        elif not moved:
            g[k] *= 1 + sign * _NUDGE
        if goal.rough.of(space, p, g).value > best.value + _FRAGILE * abs(best.value):
            yield (
                f"This design is fragile: a change of {_NUDGE:.1%} in damper {k + 1}'s "
                f"{'position' if moved else 'viscosity'} costs more than {_FRAGILE:.0%}."
            )
            return


def _artefact(answer: JointOptimum, space: Space, goal: Goal) -> Iterator[str]:
    if space.is_lumped and isinstance(goal.rough, Norm):
        string = space.model.continuous
        problem = replace(goal.rough.problem, model=string)
        cost = Peak(problem) if answer.criterion == "hinf" else Norm(problem)
        value = cost.of(replace(space, model=string), answer.p, answer.g).value
        if value > (1 + ARTEFACT) * answer.value:
            yield (
                f"This is an artefact of the chain: it promises {answer.value:.3g}, where the "
                f"string gives {value:.3g}."
            )
