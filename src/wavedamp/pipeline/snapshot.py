"""The validated config as a file, so that editing the user's own does not disturb a run."""

import json
from pathlib import Path
from typing import Any

from wavedamp.study.atomic import write_text
from wavedamp.study.fingerprint import digest

# The variable that tells a job where the snapshot is.
VARIABLE = "WAVEDAMP_SNAPSHOT"


def write_snapshot(data: dict[str, Any], folder: Path) -> Path:
    """Store the config of a run in `folder`, under a name that its content decides."""
    text = json.dumps(data, ensure_ascii=False)
    path = folder.resolve() / ".snakemake" / "configs" / f"{digest(text)}.json"
    write_text(text, path)
    return path


def read_snapshot(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes()))
