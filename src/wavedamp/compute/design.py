"""Sizing by modal damping: the three designs side by side, the requirement, and the root locus."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from wavedamp.compute.answers import problem_of
from wavedamp.criteria import NORMS
from wavedamp.modal.dataset import modes, poles
from wavedamp.modal.solver import damping_ratios
from wavedamp.optimisation.requirement import requirement
from wavedamp.study.study import Study

# The locus reaches this factor beyond the viscosities that are best for the first and last mode.
_LOCUS_REACH = 30
_LOCUS_POINTS = 601


def design(study: Study, answers: Mapping[str, Any]) -> dict[str, Any]:
    """The content of design.json: each criterion's best damper, scored by every criterion."""
    problem, count = problem_of(study), study.modes or 1
    designs = {}
    for criterion in study.criteria:
        p, g = answers[criterion]["p"], answers[criterion]["g"]
        if p is not None:
            s = poles(study.model, p, g, count)
            designs[criterion] = {
                "p": p,
                "g": g,
                **{norm: problem.value(norm, p, g) for norm in NORMS},
                "damping": damping_ratios(s).min(),
                "damping_ratios": damping_ratios(s),
                "frequencies": s.imag,
            }
    met = None
    if study.required_damping_ratio is not None:
        place = answers["damping"]["p"]
        met = asdict(requirement(study.model, study.required_damping_ratio, place, count))
    return {"modes": count, "designs": designs, "requirement": met}


def locus(study: Study, answers: Mapping[str, Any]) -> xr.Dataset:
    """The modes against g, at the position that is best for their damping."""
    model, p, count = study.model, answers["damping"]["p"], study.modes or 1
    nearness = model.short_side(p) or 1.0
    # Near an anchorage, mode n is damped best by this over n.
    first = model.impedance / (math.pi * nearness)
    g = np.geomspace(first / count / _LOCUS_REACH, first * _LOCUS_REACH, _LOCUS_POINTS)
    return modes(model, [p], g, count).squeeze("p")
