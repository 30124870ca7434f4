"""Fingerprints: short hashes of the settings and the code that a result depends on."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from wavedamp.packaged import PACKAGE, SCRIPTS
from wavedamp.study.study import Study

# 64 bits: two different runs never share one by chance.
_LENGTH = 16

# The code that cannot change a step's results. A new file counts until it is listed here, so
# forgetting one costs time and never correctness.
_WIRING = ("bundle", "cli", "pipeline")
_PRESENTATION = (*_WIRING, "figures", "report", "study/figures.py")
_DESIGN = ("assessment", "design", "locus", "sensitivity", "sizing")
_ANSWERS = [f"compute/{name}.py" for name in ("answers", "curves", "motion", "several", *_DESIGN)]
_BRIDGES = ("bridge", "table", "compute/bridge.py", "config/bridges.py", "study/bridge.py")
_NOT_USED_BY = {
    "sweep": (*_PRESENTATION, *_ANSWERS, "optimisation", "motion", "study/paper.py", *_BRIDGES),
    "figures": _WIRING,
    "report": _WIRING,
    "handover": _WIRING,
}


def digest(*parts: object) -> str:
    """The fingerprint of plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:_LENGTH]


def file_digest(path: Path) -> str:
    """The fingerprint of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_LENGTH]


@cache
def code(step: str) -> str:
    """The fingerprint of the code that a step runs: its script, and its part of the package."""
    skipped = tuple(f"{name}/" for name in _NOT_USED_BY.get(step, _PRESENTATION))
    sources = {name: own for name, own in _sources().items() if not f"{name}/".startswith(skipped)}
    scripts = [step, "merge"] if step == "sweep" else [step]
    return digest(sources, [file_digest(SCRIPTS / f"{name}.py") for name in scripts])


@cache
def _sources() -> dict[str, str]:
    patterns = ("**/*.py", "figures/*.mplstyle", "report/templates/*")
    paths = (path for pattern in patterns for path in PACKAGE.glob(pattern))
    return {path.relative_to(PACKAGE).as_posix(): file_digest(path) for path in paths}


def definition(study: Study) -> dict[str, Any]:
    """The keys, other than p and g, that decide the values of the sweep."""
    keys = {
        **{kind: study.settings.get(kind) for kind in ("string", "cable")},
        **{kind: study.settings.get(kind) or None for kind in ("damper", "fitted")},
        "forcing": study.forcing.spec,
        "output": study.output.spec,
        "intervals": study.intervals,
        "rtol": study.rtol,
        "modes": study.modes,
    }
    return {key: value for key, value in keys.items() if value is not None}


@cache
def settings(study: Study) -> str:
    """The fingerprint of what the sweep computes."""
    return digest(definition(study), study.p.tolist(), study.g.tolist())


def merged(study: Study) -> str:
    """The fingerprint of the merged results: the settings, a hyphen, and the code."""
    return f"{settings(study)}-{code('sweep')}"


def chunk(study: Study, index: int) -> str:
    """The fingerprint of one chunk, which is also the stem of its file name."""
    return f"{digest(merged(study), study.chunks)}-{index:04d}"
