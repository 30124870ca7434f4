"""Where several dampers may go, and how viscous they may be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

import numpy as np

from wavedamp.checks import Floats
from wavedamp.models.damper import Damper
from wavedamp.models.structure import Structure
from wavedamp.optimisation.viscosity import Range

# A damper mostly works best between these multiples of the waves' impedance; near an end the second
# is higher. That stretch gets most of the search.
_USUAL = (0.3, 10.0)
# The search reaches this many times farther, and then the bound itself, which may be 0 or ∞.
_FARTHER = 100.0
# The shares of a coordinate at which the lower bound ends, the usual stretch starts and ends, and
# the upper bound starts.
_SHARES = (0.03, 0.1, 0.83, 0.93)
_SIMPLE = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4)
# Two designs are alike if no position differs by this share of its range, and no viscosity by this
# factor.
_SAME_PLACE, _SAME_SIZE = 0.01, 2.0


@dataclass(frozen=True)
class Slot:
    """The bounds of one damper, and what it has besides its dashpot."""

    p: Range
    g: Range
    damper: Damper


@dataclass(frozen=True, order=True)
class Layout:
    """A position and a viscosity for each slot, and the cost of that."""

    value: float
    p: tuple[float, ...]
    g: tuple[float, ...]

    def picked(self, order: Sequence[int]) -> Layout:
        """These of the dampers, in this order."""
        return Layout(self.value, tuple(self.p[k] for k in order), tuple(self.g[k] for k in order))


@dataclass(frozen=True)
class Space:
    """All the layouts that are allowed: `shared` gives all one g, and `total` limits their sum."""

    model: Structure
    slots: tuple[Slot, ...]
    shared: bool = False
    total: float = math.inf

    @property
    def size(self) -> int:
        return len(self.slots)

    @property
    def is_lumped(self) -> bool:
        return self.model.waves.masses is not None

    def picked(self, order: Sequence[int]) -> Space:
        """These slots in this order. The others keep their least share of the total."""
        left_out = sum(slot.g[0] for k, slot in enumerate(self.slots) if k not in order)
        total = self.total - left_out if self.total < math.inf else math.inf
        return replace(self, slots=tuple(self.slots[k] for k in order), total=total)

    def place(self, k: int, p: float) -> float:
        """The allowed position of damper `k` that is nearest to `p`."""
        low, high = self.slots[k].p
        if masses := self.model.waves.masses:
            p = round(p / self.model.length * (masses + 1)) * self.model.length / (masses + 1)
        margin = 1e-12 * (high - low)
        return low if p <= low + margin else high if p >= high - margin else float(p)

    def fractions(self, k: int, others: Sequence[float]) -> list[float]:
        """Where damper `k` divides a stretch between the `others` in a simple ratio.

        Waves coincide there, which can put a narrow valley into the cost.
        """
        fitted = (damper.p for damper in self.model.dampers)
        borders, (low, high) = sorted({0.0, self.model.length, *others, *fitted}), self.slots[k].p
        places = (a + share * (b - a) for a, b in pairwise(borders) for share in _SIMPLE)
        return [self.place(k, p) for p in places if low <= p <= high]

    def viscosities(self, k: int, p: float, shares: Floats) -> Floats:
        """Damper `k`'s viscosities at `p`, from its lower bound at 0 to its upper bound at 1."""
        model, (low, high) = self.model, self.slots[k].g
        if low == high:
            return np.full(shares.shape, low)
        side = model.short_side(p) or 1.0
        # A clamped end's bending layer, and heavy internal damping, both resist a damper.
        stiffer = max(model.waves.bending / side**2, 1.0) * math.sqrt(max(model.delta, 1.0)) / side
        weak, stiff = _USUAL[0] * model.impedance, _USUAL[1] * model.impedance * stiffer
        weak, stiff = max(min(weak, high / 10), low), min(max(stiff, 10 * low), high)
        knots = [max(weak / _FARTHER, low), weak, stiff, min(stiff * _FARTHER, high)]
        inside = np.clip(np.exp(np.interp(shares, _SHARES, np.log(knots))), low, high)
        inside = np.where((shares > _SHARES[-1]) | (inside > high * (1 - 1e-12)), high, inside)
        return np.where((shares < _SHARES[0]) | (inside < low * (1 + 1e-12)), low, inside)

    def share(self, k: int, p: float, g: float) -> float:
        """The inverse of `viscosities`, to a thousandth."""
        shares = np.linspace(0, 1, 1001)
        return float((self.viscosities(k, p, shares) < g).mean()) if g < self.slots[k].g[1] else 1.0

    def within_total(self, g: Sequence[float]) -> tuple[float, ...]:
        """The viscosities, moved towards their lower bounds until their sum is allowed."""
        given, least = np.array(g, float), np.array([slot.g[0] for slot in self.slots])
        if sum(g) > self.total and (given > least).any():
            # A few roundings below the limit, so that the sum keeps to it in any order.
            room = max(self.total * (1 - 1e-15) - least.sum(), 0.0)
            given = least + (given - least) * (room / (given - least).sum())
        return tuple(map(float, given))

    def arranged(self, layout: Layout) -> Layout | None:
        """The dampers in the slots that allow them, as far as possible from left to right."""
        options = [
            layout.picked(order)
            for order in permutations(range(self.size))
            if all(
                self.slots[k].damper == slot.damper
                and abs(self.place(j, layout.p[k]) - layout.p[k]) <= 1e-12 * self.model.length
                and slot.g[0] <= layout.g[k] <= slot.g[1]
                for j, (k, slot) in enumerate(zip(order, self.slots, strict=True))
            )
        ]
        if not options:
            return None
        first = min(options)
        return replace(first, p=tuple(self.place(k, p) for k, p in enumerate(first.p)))

    def mirrored(self, layout: Layout) -> Layout:
        return replace(layout, p=tuple(self.model.length - p for p in layout.p))

    def are_alike(
        self, one: Layout, other: Layout, reach: float = 1.0, *, mirror: bool = False
    ) -> bool:
        """Whether they are one design, in any order. `reach` scales how far they may differ.

        With `mirror`, a design's mirror image is like it too.
        """
        if mirror and self.are_alike(self.mirrored(one), other, reach):
            return True
        widths = [slot.p[1] - slot.p[0] for slot in self.slots]

        def matches(j: int, k: int) -> bool:
            weak, stiff = sorted([one.g[j], other.g[k]])
            return (
                abs(one.p[j] - other.p[k]) <= reach * _SAME_PLACE * max(widths[j], widths[k])
                and stiff <= weak * _SAME_SIZE**reach
                and self.slots[j].damper == self.slots[k].damper
            )

        orders = permutations(range(self.size))
        return any(all(matches(j, k) for j, k in enumerate(order)) for order in orders)
