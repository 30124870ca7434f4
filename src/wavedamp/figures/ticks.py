"""Ticks for the axes of maps and for colour bars."""

import math

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullFormatter

from wavedamp.checks import Floats
from wavedamp.figures.notation import digits
from wavedamp.figures.scales import FEW, Scale

# More labels than this crowd a panel.
MAX_LABELS = 8
# Labels closer than this share of the axis would touch.
LABEL_GAP = 0.075
# Numbers in this range read better in full than as powers of ten.
PLAIN = (1e-3, 1e4)
_LINEAR = MaxNLocator(6, steps=[1, 2, 5, 10])


def tick_labels(values: Floats) -> list[str]:
    """Labels that tell the values apart, all in full or all with powers of ten."""
    sizes = values[np.isfinite(values) & (values > 0)]
    plain = bool(np.all((sizes >= PLAIN[0]) & (sizes <= PLAIN[1])))
    for significant in range(3, 16):
        labels = [_label(value, significant, plain) for value in values]
        if len(set(labels)) == len(labels):
            break
    return labels


def _label(value: float, significant: int, plain: bool) -> str:
    if plain or value == 0 or math.isinf(value):
        return digits(value, significant)
    mantissa, exponent = f"{value:.{significant - 1}e}".split("e")
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):.15g}{{\times}}"
    return rf"${factor}10^{{{int(exponent)}}}$"


def log_ticks(low: float, high: float) -> tuple[Floats, Floats]:
    """The labelled and the unlabelled ticks of a logarithmic axis."""
    # With room for any number of ticks, the locator skips no decade.
    decades, some, minor = (
        _within(LogLocator(subs=multiples, numticks=1000), low, high)
        for multiples in ([1], [1, 2, 5], range(1, 10))
    )
    if decades.size > MAX_LABELS:
        return decades[:: math.ceil(decades.size / MAX_LABELS)], decades
    enough = (major for major in (decades, some, minor) if major.size >= 3)
    return next(enough, _within(_LINEAR, low, high)), minor


def _within(locator: Locator, low: float, high: float) -> Floats:
    values = np.asarray(locator.tick_values(low, high))
    # A tick at the very end of an axis must not be lost to rounding.
    return values[(values >= low * (1 - 1e-12)) & (values <= high * (1 + 1e-12))]


def set_ticks(axis: Axis, places: Floats, values: Floats, minor: Floats) -> None:
    """Label `places` with `values`, and put bare ticks at `minor`."""
    axis.set_ticks(places, tick_labels(values))
    axis.set_ticks(minor, minor=True)
    axis.set_minor_formatter(NullFormatter())


def mark_scale(axis: Axis, scale: Scale) -> None:
    """Give the axis of a map its ticks: each value if they are few, else round numbers."""
    if scale.values.size <= FEW:
        apart = _apart(scale.place(scale.values), LABEL_GAP * float(np.ptp(scale.edges)))
        values, minor = scale.values[apart], scale.values[~apart]
    elif scale.log:
        values, minor = log_ticks(*np.power(10, scale.span))
    else:
        values, minor = _within(_LINEAR, *scale.span), np.empty(0)
    limits = np.extract([scale.has_zero_cell, scale.has_infinite_cell], [0, math.inf])
    values = np.union1d(values, limits) if scale.values.size > FEW else values
    set_ticks(axis, scale.place(values), values, scale.place(minor))


def _apart(places: Floats, gap: float) -> np.ndarray:
    """Which of the rising places to keep so that no two are closer than `gap`."""
    keep, last = np.zeros(places.size, dtype=bool), -math.inf
    for index, place in enumerate(places):
        if place - last >= gap:
            keep[index], last = True, place
    return keep
