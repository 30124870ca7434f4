"""A study's `dampers` key: the best 1, 2, … N dampers."""

from dataclasses import dataclass
from pathlib import Path

from wavedamp.store.layout import Files

Range = tuple[float, float]

CAPTIONS = {
    "dampers-gain": "What each added damper buys: the criterion of the best design of each size.",
    "dampers-shapes": "Where the dampers of each design sit on the lowest undamped modes. The "
    "numbers are their viscosities.",
    "dampers-response": "The frequency response of each design.",
    "dampers-map": "Each criterion over the positions of two dampers, each pair with its best "
    "viscosities. The star is the optimum, and the circles are its runners-up.",
}


@dataclass(frozen=True)
class Several:
    """The design of n dampers takes the first n ranges of `p`."""

    criteria: tuple[str, ...]
    p: tuple[Range, ...]
    g: Range
    shared_g: bool
    total_g: float | None
    seed: int
    map_points: int  # Along each axis of the map of two dampers; 0 for no map.

    @property
    def counts(self) -> range:
        return range(1, len(self.p) + 1)

    @property
    def captions(self) -> dict[str, str]:
        return {k: text for k, text in CAPTIONS.items() if self.map_points or k != "dampers-map"}

    def designs(self, files: Files) -> dict[tuple[str, int], Path]:
        """The file of each criterion and number of dampers."""
        return {(name, n): files.joint(name, n) for name in self.criteria for n in self.counts}

    def maps(self, files: Files) -> dict[str, Path]:
        return {name: files.pairs(name) for name in self.criteria if self.map_points}

    def results(self, files: Files) -> list[Path]:
        return [*self.designs(files).values(), *self.maps(files).values(), files.dampers]

    def bounds(self, count: int) -> dict[str, object]:
        """The arguments of `optimize_dampers` that say which designs of this size are allowed."""
        return {
            "p": self.p[:count],
            "g": self.g,
            "shared_g": self.shared_g,
            "total_g": self.total_g,
        }
