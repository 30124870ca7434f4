"""The criteria by which a damper is judged. Every list of them comes from here."""

from typing import NamedTuple


class Criterion(NamedTuple):
    """How a criterion is written: in text, and in a figure's mathematics."""

    label: str
    symbol: str


CRITERIA = {
    "h2": Criterion("H2", "$H_2$"),
    "hinf": Criterion("H∞", r"$H_\infty$"),
    "damping": Criterion("modal damping", r"$\zeta$"),
}
# The norms are minimised. Modal damping is maximised, and needs a number of modes.
NORMS = tuple(name for name in CRITERIA if name != "damping")


def criteria_for(modes: object) -> tuple[str, ...]:
    """The criteria that apply with these modes, or with None."""
    return NORMS if modes is None else tuple(CRITERIA)
