"""The units of a problem's quantities."""

from wavedamp.models.signals import Forcing, Output
from wavedamp.models.structure import Structure

# The output's metres over each kind of input, as numerator and denominator.
_RATIOS = {"N/m": ("m^2", ["N"]), "N": ("m", ["N"]), "m": ("1", []), "1": ("m", [])}


def axis_units(model: Structure) -> dict[str, str]:
    """The units of p, g, time and frequency. Only a cable has any; "1" stands for none."""
    units = {"p": "m", "g": "N s/m", "time": "s", "frequency": "rad/s"}
    return units if model.physical else dict.fromkeys(units, "1")


def units(model: Structure, forcing: Forcing, output: Output) -> dict[str, str]:
    """`axis_units`, and those of the input, the output and both norms.

    Where a forcing mixes kinds of load, its weights carry the units and the input has none.
    """
    if not model.physical:
        return axis_units(model) | dict.fromkeys(("input", "output", "hinf", "h2"), "1")
    kinds = {
        unit
        for shape in forcing.inputs
        for unit, part in (
            ("N/m", shape.pieces),
            ("N", shape.points),
            ("m", shape.left or shape.right),
        )
        if part
    }
    given = kinds.pop() if len(kinds) == 1 else "1"
    top, bottom = _RATIOS[given]
    return axis_units(model) | {
        "input": given,
        "output": "m/s" if output.velocity else "m",
        "hinf": _quotient(top, bottom + ["s"] * output.velocity),
        "h2": _quotient(top, [*bottom, "s^1.5" if output.velocity else "s^0.5"]),
    }


def _quotient(top: str, bottom: list[str]) -> str:
    if len(bottom) > 1:
        return f"{top}/({' '.join(bottom)})"
    return "/".join([top, *bottom])
