"""The figures that a study can have, and its settings for them."""

from dataclasses import dataclass

FORMATS = ("png", "pdf")
# The response curves, which are also written as text tables: what each holds fixed, and varies.
FAMILIES = {"h-g": ("g", "p"), "h-p": ("p", "g")}
CAPTIONS = {
    "h-g": "The frequency response for one viscosity at several positions.",
    "h-p": "The frequency response at one position for several viscosities.",
    "h2": "The H2 norm over position and viscosity.",
    "hinf": "The H∞ norm over position and viscosity.",
    "optimum": "The optima, the best g at each p, and any region where H∞ is at its floor.",
    "h2-comp": "H2 of the string, and of the chain of {intervals} intervals.",
    "hinf-comp": "H∞ of the string, and of the chain of {intervals} intervals.",
    "convergence": "How the chain approaches the string as its intervals multiply.",
    "damping": "The damping ratio of each mode against g. Dotted: the asymptote for a damper near "
    "the anchorage; on a taut string, (p/ℓ) κ/(1 + κ²) plus the internal damping.",
    "shapes": "The lowest modes without and with the damper, each scaled to an amplitude of 1.",
    "locus": "The root locus: the poles of the same modes as g rises.",
    "motion": "The motion in time, without a damper and with the best one.",
}


@dataclass(frozen=True)
class Drawing:
    """The `figures` key. `curves["h-g"]["p"]` holds those positions, if the config gives them."""

    curves: dict[str, dict[str, list[float]]]
    min_frequency: float | None
    max_frequency: float | None
    dpi: int
