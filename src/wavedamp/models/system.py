"""A model with its loads and output, scaled so that the length and the wave speed are 1."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavedamp.checks import Complexes, Floats
from wavedamp.models.chain import Chain, Model
from wavedamp.models.elements import cut, tabulate
from wavedamp.models.lumping import lump
from wavedamp.models.shapes import Shape
from wavedamp.models.signals import Forcing, Output
from wavedamp.models.waves import solve

# Where the denominator of H is below this share of its terms, it has lost digits.
_MATCHED = 0.1


class Site(NamedTuple):
    """All that the kernels need to evaluate a system with its damper at one position.

    `left` and `right` are the lengths of the two sides, and `h` is 0 for the string. `elements`
    and `ends` have one entry for each input.
    """

    delta: float
    h: float
    left: float
    right: float
    velocity: bool
    elements: Floats
    split: int
    ends: Floats


@dataclass(frozen=True)
class System:
    """The scaled problem. H(s) is `gain` times its response at s ℓ/c.

    The shapes' weights are scaled, but their positions run from 0 to `span`, which is ℓ for a
    string and n for a chain: a distance from the right end is then as exact as one from the left.
    """

    model: Model
    span: float
    loads: tuple[Shape, ...]
    output: Shape
    velocity: bool
    gain: float

    @classmethod
    def of(cls, model: Model, forcing: Forcing, output: Output) -> System:
        string = model.string
        span = length = string.length
        force = length / (string.stiffness * string.mass)
        loads = [shape.within(0, length, length) for shape in forcing.inputs]
        loads = [shape.weighted(force, force * length, 1) for shape in loads]
        gain = max(shape.largest for shape in loads) or 1.0
        shapes = [shape.weighted(1 / gain, 1 / gain, 1 / gain) for shape in loads]
        shapes.append(output.shape.weighted(1, length, 0))
        if isinstance(model, Chain):
            span = float(model.intervals)
            shapes = [lump(shape, length, model.intervals) for shape in shapes]
        gain *= string.rate if output.velocity else 1.0
        return cls(model, span, tuple(shapes[:-1]), shapes[-1], output.velocity, gain)

    @property
    def h(self) -> float:
        return 1 / self.model.intervals if isinstance(self.model, Chain) else 0.0

    @cached_property
    def tables(self) -> tuple[Floats, Floats]:
        """The knots, and the tables of the loads and, last, of the output."""
        return tabulate([*self.loads, self.output], self.span)

    @cached_property
    def inputs(self) -> tuple[System, ...]:
        """One system for each input."""
        if len(self.loads) == 1:
            return (self,)
        return tuple(replace(self, loads=(load,)) for load in self.loads)

    @cached_property
    def _ends(self) -> Floats:
        return np.array([[load.left, load.right] for load in self.loads], dtype=float)

    def places(self, p: Floats) -> Floats:
        """Positions on the model as places from 0 to `span`."""
        return self.model.indices(p) if isinstance(self.model, Chain) else p

    def is_idle(self, place: float) -> bool:
        """Whether a damper there does nothing, because the place is an end."""
        return place in (0, self.span)

    def site(self, place: float) -> Site:
        """The system cut at `place`. An end is replaced by the middle: use it with γ = 0."""
        if self.is_idle(place):
            place = self.span // 2 if self.h else self.span / 2
        knots, tables = self.tables
        elements, split = cut(knots, tables[:-1], tables[-1], float(place), self.h)
        left, right = float(place / self.span), float((self.span - place) / self.span)
        delta = self.model.string.delta
        return Site(delta, self.h, left, right, self.velocity, elements, split, self._ends)

    def parts(self, place: float, s: Complexes, index: int = 0) -> Complexes:
        """A, B, W, E and F of `wavedamp.models.waves` for one input, at the scaled `s`."""
        site = self.site(place)
        return solve(s, site.delta, site.h, site.elements[index], site.split, site.ends[index])

    def response(self, place: float, s: Complexes, gamma: Floats | float) -> Complexes:
        """The scaled H at each pair of `s` and `gamma`, with a last axis for the inputs."""
        gamma = np.zeros(s.shape) + (0.0 if self.is_idle(place) else gamma)
        held = np.isinf(gamma)
        stiff = np.where(held, 0.0, gamma)
        # Divided through by 1 + γ, so that no viscosity overflows.
        free, drag = (
            np.where(held, 0.0, 1 / (1 + stiff)),
            np.where(held, 1, stiff / (1 + stiff) * s),
        )
        columns = []
        for index in range(len(self.loads)):
            a, b, w, e, f = self.parts(place, s, index)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                bottom = free * w + drag * e
                column = (free * a + drag * b) / bottom
                matched = (np.abs(bottom) < _MATCHED * np.abs(free * w)) & (s.real < 0)
                if not self.h and matched.any():
                    stiffness = _matched_stiffness(self.site(place), s[matched], gamma[matched])
                    exact = (b / e)[matched] + f[matched] / stiffness
                    column[matched] = np.where(np.isnan(stiffness), column[matched], exact)
            columns.append(column)
        return np.asarray(np.stack(columns, axis=-1) * (s[:, None] if self.velocity else 1))


def _matched_stiffness(site: Site, s: Complexes, gamma: Floats) -> Complexes:
    """W/E + γs = z (coth zp + coth z(1 − p)) + γs; NaN where this form is no better.

    Far into the left half-plane z ≈ −s, so a damper that matches the waves, γ = 2, nearly cancels
    the string. Here that difference is taken by hand.
    """
    z = np.sqrt(s * (s + site.delta))
    rest = sum(np.exp(-2 * z * x) / -np.expm1(-2 * z * x) for x in (site.left, site.right))
    stiffness = 2 * site.delta * s / (z - s) + (gamma - 2) * s + 2 * z * rest
    return np.where(z.real * min(site.left, site.right) > 1, stiffness, np.nan)
