"""The finite-difference model of a string."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wavedamp.checks import Floats, count
from wavedamp.models.string import String

# The cost of a norm grows with the number of modes, and this many take seconds for each position.
MAX_INTERVALS = 1_000_000
# A position this close to a node, in intervals, is that node written with fewer digits.
NODE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Chain:
    """n − 1 equal masses at spacing h = ℓ/n. The damper is g/h at one node.

    `wavedamp.models.lumping` says how loads and outputs are placed on the nodes.
    """

    string: String
    intervals: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "intervals", count(self.intervals, "intervals", 2, MAX_INTERVALS))

    @property
    def length(self) -> float:
        return self.string.length

    @property
    def damping(self) -> float:
        return self.string.damping

    @property
    def stiffness(self) -> float:
        return self.string.stiffness

    @property
    def nodes(self) -> Floats:
        """The positions of all n + 1 nodes, the two ends included."""
        return self._place(np.arange(self.intervals + 1.0))

    def nodes_within(self, low: float, high: float) -> Floats:
        """The nodes from `low` to `high`."""
        first = np.ceil(low / self.length * self.intervals - NODE_TOLERANCE)
        last = np.floor(high / self.length * self.intervals + NODE_TOLERANCE)
        return self._place(np.arange(first + 0.0, last + 1))

    def indices(self, p: Floats) -> Floats:
        """The number of the node nearest to each position."""
        return np.asarray(np.rint(p / self.length * self.intervals))

    def positions(self, p: Any, name: str = "p") -> Floats:
        """`p` as an array of positions, each of which must be a node."""
        values = self.string.positions(p, name)
        off = np.abs(values / self.length * self.intervals - self.indices(values))
        for value in values[off > NODE_TOLERANCE]:
            raise ValueError(
                f"{name}: {value:.15g} is not a node of the chain; the nearest is "
                f"{self._place(self.indices(value)):.15g}"
            )
        return values

    def viscosities(self, g: Any, name: str = "g") -> Floats:
        return self.string.viscosities(g, name)

    def parameters(self) -> dict[str, Any]:
        """What a stored result records of the model."""
        return self.string.parameters() | {"model": "discrete", "intervals": self.intervals}

    def _place(self, indices: Floats) -> Floats:
        places = indices * self.length / self.intervals
        return np.where(indices == self.intervals, self.length, places)


Model = String | Chain


def check_model(model: Any) -> None:
    if not isinstance(model, Model):
        raise ValueError(f"model: expected a String, a Cable or a Chain, but found {model!r:.60}")
