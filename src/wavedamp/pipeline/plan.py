"""What each step of the workflow reads and writes, and which stored results are out of date.

Snakemake's own records live in .snakemake/, which users delete and do not copy. So each result
is tied to the fingerprint of what made it: a sweep file holds it as an attribute, and every later
step leaves a receipt beside its outputs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from wavedamp.figures.names import NAMES, TABLES, figure_names
from wavedamp.study import fingerprint
from wavedamp.study.atomic import UNFINISHED, write_text
from wavedamp.study.fingerprint import code, digest, file_digest
from wavedamp.study.layout import REPORT, RESULTS, Files
from wavedamp.study.storage import read_attributes
from wavedamp.study.study import Study

_FORMATS = ("png", "pdf")


@dataclass(frozen=True)
class Step:
    """A job after the sweep."""

    inputs: list[Path]
    outputs: list[Path]
    fingerprint: str
    receipt: Path

    def sign(self) -> None:
        """Record that the outputs, as they are now, were made with this fingerprint."""
        write_text(self._signature(), self.receipt)

    def is_current(self) -> bool:
        try:
            return self.receipt.read_bytes() == self._signature().encode()
        except OSError:
            return False

    def _signature(self) -> str:
        return digest(self.fingerprint, [file_digest(path) for path in self.outputs])


def chunk_files(study: Study) -> list[Path]:
    return [Files(study.name).chunk(fingerprint.chunk(study, i)) for i in range(study.chunks)]


def merged_files(study: Study) -> list[Path]:
    files = Files(study.name)
    return [files.continuous] if study.chain is None else [files.continuous, files.discrete]


def table_files(name: str) -> list[Path]:
    return [Files(name).figure(table, "txt") for table in TABLES]


@cache
def steps(study: Study) -> dict[str, Step]:
    """The study's steps after the sweep, by the name of their rule."""
    files = Files(study.name)
    plan: dict[str, Step] = {}

    def add(rule: str, after: list[str], outputs: list[Path], *depends_on: object) -> None:
        earlier = [plan[name] for name in after]
        inputs = [path for step in earlier for path in step.outputs]
        plan[rule] = Step(
            merged_files(study) + inputs if rule == "figures" else inputs,
            outputs,
            digest([step.fingerprint for step in earlier], depends_on),
            files.folder / f".made-{rule}",
        )

    answers = (fingerprint.settings(study), code("answers"))
    add("optimum", [], [files.optimum, files.best_viscosity], answers)
    if study.convergence:
        add("convergence", ["optimum"], [files.convergence], study.convergence)
    if study.modes:
        add("design", ["optimum"], [files.design, files.locus], study.required_damping_ratio)
    if study.motion is not None:
        add("motion", ["optimum"], [files.motion], study.motion)
    add("curves", ["optimum"], table_files(study.name), repr(study.figures), code("figures"))
    drawn = [files.figure(name, suffix) for name in figure_names(study) for suffix in _FORMATS]
    add("figures", list(plan), drawn, fingerprint.merged(study))
    return plan


def report_step(studies: Sequence[Study]) -> Step:
    figures = [steps(study)["figures"] for study in studies]
    return Step(
        [path for step in figures for path in step.inputs + step.outputs],
        [RESULTS / REPORT],
        digest([step.fingerprint for step in figures], [study.settings for study in studies]),
        RESULTS / ".made-report",
    )


def stale_sweep(study: Study) -> Iterator[Path]:
    """The chunks and merged files that exist but are damaged, foreign or from other settings."""
    expected = {path: path.stem for path in chunk_files(study)}
    expected |= dict.fromkeys(merged_files(study), fingerprint.merged(study))
    for path, stamp in expected.items():
        try:
            if path.exists() and read_attributes(path).get("fingerprint") != stamp:
                yield path
        except ValueError:
            yield path


def leftovers(study: Study) -> set[Path]:
    """Files of killed jobs, and results of an earlier config that this one does not ask for."""
    files = Files(study.name)
    possible = {files.discrete, files.convergence, files.design, files.locus, files.motion}
    possible |= {files.figure(name, suffix) for name in NAMES for suffix in _FORMATS}
    figures = steps(study)["figures"]
    folders = {RESULTS, files.folder, files.chunks, figures.outputs[0].parent}
    unfinished = {path for folder in folders for path in folder.glob(UNFINISHED)}
    return unfinished | (possible - {*figures.inputs, *figures.outputs})
