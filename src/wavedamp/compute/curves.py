"""Choose a study's response curves, compute them and store them as tables."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from wavedamp.checks import Floats
from wavedamp.compute.sampling import Magnitude, sample, turning_points
from wavedamp.engine.decay import silent
from wavedamp.models.system import System
from wavedamp.store.storage import read_json
from wavedamp.store.tables import Curves, write_table
from wavedamp.study.study import Study

Dampers = list[tuple[float, float]]

# As many curves as one figure shows clearly.
DEFAULT_CURVES = 5
# In units of c/ℓ, the default window ends after 31 modes, ...
USUAL_END = 100.0
# ... unless a peak up to here is higher by this factor than all before.
FARTHEST_END = 2000.0
CLEARLY_HIGHER = 1.02
# In the same units, the window starts no lower than this, however slowly a stiff damper creeps.
LOWEST_START = 1e-3


def write_tables(study: Study) -> None:
    """Write `<study>-h-g.txt` and `<study>-h-p.txt`."""
    files = study.files
    for name, dampers in choose_dampers(study, read_json(files.optimum)).items():
        curves = compute_curves(study, dampers)
        write_table(curves, files.figure(name, "txt"), hertz=study.model.physical)


def choose_dampers(study: Study, optimum: Mapping[str, Any]) -> dict[str, Dampers]:
    """The (p, g) of each curve of both figures: the study's own, or some around its optimum."""
    p, g = _centre(study, optimum)
    around: dict[str, dict[str, Sequence[float]]] = {
        "h-g": {"p": _spread(study), "g": [g]},
        "h-p": {"p": [p], "g": [0.0, *(_short(factor * g) for factor in (0.1, 1, 10))]},
    }
    chosen = {name: {**around[name], **own} for name, own in study.figures.curves.items()}
    return {name: list(product(axes["p"], axes["g"])) for name, axes in chosen.items()}


def _short(value: float) -> float:
    """Rounded to what a legend shows, so that the legend is exact."""
    return float(f"{value:.3g}")


def _short_position(study: Study, p: float) -> float:
    near = _short(p)
    return near if study.p[0] <= near <= study.p[-1] and near < study.model.length else p


def _centre(study: Study, optimum: Mapping[str, Any]) -> tuple[float, float]:
    """The best damper, in few digits, and with a viscosity that has multiples."""
    p, g = study.best_damper(optimum)
    if not 0 < g < math.inf:
        g = 2 * study.model.impedance
    return _short_position(study, float(p)), _short(g)


def _spread(study: Study) -> tuple[float, ...]:
    """Positions across the study's range, without the string's ends, where a damper is idle."""
    length = study.model.length
    inner = study.p[(study.p > 0) & (study.p < length)]
    if inner.size <= DEFAULT_CURVES:
        return tuple(float(p) for p in (inner if inner.size else study.p))
    first, last = study.p[0], study.p[-1]
    # Over the whole string, half of the curves would often be the mirror images of the others.
    if first == 0 and last == length and study.forcing.spec == "uniform":
        last = length / 2
    ends = int(first == 0), int(last == length)
    positions = np.linspace(first, last, DEFAULT_CURVES + sum(ends))[ends[0] :][:DEFAULT_CURVES]
    return tuple(dict.fromkeys(_short_position(study, float(p)) for p in positions))


def compute_curves(study: Study, dampers: Dampers) -> Curves:
    """|H(iω)| of each damper over the study's window of frequencies."""
    magnitudes = [_magnitude(study, p, g) for p, g in dampers]
    low, high = study.figures.min_frequency, study.figures.max_frequency
    if high is None:
        high = max(_window_end(study, dampers, magnitudes), 10 * (low or 0))
    if low is None:
        low = min(_window_start(study, dampers), high / 10)
    positions = [p for p, _ in dampers]
    return Curves(dampers, *sample(magnitudes, study.model, positions, low, high))


def _magnitude(study: Study, p: float, g: float) -> Magnitude:
    system = System.of(study.model, study.forcing, study.output)
    gamma = g / study.model.impedance
    if silent(system, p, np.array([gamma]))[0]:
        # There would be only rounding errors to draw.
        return np.zeros_like

    def magnitude(omega: Floats) -> Floats:
        response = system.response(p, 1j * omega.ravel() / study.model.rate, gamma)
        # H is a row with an entry for each input, and its one singular value is its length.
        return np.asarray(system.gain * np.linalg.norm(response, axis=1).reshape(omega.shape))

    return magnitude


def _window_start(study: Study, dampers: Dampers) -> float:
    """A power of ten at which every curve has levelled off to its static value."""
    string = study.model
    unit = string.rate
    # The time constant of creep: internal damping and damper against the static stiffness.
    creep = string.damping / (math.pi * unit) ** 2 + max(
        g / string.mass * p * (1 - p / string.length) / string.stiffness if g < math.inf else 0.0
        for p, g in dampers
    )
    start = max(min(unit, 1 / creep) / 3, LOWEST_START * unit)
    return float(10.0 ** math.floor(math.log10(start)))


def _window_end(study: Study, dampers: Dampers, magnitudes: list[Magnitude]) -> float:
    """The usual end of the window, or one beyond the highest peak of every curve."""
    unit = study.model.rate
    usual = end = USUAL_END * unit
    for (p, _), magnitude in zip(dampers, magnitudes, strict=True):
        start = LOWEST_START * unit
        omega = np.append(
            start, turning_points(magnitude, study.model, p, start, FARTHEST_END * unit)
        )
        heights = magnitude(omega)
        if heights.max() > CLEARLY_HIGHER * heights[omega <= usual].max():
            end = max(end, 1.25 * float(omega[heights.argmax()]))
    return end
