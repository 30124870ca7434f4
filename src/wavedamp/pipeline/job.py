"""What every script in scripts/ shares: its arguments, its studies, and how it ends."""

import argparse
import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from wavedamp.pipeline import plan, snapshot
from wavedamp.study.build import build_study
from wavedamp.study.layout import Files
from wavedamp.study.study import Study


@dataclass(frozen=True)
class Job:
    """One job's work: a study (all of them for the report) and, for a sweep, a chunk."""

    studies: list[Study]
    chunk: int
    threads: int

    @property
    def study(self) -> Study:
        (study,) = self.studies
        return study

    @property
    def files(self) -> Files:
        return Files(self.study.name)


@contextmanager
def job() -> Iterator[Job]:
    """Run the body as the job that the command line describes, and leave its receipt."""
    parser = argparse.ArgumentParser(description="One job of the workflow; Snakemake starts it.")
    parser.add_argument("--study")
    parser.add_argument("--chunk", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    rule = Path(sys.argv[0]).stem
    # Python would wait for a compiled kernel to return, and then print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A job is short. Searching the libraries' objects for cycles would take a tenth of its time.
    gc.freeze()
    gc.set_threshold(100_000)
    try:
        settings = snapshot.read_snapshot(Path(os.environ[snapshot.VARIABLE]))["studies"]
        names = settings if arguments.study is None else [arguments.study]
        studies = [build_study(name, settings[name]) for name in names]
        step = plan.report_step(studies) if rule == "report" else plan.steps(studies[0]).get(rule)
        yield Job(studies, arguments.chunk, arguments.threads)
        if step is not None:
            step.sign()
        gc.freeze()
    except (ValueError, OSError) as error:
        sys.exit(f"wavedamp: {rule}: {error}")
