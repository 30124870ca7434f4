"""Rough time and memory of a study's jobs, to choose its chunks and to tell a scheduler."""

import math

from wavedamp.engine.limits import seconds
from wavedamp.study.study import Study

# A job takes about two seconds to start, so shorter chunks would mostly start up.
CHUNK_SECONDS = 10
# 80 MB of results, which keeps a sweep job well below 1 GB.
CHUNK_VALUES = 10_000_000
# A costly study gets longer chunks, not more jobs than a cluster lets one user queue.
MOST_CHUNKS = 500
# Both norms, their errors, peak_frequency, and the last again in Hz.
VALUES_PER_POINT = 6
# damping_ratio, frequency, and the last again in Hz.
VALUES_PER_MODE = 3


def points(study: Study) -> int:
    """How many dampers the sweep tries, on the string and the chain together."""
    return (study.p.size + study.nodes.size) * study.g.size


def stored_values(study: Study) -> int:
    """How many numbers the sweep stores."""
    return points(study) * (VALUES_PER_POINT + VALUES_PER_MODE * (study.modes or 0))


def sweep_seconds(study: Study) -> float:
    """The time of the whole sweep on one thread."""
    total = seconds(study.model, study.forcing, study.output, study.p.size, study.g.size)
    if study.chain is not None:
        total += seconds(study.chain, study.forcing, study.output, study.nodes.size, study.g.size)
    if study.modes:
        from wavedamp.modal import limits

        total += limits.seconds(points(study), study.modes)
    return total


def default_chunks(study: Study) -> int:
    """The number of chunks. It ignores the machine, so that any machine can finish a run."""
    needed = max(sweep_seconds(study) / CHUNK_SECONDS, stored_values(study) / CHUNK_VALUES)
    return min(math.ceil(needed), MOST_CHUNKS)
