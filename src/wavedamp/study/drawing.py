"""A study's `figures` key: which response curves to draw, and how finely."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wavedamp.checks import count, number, suggestion

if TYPE_CHECKING:
    from wavedamp.models.string import String

# What journals ask of a raster figure.
DEFAULT_DPI = 300
# Below the first the labels are illegible; at the second one figure takes 100 MB to draw.
DPI_LIMITS = (50, 900)
# There are this many line styles that differ in both colour and dashes.
MAX_CURVES = 10
# In units of c/ℓ: about 3000 modes, which is already more than a figure has pixels.
MAX_FREQUENCY = 1e4


@dataclass(frozen=True)
class Family:
    """Curves that share one damper parameter and differ in the other. None asks for the default."""

    fixed: float | None = None
    varied: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Drawing:
    """The figure settings. The names are the paper's: `h_g` holds g fixed, and `h_p` holds p."""

    h_g: Family = Family()
    h_p: Family = Family()
    min_frequency: float | None = None
    max_frequency: float | None = None
    dpi: int = DEFAULT_DPI


def parse_drawing(spec: object, string: String) -> Drawing:
    """Check the value of `figures`, which may be None. A ValueError starts with the key."""
    keys = _keys(spec, "figures", ("h-g", "h-p", "frequency", "dpi"))
    readers = {"p": string.positions, "g": string.viscosities}
    return Drawing(
        _family(keys.get("h-g"), "figures.h-g", "g", "p", readers),
        _family(keys.get("h-p"), "figures.h-p", "p", "g", readers),
        *_window(keys.get("frequency"), string),
        count(keys.get("dpi", DEFAULT_DPI), "figures.dpi", *DPI_LIMITS),
    )


def _keys(spec: object, name: str, allowed: tuple[str, ...]) -> dict[str, Any]:
    """The entries of a mapping that have a value, under their proper names."""
    if spec is None:
        return {}
    if not isinstance(spec, Mapping):
        raise ValueError(f"{name}: expected a mapping with some of the keys {', '.join(allowed)}")
    entries = {}
    for key, value in spec.items():
        proper = str(key).lower().replace("_", "-")
        if proper not in allowed:
            hint = suggestion(proper, allowed) or f"use {', '.join(allowed)}"
            raise ValueError(f"{name}.{key}: unknown key; {hint}")
        if proper in entries:
            raise ValueError(f"{name}.{key}: duplicate of the key {proper}")
        entries[proper] = value
    return {key: value for key, value in entries.items() if value is not None}


def _family(
    spec: object, name: str, fixed: str, varied: str, readers: Mapping[str, Callable[..., Any]]
) -> Family:
    values = {
        key: tuple(float(item) for item in readers[key](value, f"{name}.{key}").ravel())
        for key, value in _keys(spec, name, (fixed, varied)).items()
    }
    if fixed in values and len(values[fixed]) != 1:
        raise ValueError(f"{name}.{fixed}: give one value; this figure holds {fixed} fixed")
    if varied in values and not 1 <= len(values[varied]) <= MAX_CURVES:
        raise ValueError(f"{name}.{varied}: give 1 to {MAX_CURVES} values, one for each curve")
    return Family(values[fixed][0] if fixed in values else None, values.get(varied))


def _window(spec: object, string: String) -> tuple[float | None, float | None]:
    name = "figures.frequency"
    ends = {
        key: number(value, f"{name}.{key}", minimum=0, strict=True)
        for key, value in _keys(spec, name, ("min", "max")).items()
    }
    limit = MAX_FREQUENCY * string.rate
    for key, value in ends.items():
        if value > limit:
            raise ValueError(f"{name}.{key}: at most {limit:.4g} rad/s can be drawn on this string")
    if len(ends) == 2 and ends["min"] >= ends["max"]:
        raise ValueError(f"{name}.min: must be below max")
    return ends.get("min"), ends.get("max")
