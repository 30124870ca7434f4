"""Where each result lives."""

from dataclasses import dataclass
from pathlib import Path

RESULTS = Path("results")
FIGURES = "figures"
REPORT = "report.html"
# The netCDF group of a chunk that holds the chain's norms.
DISCRETE_GROUP = "discrete"


@dataclass(frozen=True)
class Files:
    """The paths of the results of the study `name`, below the results folder `root`."""

    name: str
    root: Path = RESULTS

    @property
    def folder(self) -> Path:
        return self.root / self.name

    @property
    def continuous(self) -> Path:
        return self.folder / "continuous.nc"

    @property
    def discrete(self) -> Path:
        return self.folder / "discrete.nc"

    @property
    def optimum(self) -> Path:
        return self.folder / "optimum.json"

    @property
    def best_viscosity(self) -> Path:
        return self.folder / "best-viscosity.nc"

    @property
    def convergence(self) -> Path:
        return self.folder / "convergence.json"

    @property
    def design(self) -> Path:
        return self.folder / "design.json"

    @property
    def locus(self) -> Path:
        return self.folder / "locus.nc"

    @property
    def motion(self) -> Path:
        return self.folder / "motion.nc"

    @property
    def chunks(self) -> Path:
        return self.folder / "chunks"

    def chunk(self, fingerprint: str) -> Path:
        return self.chunks / f"{fingerprint}.nc"

    def figure(self, name: str, suffix: str) -> Path:
        """`figure("h2", "png")` is figures/<study>-h2.png."""
        return self.root / FIGURES / f"{self.name}-{name}.{suffix}"
