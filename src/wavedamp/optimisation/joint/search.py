"""The global search: dampers added one at a time, evolution, and each damper placed anew.

The amount of work is counted in evaluations, never in seconds, so a rerun gives the same answer.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from wavedamp.checks import Floats
from wavedamp.optimisation.joint import local
from wavedamp.optimisation.joint.costs import Cost, Numbers
from wavedamp.optimisation.joint.space import Layout, Space
from wavedamp.optimisation.viscosity import valleys

# The last damper's viscosity is picked from a row of so many, and then from a finer one. Where
# rows are dear, the first is shorter.
_ROW, _FINER, _SHORT_ROW = 25, 13, 7
# By the number of dampers that can move: the random layouts that are tried, the population of the
# best of them, its generations, and the valleys that are then descended.
_SAMPLES = (64, 128, 512, 1024, 2048)
_POPULATION = (16, 20, 32, 56, 80)
_GENERATIONS = (8, 10, 14, 30, 45)
_STARTS = (4, 6, 14, 28, 40)
# Without cheap rows, a layout is tried with one viscosity only, but costs less.
_MORE_WITHOUT_ROWS = 2
# Starts are this many times farther apart than two designs that are alike.
_APART = 4.0
# A first descent takes at most so many rounds, and ends at this relative gain.
_ROUNDS, _RTOL = 2, 1e-4
# So many valleys of a scan along one damper's range are descended.
_VALLEYS = 3
# So many positions make a scan; the first damper, and no other, gets all that `optimize` tries.
_SCAN = 80
# Evolution needs finite costs, whose spread it squares.
_HUGE = 1e100


def with_best_last(cost: Cost, space: Space, p: Numbers, g: Numbers) -> Layout:
    """The layout with roughly the best viscosity for the last damper, whose own is ignored."""
    k = space.size - 1
    if space.shared and k:
        return cost.of(space, p, [g[0]] * space.size)
    g = space.within_total([*g[:k], space.slots[k].g[0]])
    room = max(space.total * (1 - 1e-15) - sum(g[:k]), g[k]) if space.total < math.inf else math.inf
    shares, best = np.linspace(0, 1, _ROW if cost.has_cheap_rows else _SHORT_ROW), []
    for _ in range(2):
        row = np.minimum(space.viscosities(k, p[k], shares), room)
        row, first = np.unique(row, return_index=True)
        values = cost.row(space, p, g, row)
        i = int(values.argmin())
        best.append(Layout(float(values[i]), tuple(p), (*g[:k], float(row[i]))))
        if row.size == 1 or math.isinf(values[i]):
            break
        around = np.linspace(-1, 1, _FINER) if cost.has_cheap_rows else np.array([-0.4, 0.4])
        shares = shares[first[i]] + around * (shares[1] - shares[0])
    return min(best)


@dataclass
class Search:
    """`places` are the positions worth trying for each damper, and `done` counts a stage.

    The search ends early once a cost is as low as `enough`. With `thrift` 2, it tries half as much.
    """

    cost: Cost
    space: Space
    places: Sequence[Floats]
    is_symmetric: bool
    seed: int
    done: Callable[[], None]
    enough: float = -math.inf
    thrift: int = 1
    found: list[Layout] = field(default_factory=list)

    STAGES = 4

    def run(self, seeds: Sequence[Layout] = ()) -> list[Layout]:
        """The bottoms of the valleys that were found, lowest first."""
        self.found = [self.cost.of(self.space, seed.p, seed.g) for seed in seeds]
        tried: list[Layout] = []
        stages: tuple[Callable[[], None], ...] = (
            self._one_at_a_time,
            lambda: tried.extend(self._evolve()),
            lambda: self._descend_from(tried),
            self._place_anew,
        )
        for stage in stages:
            if not self._has_enough(self.found):
                stage()
            self.done()
        return sorted(layout for layout in self.found if math.isfinite(layout.value))

    @property
    def _moving(self) -> list[int]:
        return [k for k, slot in enumerate(self.space.slots) if slot.p[0] < slot.p[1]]

    @property
    def _effort(self) -> int:
        """The number of dampers that can move; many viscosities count as some."""
        return max(len(self._moving), self.space.size - 2)

    def _has_enough(self, layouts: Sequence[Layout]) -> bool:
        return any(layout.value <= self.enough for layout in layouts)

    def _settle(self, space: Space, start: Layout) -> Layout:
        if self._has_enough([start]):
            return start
        if space.is_lumped:
            start = local.crawl(self.cost, space, start, 0.5, 8)
        return local.descend(self.cost, space, start, _ROUNDS, _RTOL)

    def _scan(self, order: Sequence[int], others: Layout) -> list[Layout]:
        """The best valleys along the range of the last slot of `order`; the others stay."""
        space, places = self.space.picked(order), self.places[order[-1]]
        if others.p and places.size > _SCAN / self.thrift:
            # Each scan takes another share of them.
            stride = math.ceil(places.size / _SCAN * self.thrift)
            places = np.union1d(places[len(self.found) % stride :: stride], places[[0, -1]])
        places = np.union1d(places, space.fractions(space.size - 1, others.p))
        g = (*others.g, 0.0)
        tried = []
        for p in places:
            tried.append(with_best_last(self.cost, space, (*others.p, float(p)), g))
            if self._has_enough(tried[-1:]):
                return tried[-1:]
        lowest = valleys(np.array([layout.value for layout in tried]))
        return [tried[i] for i in lowest[: math.ceil(_VALLEYS / self.thrift)]] or tried[
            len(tried) // 2 :
        ][:1]

    def _one_at_a_time(self) -> None:
        """Add each damper at its best: with the others left alone, and with them adjusted."""
        size = self.space.size
        orders = [list(range(size))]
        if len(set(self.space.slots)) > 1:
            orders.append(orders[0][::-1])
        for order in orders:
            first = self._added(order[:1], Layout(math.inf, (), ()))
            alone = adjusted = first
            for count in range(2, size + 1):
                space, same = self.space.picked(order[:count]), alone == adjusted
                alone = self._added(order[:count], alone)
                adjusted = alone if same else self._added(order[:count], adjusted)
                adjusted = self._settle(space, adjusted)
            back = np.argsort(order).tolist()
            self.found.append(adjusted.picked(back))
            if size > 2:
                self.found.append(self._settle(self.space, alone.picked(back)))

    def _added(self, order: Sequence[int], others: Layout) -> Layout:
        space = self.space.picked(order)
        held = [
            replace(slot, p=(p, p), g=slot.g if space.shared else (g, g))
            for slot, p, g in zip(space.slots, others.p, others.g, strict=False)
        ]
        last = replace(space, slots=(*held, space.slots[-1]))
        return min(self._settle(last, start) for start in self._scan(order, others))

    def _evolve(self) -> list[Layout]:
        """Every layout that differential evolution tries, from the best of a Sobol sample."""
        space, moving, tried = self.space, self._moving, []
        rows = self.cost.has_cheap_rows and not space.shared
        own = space.slots[: 1 if space.shared else space.size - rows]
        sized = [k for k, slot in enumerate(own) if slot.g[0] < slot.g[1]]
        if not (size := len(moving) + len(sized)):
            return []

        def value(x: Floats) -> float:
            p, g = [slot.p[0] for slot in space.slots], [slot.g[0] for slot in space.slots]
            for k, share in zip(moving, x, strict=False):
                p[k] = space.place(k, p[k] + share * (space.slots[k].p[1] - p[k]))
            for k, share in zip(sized, x[len(moving) :], strict=True):
                g[k] = float(space.viscosities(k, p[k], np.array(share)))
            if rows or (space.shared and space.size > 1):
                tried.append(with_best_last(self.cost, space, p, g))
            else:
                tried.append(self.cost.of(space, p, space.within_total(g)))
            return min(tried[-1].value, _HUGE)

        def coordinates(layout: Layout) -> list[float]:
            ranges = [(layout.p[k], *space.slots[k].p) for k in moving]
            shares = [space.share(k, layout.p[k], layout.g[k]) for k in sized]
            return [*((p - low) / (high - low) for p, low, high in ranges), *shares]

        effort = self._effort
        more = (1 if self.cost.has_cheap_rows else _MORE_WITHOUT_ROWS) / self.thrift
        rng = np.random.default_rng(self.seed)
        power = round(math.log2(_SAMPLES[effort] * more))
        sample = qmc.Sobol(size, rng=rng).random_base2(power)
        ranked = sample[np.argsort([value(x) for x in sample], kind="stable")]
        if math.isfinite(min(tried).value) and not self._has_enough(tried):
            first = [*map(coordinates, self.found), *ranked][: _POPULATION[effort]]
            differential_evolution(
                value,
                [(0, 1)] * size,
                strategy="rand1bin",
                maxiter=round(_GENERATIONS[effort] * more),
                tol=0,
                mutation=(0.3, 0.9),
                recombination=0.6,
                rng=rng,
                callback=lambda *_: self._has_enough([min(tried)]),
                polish=False,
                init=np.array(first),
            )
        return tried

    def _descend_from(self, tried: list[Layout]) -> None:
        """Descend from the best layouts that lie apart."""
        starts: list[Layout] = []
        for layout in sorted(tried):
            if len(starts) * self.thrift >= _STARTS[self._effort]:
                break
            if math.isfinite(layout.value) and not any(
                self.space.are_alike(layout, start, _APART, mirror=self.is_symmetric)
                for start in starts
            ):
                starts.append(layout)
                self.found.append(self._settle(self.space, layout))
                if self._has_enough(self.found):
                    break

    def _is_known(self, start: Layout) -> bool:
        """Whether the bottom of its valley has been found already."""
        return any(
            known.value <= start.value
            and self.space.are_alike(start, known, _APART / 2, mirror=self.is_symmetric)
            for known in self.found
        )

    def _place_anew(self) -> None:
        """Take each damper off the best layout and scan its range, until that gains nothing."""
        for _ in range(self.space.size // self.thrift):
            before = min(self.found)
            if math.isinf(before.value):
                return
            for k in range(self.space.size):
                order = [*(j for j in range(self.space.size) if j != k), k]
                for start in self._scan(order, min(self.found).picked(order[:-1])):
                    start = start.picked(np.argsort(order).tolist())
                    if not self._is_known(start):
                        self.found.append(self._settle(self.space, start))
            if min(self.found).value > before.value - 10 * _RTOL * abs(before.value):
                return
