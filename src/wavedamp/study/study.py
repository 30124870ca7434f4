"""One study, validated: a model, a forcing, an output and a grid of dampers."""

from __future__ import annotations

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
