"""`wavedamp.respond`: the displacement q(x, t) and the output y(t)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from wavedamp.checks import Complexes, Floats, axis, number
from wavedamp.models import response
from wavedamp.models.chain import Chain, Model, check_model
from wavedamp.models.labels import coordinates, provenance
from wavedamp.models.quantities import in_si
from wavedamp.models.shapes import Shape
from wavedamp.models.signals import Forcing, Output, parse_forcing, parse_output
from wavedamp.motion import excitation
from wavedamp.motion.inversion import Inversion, resolution_for

DEFAULT_PLACES = 41
# By default a response takes this many frequencies, or more if it needs them to resolve this
# share of the time that a wave takes to cross the string.
_FREQUENCIES = 2**16
_COARSEST = 0.01
# The limits: about 1 GB for the transforms, and for the result.
_MOST_FREQUENCIES = 2**22
_MOST_VALUES = 50_000_000


def respond(
    model: Model,
    forcing: Any,
    t: Any,
    p: Any,
    g: Any,
    *,
    signal: Any = None,
    displacement: Any = None,
    velocity: Any = None,
    x: Any = None,
    output: Any = None,
    resolution: float | None = None,
) -> xr.Dataset:
    """The motion with one damper, under an input and from an initial state.

    The result is the exact motion averaged over a few times `resolution`. Ten of those away from
    a wave front it is good to about 1e-9 of the largest value; a corner is rounded, and at a jump
    the value is the mean of both sides. `q_error` and `y_error` estimate the absolute errors.

    Args:
        model: A `String`, a `Cable` or a `Chain`; its damping may be 0.
        forcing: As for `transfer`, or None for free motion. A list of inputs adds the dimension
            `input`, with the motion when each alone is driven.
        t: The times, from 0 on.
        p: The damper's position.
        g: Its viscosity.
        signal: The input in time: "impulse" (the default), "step", {"sine": ω}, or
            {"t": times, "u": values}, which is straight between its samples and 0 outside them.
        displacement: Points [x, q] through which the string starts; [[3, 1]] is a pluck at 3.
        velocity: Points [x, v] of its initial velocity, which is 0 outside them.
        x: Where to give q; by default 41 even places, or a chain's nodes if those are fewer.
        output: As for `transfer`.
        resolution: The time τ over which fronts are smoothed; the cost grows as 1/τ.
    """
    check_model(model)
    string, measured = model.string, parse_output(output, model)
    times = axis(in_si(t, "t", "s"), "t")
    if not 0 <= times.min() <= times.max() < np.inf:
        raise ValueError("t: the times must be finite, and 0 or later")
    places = axis(string.positions(_default_places(model) if x is None else x, "x"), "x")
    p, g = model.positions(p), model.viscosities(g)
    if p.ndim or g.ndim:
        raise ValueError(f"{'p' if p.ndim else 'g'}: expected one number")
    if forcing is None and (signal is not None or (displacement is None and velocity is None)):
        raise ValueError("forcing: give one, or no signal and an initial displacement or velocity")
    driven = None if forcing is None else parse_forcing(forcing, model)
    inputs = len(driven.inputs) if driven else 1
    if times.size * places.size * inputs > _MOST_VALUES:
        raise ValueError(f"t: with x, the result is past the limit of {_MOST_VALUES:,} values")
    course, name = excitation.parse_signal("impulse" if signal is None else signal)
    duration = max(float(times.max()), 1 / string.rate)
    tau = _resolution(resolution, duration, string.rate)
    grid = Inversion(times, duration, tau)

    # Each cause is a load and the transform of its course in time.
    causes = [(driven, course(grid))] if driven else []
    corners = np.array([0.0, string.length]), np.zeros(2)
    if displacement is not None:
        # The string stays as it is, plus its response to the pull at its corners from t = 0 on.
        corners = excitation.parse_displacement(displacement, model)
        causes.append((_load(excitation.restoring_forces(*corners, model)), grid.impulse / grid.s))
    if velocity is not None:
        causes.append((_load(excitation.momentum(velocity, model)), grid.impulse))
    if isinstance(model, Chain):
        corners = model.nodes, np.interp(model.nodes, *corners)

    def history(transfer: Callable[[Forcing], Complexes]) -> Floats:
        """The values and their errors, over (2, input, t)."""
        total = np.zeros((inputs, grid.s.size), complex)
        for load, transform in causes:
            total += transfer(load).T * transform
        return np.array([grid.invert(row) for row in total]).swapaxes(0, 1)

    def at(place: float) -> Floats:
        return history(lambda load: response.displacement(model, load, place, grid.s, p, g))

    y = history(lambda load: response.transfer(model, load, grid.s, p, g, output=measured))
    q = np.stack([at(place) for place in places], axis=-1)
    y[0] += _at_rest(measured, *corners)
    q[0] += np.interp(places, *corners)

    unit = "m" if string.physical else "1"
    y_unit = "m/s" if string.physical and measured.velocity else unit
    variables = {
        "q": (("input", "t", "x"), q[0], {"long_name": "displacement", "units": unit}),
        "q_error": (
            ("input", "t", "x"),
            q[1],
            {"long_name": "estimated error of q", "units": unit},
        ),
        "y": (("input", "t"), y[0], {"long_name": "output", "units": y_unit}),
        "y_error": (("input", "t"), y[1], {"long_name": "estimated error of y", "units": y_unit}),
    }
    settings = {
        "p": float(p),
        "g": float(g),
        "signal": name if driven else "none",
        "resolution": tau,
    }
    attributes = provenance(model, driven, measured) | settings
    dataset = xr.Dataset(variables, coordinates(model, t=times, x=places), attributes)
    return dataset if driven and driven.several else dataset.squeeze("input")


def _default_places(model: Model) -> Floats:
    if isinstance(model, Chain) and model.intervals < DEFAULT_PLACES:
        return model.nodes
    return np.linspace(0, model.length, DEFAULT_PLACES)


def _resolution(given: Any, duration: float, rate: float) -> float:
    if given is None:
        name, tau = "t", min(resolution_for(duration, _FREQUENCIES), _COARSEST / rate)
    else:
        name, tau = "resolution", number(given, "resolution", minimum=0, strict=True)
    finest, coarsest = resolution_for(duration, _MOST_FREQUENCIES), duration / 100
    if not finest <= tau <= coarsest:
        raise ValueError(
            f"{name}: up to t = {duration:.3g}, the resolution must be from {finest:.3g} to "
            f"{coarsest:.3g}, not {tau:.3g}"
        )
    return tau


def _load(shape: Shape) -> Forcing:
    return Forcing((shape,), several=False, spec=None)


def _at_rest(output: Output, x: Floats, q: Floats) -> float:
    """The output of a string that stands still with these corners."""
    if output.velocity:
        return 0.0
    if "point" in output.spec:
        return float(np.interp(output.spec["point"], x, q))
    a, b = output.spec["mean"]
    places = np.unique(np.clip(x, a, b))
    return float(np.trapezoid(np.interp(places, x, q), places) / (b - a))
