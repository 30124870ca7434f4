"""The names, units and provenance that travel with every dataset."""

import math
from typing import Any

from wavedamp.checks import Floats
from wavedamp.models.damper import DASHPOT, Damper
from wavedamp.models.signals import Forcing, Output
from wavedamp.models.structure import Structure
from wavedamp.models.units import axis_units
from wavedamp.version import FORMAT_VERSION, __version__

# A variable as xarray takes it: dimensions, values and attributes.
Variable = tuple[tuple[str, ...], Any, dict[str, str]]

# The long name of each coordinate, and the kind of its unit.
_AXES = {
    "p": ("position of the damper", "p"),
    "g": ("viscosity of the damper", "g"),
    "x": ("position on the string", "p"),
    "t": ("time", "time"),
    "mode": ("number of the mode", ""),
}


def coordinates(model: Structure, **axes: Any) -> dict[str, Variable]:
    units = axis_units(model)
    return {
        name: ((name,), values, {"long_name": long_name, "units": units.get(kind, "1")})
        for name, values in axes.items()
        for long_name, kind in [_AXES[name]]
    }


def frequency_variables(
    model: Structure, name: str, long_name: str, dims: tuple[str, ...], values: Floats
) -> dict[str, Variable]:
    """An angular frequency and, for a cable, the same in Hz."""
    unit = axis_units(model)["frequency"]
    variables = {name: (dims, values, {"long_name": f"angular {long_name}", "units": unit})}
    if model.physical:
        variables[f"{name}_hz"] = (dims, values / math.tau, {"long_name": long_name, "units": "Hz"})
    return variables


def provenance(
    model: Structure,
    forcing: Forcing | None = None,
    output: Output | None = None,
    damper: Damper | None = None,
) -> dict[str, Any]:
    """The global attributes that say what was computed, and by which version."""
    signals = {"forcing": forcing, "output": output}
    return {
        **model.parameters(),
        **{f"damper_{name}": v for name, v in (damper or DASHPOT).parameters().items()},
        **{name: signal.describe() for name, signal in signals.items() if signal is not None},
        "wavedamp_version": __version__,
        "format_version": FORMAT_VERSION,
    }
