"""Physical quantities: text with units, or Pint quantities, as numbers in SI."""

import re
from functools import cache
from typing import Any

import numpy as np

from wavedamp.checks import Floats, number, reals

_TEXT = re.compile(r"([+-]?(?:inf(?![a-z])|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*(.*)", re.I | re.S)
# Names with small whole powers. Pint would also evaluate arithmetic, such as 9**9**9.
_UNIT = re.compile(r"(?:[^\W\d]+(?:(?:\^|\*\*)[+-]?\d(?![\d^]|\*\*))?|[%‰·⋅/(). ⁻]|\*(?!\*))+")
_LONGEST_UNIT = 60
_DIMENSIONS = {
    "m": "a length",
    "N": "a force",
    "kg/m": "a mass per length",
    "N*s/m": "a damper coefficient (force per velocity)",
    "s": "a time",
    "": "a ratio",
}


def in_si(values: Any, name: str, unit: str, whole: float | None = None) -> Floats:
    """`values` in `unit`. Plain numbers are SI; a percentage is of `whole`, if that is given."""
    if isinstance(values, str):
        return np.array(_parse(values, name, unit, whole))
    if hasattr(values, "units") and hasattr(values, "magnitude"):
        return reals(values.magnitude, name) * _factor(f"{values.units:~C}", name, unit, whole)
    if isinstance(values, list | tuple):
        return reals([in_si(value, name, unit, whole) for value in values], name)
    return reals(values, name)


def damping_ratio(value: Any, name: str) -> float:
    """A fraction of critical damping, such as 0.005 or "0.5%"."""
    ratio = number(in_si(value, name, ""), name, minimum=0)
    if ratio >= 1:
        raise ValueError(f"{name}: {ratio:g} is critical damping or more; for percent, write %")
    return ratio


def _parse(text: str, name: str, unit: str, whole: float | None) -> float:
    match = _TEXT.fullmatch(text.strip())
    if match is None:
        raise ValueError(f"{name}: expected a number and a unit, but found {text!r:.60}")
    size, given = float(match[1]), match[2]
    if given == "%" and (whole is not None or not unit):
        return size * (whole or 1.0) / 100
    return size * _factor(given, name, unit, whole) if given else size


def _factor(given: str, name: str, unit: str, whole: float | None) -> float:
    if given == unit:
        return 1.0
    if given == "%" and whole is not None:
        return whole / 100
    try:
        if len(given) > _LONGEST_UNIT or not _UNIT.fullmatch(given):
            raise ValueError
        # Engineers write kNs/m, which Pint would read as the plural of kN.
        spelled = re.sub(r"(?<=N)s\b", "*s", given).replace("⋅", "*").replace(".", "*")
        quantity = _registry().Quantity(1.0, spelled)
    except Exception:  # Pint's parser raises many kinds.
        raise ValueError(f"{name}: {given!r:.60} is not a known unit") from None
    if not quantity.is_compatible_with(unit):
        raise ValueError(
            f"{name}: expected {_DIMENSIONS[unit]}, in {unit or '%'} or the like, but {given} has "
            f"the dimension {quantity.dimensionality}"
        )
    return float(quantity.to(unit).magnitude)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
