"""Ticks for the axes of maps and for colour bars."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullFormatter

from wavedamp.checks import Floats
from wavedamp.figures.notation import digits
from wavedamp.figures.scales import FEW, Scale, round_values

# More labels than this crowd a panel.
MAX_LABELS = 8
# Labels closer than this share of the axis would touch.
LABEL_GAP = 0.075
# Numbers in this range read better in full than as powers of ten.
PLAIN = (1e-3, 1e4)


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
    """The labelled and the unlabelled ticks between two logarithms, as values."""
    decades = round_values(low, high, (1,))
    if decades.size > MAX_LABELS:
        return decades[:: math.ceil(decades.size / MAX_LABELS)], decades
    minor = round_values(low, high, range(1, 10))
    for major in (decades, round_values(low, high, (1, 2, 5)), minor):
        if major.size >= 3:
            return major, minor
    return _linear_ticks(10**low, 10**high), minor


def _linear_ticks(low: float, high: float) -> Floats:
    values = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    slack = 1e-9 * (high - low)
    return values[(values >= low - slack) & (values <= high + slack)]


def set_ticks(axis: Axis, places: Floats, values: Floats, minor: Floats) -> None:
    """Label `places` with `values`, and put bare ticks at `minor`."""
    axis.set_ticks(places, tick_labels(values))
    axis.set_ticks(minor, minor=True)
    axis.set_minor_formatter(NullFormatter())


def mark_scale(axis: Axis, scale: Scale) -> None:
    """Give the axis of a map its ticks: each value if they are few, else round numbers."""
    minor = np.empty(0)
    if scale.values.size <= FEW:
        values = scale.values
    else:
        values, minor = log_ticks(*scale.span) if scale.log else (_linear_ticks(*scale.span), minor)
        before = [0.0] if scale.has_zero_cell else []
        after = [math.inf] if scale.has_infinite_cell else []
        values = np.concatenate([before, values, after])
    places = scale.place(values)
    if scale.values.size <= FEW:
        apart = _apart(places, LABEL_GAP * float(np.ptp(scale.edges)))
        minor, values, places = values[~apart], values[apart], places[apart]
    set_ticks(axis, places, values, scale.place(minor))


def _apart(places: Floats, gap: float) -> np.ndarray:
    """Which of the rising places to keep so that no two are closer than `gap`."""
    keep, last = np.zeros(places.size, dtype=bool), -math.inf
    for index, place in enumerate(places):
        if place - last >= gap:
            keep[index], last = True, place
    return keep
