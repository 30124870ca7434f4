"""The report's part on modal damping."""

import math
from collections.abc import Mapping
from typing import Any

from wavedamp.criteria import CRITERIA
from wavedamp.figures.notation import Notation, digits
from wavedamp.report.blocks import Block, Picture, Table, Text


def requirement(met: Mapping[str, Any], modes: int, notation: Notation) -> Text:
    """Which dampers give every mode the required damping ratio."""
    goal = f"the required damping ratio of {notation.norm('damping', met['ratio'])}"
    if met["g_range"]:
        low, high = (notation.g(end, 4) for end in met["g_range"])
        text = (
            f"At p = {notation.p(met['p'])}, g from {low} to {high} gives all {modes} modes {goal}."
        )
    else:
        text = f"No damper at p = {notation.p(met['p'])} gives all {modes} modes {goal}."
    if met["nearest_p"] is None:
        text += " Nor does one anywhere else."
    elif met["nearest_p"] == 0:
        text += " The internal damping alone does."
    else:
        text += (
            f" The nearest to the anchorage that any damper can is "
            f"{notation.p(met['nearest_p'], 4)}, with g = {notation.g(met['nearest_g'], 4)}."
        )
    return Text(text, warning=not met["g_range"])


def blocks(design: Mapping[str, Any], notation: Notation) -> list[Block]:
    scores = [
        [CRITERIA[name].label, notation.p(own["p"]), notation.g(own["g"])]
        + [notation.norm(criterion, own[criterion], 5) for criterion in CRITERIA]
        for name, own in design["designs"].items()
    ]
    best = design["designs"]["damping"]
    modes = [
        [str(n), digits(omega, 5), digits(omega / math.tau, 5), notation.norm("damping", ratio)]
        for n, (omega, ratio) in enumerate(
            zip(best["frequencies"], best["damping_ratios"], strict=True), 1
        )
    ]
    return [
        Table(
            "The best damper by each criterion, scored by all three",
            ["design", "p", "g", "H2", "H∞", "least damping ratio"],
            scores,
        ),
        Table(
            "The modes with the damper that is best for them",
            ["mode", "rad/s", "Hz", "damping ratio"],
            modes,
        ),
        Picture("damping"),
        Picture("locus"),
    ]
