"""`wavedamp.best_viscosity`: the best viscosity at each position, g*(p)."""

from typing import Any

import numpy as np
import xarray as xr

from wavedamp.checks import axis
from wavedamp.models.chain import Model
from wavedamp.models.labels import coordinates, provenance
from wavedamp.models.units import axis_units, units
from wavedamp.optimisation import floor as floors
from wavedamp.optimisation.arguments import objective_for, viscosity_bounds
from wavedamp.optimisation.objective import Objective
from wavedamp.optimisation.viscosity import Damper, best_at


def best_viscosity(
    model: Model,
    forcing: Any,
    criterion: str,
    p: Any,
    g: Any = None,
    *,
    output: Any = None,
    modes: int | None = None,
    rtol: float | None = None,
) -> xr.Dataset:
    """The best viscosity `g` and its `value` at each of the positions `p`.

    The other arguments are those of `optimize`. Where H∞ is at its floor over a range of g, the
    one with the least H2 is given. `g` is NaN where no viscosity is better than another: at an
    end of the string, or where the norm is infinite.
    """
    objective, problem = objective_for(model, forcing, criterion, output, modes, rtol)
    criterion = criterion.lower()
    places, bounds = axis(model.positions(p), "p"), viscosity_bounds(model, g)
    floor = floors.static_response(problem) if problem and criterion == "hinf" else None

    def best(place: float) -> Damper:
        found = best_at(objective, place, bounds, exact=True)
        if place in (0, model.length):
            return found._replace(g=np.nan)
        if problem and floor and floors.reaches(found.value, floor):
            allowed = floors.floor_range(objective, found, bounds, floor)
            tie = best_at(Objective.of_norm(problem, "h2"), place, allowed, exact=False)
            return found if np.isnan(tie.g) else found._replace(g=tie.g)
        return found

    values, _, viscosities = np.array([best(float(place)) for place in places]).T
    if problem is None:
        values, described = -values, {"long_name": "least damping ratio", "units": "1"}
        attributes = provenance(model)
    else:
        unit = units(model, problem.forcing, problem.output)[criterion]
        described = {"long_name": f"least {criterion} norm", "units": unit}
        attributes = provenance(model, problem.forcing, problem.output)
    labels = {"long_name": f"best viscosity by {criterion}", "units": axis_units(model)["g"]}
    return xr.Dataset(
        {"g": ("p", viscosities, labels), "value": ("p", values, described)},
        coordinates(model, p=places),
        attributes,
    )
