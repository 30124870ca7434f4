"""results/report.html: every study on one page that needs nothing else."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from wavedamp.figures.notation import Notation
from wavedamp.figures.scales import Frame
from wavedamp.report.embedding import embed_grid, embed_picture
from wavedamp.report.study import sections
from wavedamp.store.atomic import write_text
from wavedamp.store.layout import REPORT
from wavedamp.store.storage import read_dataset
from wavedamp.study.study import Study
from wavedamp.version import __version__

# In bytes, for all studies together. With the text, the page stays below 10 MB, and can be mailed.
_PICTURES = 4_000_000
_GRIDS = 2_500_000
_LIBRARIES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "matplotlib", "snakemake")


def write_report(studies: Sequence[Study]) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    versions = {"wavedamp": __version__, "Python": platform.python_version()}
    page = environment.get_template("report.html").render(
        studies=[_content(study, 1 / len(studies)) for study in studies],
        versions=versions | {name: version(name) for name in _LIBRARIES},
    )
    write_text(page, REPORT)


def _content(study: Study, share: float) -> dict[str, Any]:
    files, notation, names = study.files, Notation.of(study), study.captions
    sweeps = {model: read_dataset(path) for model, path in study.sweeps.items()}
    frame = Frame.of(study, notation.g_scale)
    return {
        "name": study.name,
        "sections": sections(study, sweeps),
        "captions": names,
        "pictures": {
            name: embed_picture(files.figure(name, "png"), int(share * _PICTURES / len(names)))
            for name in names
        },
        "grids": {
            model: embed_grid(sweep, model, frame, notation, int(share * _GRIDS / len(sweeps)))
            for model, sweep in sweeps.items()
        },
    }
