"""`wavedamp.modes`: frequencies and damping ratios over a grid of dampers."""

from typing import Any

import numpy as np
import xarray as xr

from wavedamp.checks import axis
from wavedamp.modal.limits import check_modes, check_string
from wavedamp.modal.roots import damping_ratios, pole_row
from wavedamp.models.labels import coordinates, frequency_variables, provenance
from wavedamp.models.string import String
from wavedamp.threads import for_each


def modes(string: String, p: Any, g: Any, count: int = 5, *, threads: int = 1) -> xr.Dataset:
    """`frequency` (Im s) and `damping_ratio` (−Re s/|s|) of the lowest poles, over (p, g, mode)."""
    check_string(string)
    count = check_modes(count, "count")
    p, g = axis(string.positions(p), "p"), axis(string.viscosities(g), "g")
    frequency, ratio = np.empty((2, p.size, g.size, count))

    def fill(row: int) -> None:
        s = pole_row(string, p[row], g, count)
        frequency[row], ratio[row] = s.imag, damping_ratios(s)

    for_each(fill, p.size, threads)
    dims = ("p", "g", "mode")
    return xr.Dataset(
        frequency_variables(string, "frequency", "frequency of the mode", dims, frequency)
        | {
            "damping_ratio": (dims, ratio, {"long_name": "damping ratio of the mode", "units": "1"})
        },
        coordinates(string, p=p, g=g, mode=np.arange(1, count + 1)),
        provenance(string),
    )
