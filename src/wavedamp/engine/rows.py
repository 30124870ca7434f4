"""The norms of a problem at one position, in the model's own units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavedamp.checks import Floats
from wavedamp.engine import decay
from wavedamp.engine.h2 import FAST_DECAY_RTOL, h2_squared
from wavedamp.engine.hinf import highest_peak
from wavedamp.engine.limits import check_damping, check_rtol
from wavedamp.models.chain import Model, check_model
from wavedamp.models.signals import Forcing, Output, parse_forcing, parse_output
from wavedamp.models.system import System

# The default tolerances. Each slower decay of H makes a digit dearer.
_RTOL = 1e-9
_END_TO_MEAN_RTOL = 1e-7
_SLOW_DECAY_RTOL = 1e-6
_NO_DECAY_RTOL = 1e-2
# Rounding leaves this much in H2, and more where light damping makes the peaks sharp.
_ROUNDING = 1e-14
# Larger viscosities and smaller distances from an end count as these, to keep squares in range.
_STIFFEST = 1e50
_NEAREST = 1e-30


@dataclass(frozen=True)
class Problem:
    """A model, a forcing and an output whose norms are wanted, and the user's tolerance, if any."""

    model: Model
    forcing: Forcing
    output: Output
    rtol: float | None

    @classmethod
    def of(cls, model: Model, forcing: Any, output: Any = None, rtol: Any = None) -> Problem:
        """Check the arguments as users give them."""
        check_model(model)
        check_damping(model)
        tolerance = None if rtol is None else check_rtol(rtol)
        return cls(model, parse_forcing(forcing, model), parse_output(output, model), tolerance)

    @cached_property
    def system(self) -> System:
        return decay.reaching(System.of(self.model, self.forcing, self.output))

    @property
    def h2_rtol(self) -> float:
        return self.rtol or _default_h2_rtol(self.system)

    @property
    def hinf_rtol(self) -> float:
        return self.rtol or (_RTOL if decay.order(self.system) > 0 else _NO_DECAY_RTOL)

    def h2(self, p: float, g: Floats) -> Floats:
        """The rows H2 and its relative error."""
        place, gamma, columns = self._prepare(p, g)
        squared, error = np.zeros((2, gamma.size))
        for single in self.system.inputs:
            for system, chosen in _cases(single, place, gamma):
                if decay.order(system) < 1:
                    squared[chosen] = np.inf
                    continue
                rtol = self.rtol or _default_h2_rtol(system)
                value, bound = h2_squared(system, place, gamma[chosen], rtol, default=not self.rtol)
                squared[chosen] += np.maximum(value, 0.0)
                error[chosen] += bound + np.abs(value) * _ROUNDING * (
                    1 + 1 / self.model.string.delta
                )
        relative = np.divide(error, 2 * squared, out=np.zeros(gamma.size), where=squared > 0)
        scale = self.system.gain * math.sqrt(self.model.string.rate)
        return np.array([np.sqrt(squared) * scale, relative])[:, columns]

    def hinf(self, p: float, g: Floats) -> Floats:
        """The rows H∞, its frequency and its relative error."""
        place, gamma, columns = self._prepare(p, g)
        result = np.zeros((3, gamma.size))
        for system, chosen in _cases(self.system, place, gamma):
            if decay.order(system) < 0:
                result[:2, chosen] = np.inf
            else:
                result[:, chosen] = highest_peak(system, place, gamma[chosen], self.hinf_rtol / 2)
        result[0] *= self.system.gain
        result[1] *= self.model.string.rate
        return result[:, columns]

    def value(self, norm: str, p: float, g: float) -> float:
        """The norm "h2" or "hinf" with one damper."""
        return float(getattr(self, norm)(p, np.array([g]))[0, 0])

    def _prepare(self, p: float, g: Floats) -> tuple[float, Floats, NDArray[np.intp]]:
        """The place, the distinct scaled viscosities in rising order, and where each g is."""
        place = float(self.system.places(np.array(p)))
        if self.system.is_idle(place):
            return place, np.zeros(1), np.zeros(g.size, np.intp)
        impedance = self.model.string.impedance
        gamma = np.where(np.isinf(g), g, np.minimum(g, _STIFFEST * impedance)) / impedance
        place = max(place, _NEAREST * self.system.span)
        if (gamma[1:] > gamma[:-1]).all():
            return place, gamma, np.arange(g.size)
        return place, *np.unique(gamma, return_inverse=True)


def _default_h2_rtol(system: System) -> float:
    kinds = min(map(decay.kind, system.loads)), decay.kind(system.output)
    if system.h or (kinds == (decay.DENSITY, decay.DENSITY) and not system.velocity):
        return _RTOL
    if decay.order(system) > 1:
        return FAST_DECAY_RTOL
    return _END_TO_MEAN_RTOL if kinds[0] == decay.END else _SLOW_DECAY_RTOL


def _cases(
    system: System, place: float, gamma: Floats
) -> Iterator[tuple[System, NDArray[np.intp]]]:
    """The system that each group of viscosities sees, leaving out those for which H is 0.

    A rigid damper may cut the output off from the roughest loads, and so make a norm finite.
    """
    cases = [(system, np.arange(gamma.size))]
    if np.isinf(gamma[-1]):
        cases = [(system, cases[0][1][:-1]), (decay.reaching(system, place), cases[0][1][-1:])]
    for seen, columns in cases:
        if columns.size and (heard := columns[~decay.silent(seen, place, gamma[columns])]).size:
            yield seen, heard
