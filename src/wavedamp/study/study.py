"""One study, validated: a model, a forcing, an output and a grid of dampers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from wavedamp.models.chain import Chain
    from wavedamp.models.signals import Forcing, Output
    from wavedamp.models.string import String
    from wavedamp.study.drawing import Drawing


@dataclass(frozen=True, eq=False)
class Study:
    """An entry of the config's `studies`, with its defaults filled in.

    Attributes:
        name: Names the study's folder and prefixes its figures.
        string: The continuous model; a `Cable` when the study has physical units.
        chain: The finite-difference model, or None when none is swept.
        forcing: What drives the string.
        output: What is measured.
        p: The positions, rising, without repeats.
        g: The viscosities, rising, without repeats; they may include 0 and inf.
        nodes: The chain's nodes within the range of `p`; empty without a chain.
        rtol: The relative tolerance of the norms; None for the library's default.
        chunks: The number of sweep jobs.
        convergence: The intervals of the chains that are compared with the string.
        modes: The number of modes whose damping is wanted, or None.
        required_damping_ratio: The damping ratio that each of those modes must reach, or None.
        motion: The settings of the motion in time, or None when it is not computed.
        figures: The curves to draw, and how.
        settings: The study's part of the config, as plain data.
        notes: Sentences for the user on what was adjusted.
    """

    name: str
    string: String
    chain: Chain | None
    forcing: Forcing
    output: Output
    p: NDArray[np.float64]
    g: NDArray[np.float64]
    nodes: NDArray[np.float64]
    rtol: float | None
    chunks: int
    convergence: tuple[int, ...]
    modes: int | None
    required_damping_ratio: float | None
    motion: dict[str, Any] | None
    figures: Drawing
    settings: dict[str, Any]
    notes: tuple[str, ...]

    @property
    def bounds(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The ranges of p and of g, within which the optimum is sought."""
        return (float(self.p[0]), float(self.p[-1])), (float(self.g[0]), float(self.g[-1]))

    @property
    def criteria(self) -> tuple[str, ...]:
        return ("h2", "hinf", "damping") if self.modes else ("h2", "hinf")

    def best_damper(self, answers: Mapping[str, Any]) -> tuple[float, float]:
        """The (p, g) to show: the best for the modes, else by the first norm that is finite."""
        for criterion in ("damping", "h2", "hinf"):
            if criterion in answers and answers[criterion]["p"] is not None:
                return answers[criterion]["p"], answers[criterion]["g"]
        # This damper absorbs a travelling wave best.
        return sum(self.bounds[0]) / 2, 2 * self.string.impedance
