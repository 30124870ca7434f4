"""A study's `motion` key."""

from typing import Any

from wavedamp.checks import number
from wavedamp.models.quantities import in_si
from wavedamp.models.string import String

_SIGNALS = ("step", "impulse", "sine")
# In units of ℓ/c: two thousand periods of the first mode.
MAX_DURATION = 4000


def parse_motion(spec: dict[str, Any], string: String) -> dict[str, Any]:
    """The signal, and its frequency and duration where they are given."""
    settings: dict[str, Any] = {"signal": spec.get("signal", "step").strip().lower()}
    if settings["signal"] not in _SIGNALS:
        raise ValueError(f"motion.signal: must be step, impulse or sine, not {spec['signal']!r}")
    if "frequency" in spec:
        if settings["signal"] != "sine":
            raise ValueError("motion.frequency: applies only to the signal sine")
        settings["frequency"] = number(
            spec["frequency"], "motion.frequency", minimum=0, strict=True
        )
    if "duration" in spec:
        name, limit = "motion.duration", MAX_DURATION / string.rate
        settings["duration"] = number(
            in_si(spec["duration"], name, "s"), name, minimum=0, strict=True
        )
        if settings["duration"] > limit:
            raise ValueError(f"{name}: is past the limit of {limit:.4g} for this string")
    return settings
