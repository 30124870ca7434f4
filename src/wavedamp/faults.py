"""Telling bad input from a broken library, and saying where in the input a fault lies."""

import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


def is_refusal(error: BaseException) -> bool:
    """Whether one line tells all: the system or this package refused, or a library is missing.

    A ValueError from inside a library is not the user's fault, and keeps its traceback.
    """
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    ours = frame.f_globals.get("__name__", "").startswith("wavedamp.")
    return isinstance(error, OSError | ImportError) or (isinstance(error, ValueError) and ours)


@contextmanager
def prefixed(prefix: str) -> Iterator[None]:
    """Put `prefix` before the message of a refusal, and of each warning."""
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    except ValueError as error:
        if is_refusal(error):
            raise ValueError(f"{prefix}{error}") from None
        raise
    for warning in caught:
        own = warning.category.__module__.startswith("wavedamp")
        warnings.warn(f"{prefix * own}{warning.message}", warning.category, stacklevel=3)
