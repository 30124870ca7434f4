"""The transfer functions H(s) and G(x, s)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wavedamp.checks import Complexes, Floats
from wavedamp.models.chain import Chain, Model, check_model
from wavedamp.models.signals import Forcing, parse_forcing, parse_output
from wavedamp.models.system import System

# In units of c/ℓ. The fourth power of s must stay within the range of a float.
MAX_FREQUENCY = 1e60


def transfer(
    model: Model, forcing: Any, s: ArrayLike, p: Any, g: Any, *, output: Any = None
) -> Any:
    """H(s), from the input to the output: the paper's Theorems 3.1 and 4.1, for any load.

    Args:
        model: A `String`, a `Cable` or a `Chain`.
        forcing: "uniform", "boundary", a mapping such as {"point": 3}, or a list of inputs.
        s: Complex frequencies.
        p: The damper's positions; on a chain, nodes. A damper at an end does nothing.
        g: Its viscosities, from 0 to ∞.
        output: A mapping such as {"point": 7}; by default the mean displacement.

    Returns:
        H, in the shape to which `s`, `p` and `g` broadcast. A list of inputs adds a last axis.
    """
    check_model(model)
    forcing = parse_forcing(forcing, model)
    system = System.of(model, forcing, parse_output(output, model))
    shape, arrays = _flat(s=_frequencies(s, model), p=model.positions(p), g=model.viscosities(g))
    return _shaped(_evaluate(system, *arrays), shape, forcing)


def displacement(model: Model, forcing: Any, x: Any, s: ArrayLike, p: Any, g: Any) -> Any:
    """G(x, s), from the input to the displacement at `x`. All else is as for `transfer`.

    A chain is straight between its nodes.
    """
    check_model(model)
    forcing = parse_forcing(forcing, model)
    shape, (places, *arrays) = _flat(
        x=model.string.positions(x, "x"),
        s=_frequencies(s, model),
        p=model.positions(p),
        g=model.viscosities(g),
    )
    values = np.empty((places.size, len(forcing.inputs)), complex)
    for place, chosen in _groups(places):
        system = System.of(model, forcing, parse_output({"point": place}, model))
        values[chosen] = _evaluate(system, *(array[chosen] for array in arrays))
        if isinstance(model, Chain):
            # An output leaves out the end nodes, which do move.
            node = place / model.length * model.intervals
            left, right = max(1 - node, 0), max(1 - (model.intervals - node), 0)
            values[chosen] += [left * load.left + right * load.right for load in forcing.inputs]
    return _shaped(values, shape, forcing)


def _frequencies(s: ArrayLike, model: Model) -> Complexes:
    try:
        values = np.asarray(s, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"s: expected complex numbers, but found {s!r:.60}") from None
    if not np.all(np.abs(values) <= MAX_FREQUENCY * model.string.rate):
        raise ValueError(f"s: must be finite, and at most {MAX_FREQUENCY:g} c/ℓ in size")
    return values


def _flat(**arrays: NDArray[Any]) -> tuple[tuple[int, ...], list[NDArray[Any]]]:
    try:
        full = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays.values())
        raise ValueError(f"{', '.join(arrays)}: the shapes {shapes} do not broadcast") from None
    return full[0].shape, [array.ravel() for array in full]


def _groups(values: Floats) -> Iterator[tuple[float, NDArray[np.intp]]]:
    """Each distinct value, with the indices at which it stands."""
    order = np.argsort(values, kind="stable")
    for chosen in np.split(order, 1 + np.flatnonzero(np.diff(values[order]))):
        if chosen.size:
            yield float(values[chosen[0]]), chosen


def _evaluate(system: System, s: Complexes, p: Floats, g: Floats) -> Complexes:
    string = system.model.string
    values = np.empty((s.size, len(system.loads)), complex)
    for place, chosen in _groups(system.places(p)):
        with np.errstate(over="ignore"):
            gamma = g[chosen] / string.impedance
        values[chosen] = system.response(place, s[chosen] / string.rate, gamma)
    return np.asarray(values * system.gain, complex)


def _shaped(values: Complexes, shape: tuple[int, ...], forcing: Forcing) -> Any:
    return values.reshape((*shape, len(forcing.inputs)) if forcing.several else shape)[()]
