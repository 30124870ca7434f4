"""results/report.html: every study on one page that needs nothing else."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from wavedamp.figures.names import figure_names
from wavedamp.figures.notation import Notation
from wavedamp.figures.scales import Frame
from wavedamp.report.embedding import embed_grid, embed_picture
from wavedamp.report.study import sections
from wavedamp.study.atomic import write_text
from wavedamp.study.layout import REPORT, Files
from wavedamp.study.storage import read_dataset
from wavedamp.study.study import Study
from wavedamp.version import __version__

# In bytes, for all studies together. With the text, the page stays below 10 MB, and can be mailed.
_PICTURES = 4_000_000
_GRIDS = 2_500_000
_LIBRARIES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "matplotlib", "snakemake")


def write_report(studies: Sequence[Study], root: Path) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    versions = {"wavedamp": __version__, "Python": platform.python_version()}
    page = environment.get_template("report.html").render(
        studies=[_content(study, root, 1 / len(studies)) for study in studies],
        versions=versions | {name: version(name) for name in _LIBRARIES},
    )
    write_text(page, root / REPORT)


def _content(study: Study, root: Path, share: float) -> dict[str, Any]:
    files, notation, names = Files(study.name, root), Notation.of(study), figure_names(study)
    sweeps = {"continuous": read_dataset(files.continuous)}
    if study.chain is not None:
        sweeps["discrete"] = read_dataset(files.discrete)
    frame = Frame.of(study, notation.g_scale)
    return {
        "name": study.name,
        "sections": sections(study, files, sweeps),
        "pictures": {
            name: embed_picture(files.figure(name, "png"), int(share * _PICTURES / len(names)))
            for name in names
        },
        "grids": {
            model: embed_grid(sweep, model, frame, notation, int(share * _GRIDS / len(sweeps)))
            for model, sweep in sweeps.items()
        },
    }
