"""Where each result lives, from the folder of the run."""

from pathlib import Path

RESULTS = Path("results")
FIGURES = RESULTS / "figures"
REPORT = RESULTS / "report.html"
# What a run needs only while it lasts.
STATE = Path(".snakemake/wavedamp")


class Files:
    """The paths of the results of the study `name`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.folder = RESULTS / name
        self.chunks = self.folder / "chunks"
        self.continuous = self.folder / "continuous.nc"
        self.discrete = self.folder / "discrete.nc"
        self.optimum = self.folder / "optimum.json"
        self.best_viscosity = self.folder / "best-viscosity.nc"
        self.convergence = self.folder / "convergence.json"
        self.design = self.folder / "design.json"
        self.locus = self.folder / "locus.nc"
        self.shapes = self.folder / "shapes.nc"
        self.motion = self.folder / "motion.nc"
        self.several = self.folder / "dampers"
        self.dampers = self.folder / "dampers.nc"

    def joint(self, criterion: str, count: int | str) -> Path:
        return self.several / f"{criterion}-{count}.json"

    def pairs(self, criterion: str) -> Path:
        return self.several / f"{criterion}-map.nc"

    def chunk(self, fingerprint: str) -> Path:
        return self.chunks / f"{fingerprint}.nc"

    def figure(self, name: str, suffix: str) -> Path:
        """`figure("h2", "png")` is results/figures/<study>-h2.png."""
        return FIGURES / f"{self.name}-{name}.{suffix}"


class BridgeFiles:
    """The paths of the results of the bridge `name`."""

    def __init__(self, name: str) -> None:
        self.folder = RESULTS / name
        self.batches = self.folder / "batches"
        self.schedule = self.folder / "schedule.nc"
        self.csv = self.folder / "schedule.csv"
        self.xlsx = self.folder / "schedule.xlsx"
        self.page = self.folder / "report.html"
        self.handed_over = [self.csv, self.xlsx, self.page]

    def batch(self, fingerprint: str) -> Path:
        return self.batches / f"{fingerprint}.nc"
