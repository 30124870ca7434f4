"""Settings that let the libraries work on a cluster. They must precede the libraries' import."""

import os
from pathlib import Path


def prepare_environment(folder: Path) -> None:
    """Set the variables that this process and its jobs need, for a run in `folder`."""
    # Many parallel file systems cannot lock, and no result is ever open to two writers.
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"
    # A job has no display, and a notebook's backend may not be installed here.
    os.environ["MPLBACKEND"] = "agg"
    cache = folder.resolve() / ".snakemake" / "cache"
    if not _writable(os.environ.get("XDG_CACHE_HOME") or "~/.cache"):
        os.environ["XDG_CACHE_HOME"] = str(cache)
    if not _writable(os.environ.get("XDG_CONFIG_HOME") or "~/.config"):
        os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))


def _writable(name: str) -> bool:
    """Whether the folder can be written to, or made."""
    path = Path(os.path.expanduser(name)).absolute()
    nearest = next(folder for folder in (path, *path.parents) if os.path.exists(folder))
    return nearest.is_dir() and os.access(nearest, os.W_OK)
