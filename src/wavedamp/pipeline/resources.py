"""The memory and time that a job asks of a scheduler."""

import math

from wavedamp.study.cost import stored_values, sweep_seconds
from wavedamp.study.study import Study

# Snakemake twice over (the job and its step), the libraries, and Numba while it compiles.
BASE_MB = 1000
# Starting from a slow file system and compiling with a cold cache.
BASE_MINUTES = 10
# A node can be this much slower than the machine that the estimates come from.
SLOWDOWN = 5
# A merge holds the chunks, their concatenation and its sorted copy, and HDF5 buffers a fourth.
COPIES = 4
# A job that needs less than this may run on a cluster's login node.
TRIVIAL_MB = 1500

_MB_PER_VALUE = 8e-6


def memory_mb(study: Study, attempt: int = 1, parts: int = 1) -> int:
    """For a job that holds one of `parts` equal parts of the study's grid."""
    data = COPIES * _MB_PER_VALUE * stored_values(study) / parts
    return _escalated(BASE_MB + data, attempt)


def minutes(study: Study, attempt: int = 1, parts: int = 1) -> int:
    """For a job that does no more work than one of `parts` equal parts of the sweep."""
    return _escalated(BASE_MINUTES + SLOWDOWN * sweep_seconds(study) / 60 / parts, attempt)


def is_trivial(study: Study) -> bool:
    """Whether merging and drawing the study is too small a job to submit."""
    return memory_mb(study) < TRIVIAL_MB


def _escalated(amount: float, attempt: int) -> int:
    """Each retry asks for twice as much."""
    return math.ceil(amount) << (attempt - 1)
