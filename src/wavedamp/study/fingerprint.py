"""Fingerprints: short hashes of the settings and the code that a result depends on."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from wavedamp.study.packaged import PACKAGE
from wavedamp.study.study import Study

# 64 bits: two different runs never share one by chance.
_LENGTH = 16

# The parts of the package that cannot change a stage's numbers. A new file counts until it is
# listed here, so forgetting one costs time and never correctness.
_WIRING = ("bundle", "cli", "pipeline")
_PRESENTATION = (*_WIRING, "figures", "report", "study/drawing.py")
_ANSWERS = ("study/answers.py", "study/design.py", "study/motion.py", "study/paper.py")
_NOT_USED_BY = {
    "sweep": (*_PRESENTATION, "optimisation", "motion", *_ANSWERS),
    "answers": _PRESENTATION,
    "figures": _WIRING,
}


def digest(*parts: object) -> str:
    """The fingerprint of plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:_LENGTH]


def file_digest(path: Path) -> str:
    """The fingerprint of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_LENGTH]


@cache
def code(stage: str) -> str:
    """The fingerprint of the package's code that the sweep, the answers or the figures run."""
    skipped = [PACKAGE / name for name in _NOT_USED_BY[stage]]
    sources = sorted([*PACKAGE.rglob("*.py"), *PACKAGE.glob("report/templates/*")])
    return digest(
        {
            path.relative_to(PACKAGE).as_posix(): file_digest(path)
            for path in sources
            if not any(path.is_relative_to(part) for part in skipped)
        }
    )


def definition(study: Study) -> dict[str, Any]:
    """The keys, other than p and g, that decide the values of the sweep."""
    keys = {
        **{kind: study.settings.get(kind) for kind in ("string", "cable")},
        "forcing": study.forcing.spec,
        "output": study.output.spec,
        "intervals": None if study.chain is None else study.chain.intervals,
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
