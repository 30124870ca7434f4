"""`wavedamp.norms`: both norms over a grid of dampers, as a labelled dataset."""

import warnings

import numpy as np
import xarray as xr

from wavedamp.checks import axis
from wavedamp.engine.limits import AccuracyWarning
from wavedamp.engine.rows import Problem
from wavedamp.models.damper import Damper
from wavedamp.models.labels import coordinates, frequency_variables, provenance
from wavedamp.models.signals import Forcing, Output
from wavedamp.models.structure import Structure
from wavedamp.models.units import units
from wavedamp.threads import for_each
from wavedamp.types import ForcingSpec, OutputSpec, Quantities


def norms(
    model: Structure,
    forcing: ForcingSpec | Forcing,
    p: Quantities,
    g: Quantities,
    *,
    output: OutputSpec | Output = None,
    damper: Damper | None = None,
    rtol: float | None = None,
    threads: int = 1,
) -> xr.Dataset:
    """The H2 and H∞ norms of H for every pair of a position and a viscosity.

    Args:
        model: A `String`, a `Cable`, a `Chain` or any other `Structure`, with internal damping.
        forcing: "uniform", "boundary", a mapping such as {"point": 3}, or a list of inputs.
        p: A sequence of positions; on a chain, nodes.
        g: A sequence of viscosities from 0 to ∞.
        output: A mapping such as {"point": 7}; by default the mean displacement.
        damper: What the damper has besides its dashpot.
        rtol: The relative tolerance. By default 1e-9 for the paper's problem, or more for H2 where
            H decays slowly; for any other, 1e-6 for H2 and 1e-8 for H∞.
        threads: How many positions to work on at once. The values do not depend on it.

    Returns:
        `h2`, `hinf`, the estimates `h2_error` and `hinf_error` of their relative errors, and
        `peak_frequency`, over (p, g). The attribute `note` says why, if a norm is infinite.

    Raises:
        ValueError: An argument is not valid; the message starts with its name.

    Warns:
        AccuracyWarning: An estimate is above the tolerance.

    Example:
        >>> import wavedamp as wd
        >>> found = wd.norms(wd.String(10, 0.08, 1), "uniform", p=[2, 4.4], g=[0, 10])
        >>> found.h2.values.round(3)
        array([[6.458, 3.884],
               [6.458, 2.419]])
    """
    problem = Problem.of(model, forcing, output, rtol, damper)
    p, g = axis(model.positions(p), "p"), axis(model.viscosities(g), "g")
    problem.mounting.check_stable(p)
    values = np.empty((5, p.size, g.size))

    def fill(row: int) -> None:
        values[:2, row], values[2:, row] = problem.h2(p[row], g), problem.hinf(p[row], g)

    for_each(fill, p.size, threads)
    unit, dims = units(model, problem.forcing, problem.output), ("p", "g")
    variables = {
        name: (dims, values[row], {"long_name": long_name, "units": unit.get(name, "1")})
        for name, row, long_name in (
            ("h2", 0, "H2 norm"),
            ("h2_error", 1, "estimated relative error of the H2 norm"),
            ("hinf", 2, "H-infinity norm"),
            ("hinf_error", 4, "estimated relative error of the H-infinity norm"),
        )
    }
    peaks = frequency_variables(model, "peak_frequency", "frequency of the peak", dims, values[3])
    attributes = provenance(model, problem.forcing, problem.output, damper) | {
        "h2_rtol": problem.h2_rtol,
        "hinf_rtol": problem.hinf_rtol,
        "note": problem.note if np.isinf(values[0]).any() else "",
    }
    dataset = xr.Dataset(variables | peaks, coordinates(model, p=p, g=g), attributes)
    if missed := inaccurate(dataset):
        warnings.warn(
            f"the accuracy asked for was not reached at {missed} of {values[0].size} points; the "
            f"largest estimates are h2_error = {values[1].max():.1e} and hinf_error = "
            f"{values[4].max():.1e}",
            AccuracyWarning,
            stacklevel=2,
        )
    return dataset


def inaccurate(dataset: xr.Dataset) -> int:
    """At how many points an estimate of the error is above its tolerance."""
    met = [
        dataset.variables[f"{norm}_error"].values <= dataset.attrs[f"{norm}_rtol"]
        for norm in ("h2", "hinf")
    ]
    return int(np.count_nonzero(~(met[0] & met[1])))
