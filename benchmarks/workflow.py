"""The whole workflow: its time on two cores, its start, and the memory of its largest job."""

import csv
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.norms import ROUNDS, quad_seconds, seconds

LARGE = [
    f"studies.{study}.{axis}.points=1001" for study in ("uniform", "boundary") for axis in "pg"
]
EXAMPLES = Path(__file__).parents[1] / "examples"


def python(*arguments, **options):
    """The seconds that a new Python takes."""
    command = [sys.executable, *arguments]
    return seconds(subprocess.run, command, check=True, capture_output=True, **options)


def run(*arguments, env=None):
    """The seconds from an empty folder to the report, and the most memory of any job in MB."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "wavedamp", "run", *arguments, "--cores", "2"]
        elapsed = python(*command, cwd=folder, env=env)
        records = (path.read_text().splitlines() for path in Path(folder).glob("logs/**/*.tsv"))
        sizes = [
            row["max_rss"] for lines in records for row in csv.DictReader(lines, delimiter="\t")
        ]
    return elapsed, max(float(size) for size in sizes if size != "NA")


def cpu_seconds():
    """Of all the processes that have been started and have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def whole_runs():
    """Rows on the default config, the examples and a large grid. Each runs twice, to warm up."""
    examples = {
        f"{name} example": [EXAMPLES / f"{name}.yaml"] for name in ("stay-cable", "long-stay")
    }
    for name, arguments in ({"default workflow": []} | examples).items():
        first, before = run(*arguments)[0], cpu_seconds()
        elapsed = min(first, run(*arguments)[0])
        cpu, points = cpu_seconds() - before, elapsed / quad_seconds()
        yield name, f"{elapsed:.0f} s ({cpu:.0f} CPU seconds), or {points:,.0f} quad points"
    yield "largest job at 1001 × 1001", f"{run('--config', *LARGE)[1]:.0f} MB"


def starts():
    """Rows on what compiling adds to the paper's first run, and on the command for one point."""
    with tempfile.TemporaryDirectory() as cache:
        first, warm = (run(env=os.environ | {"NUMBA_CACHE_DIR": cache})[0] for _ in range(2))
    more = first - warm
    yield (
        "first run, beyond a warm one",
        f"{more:.0f} s, or {more / quad_seconds():,.0f} quad points",
    )
    commands = ("-m", "wavedamp", "norms", "-p", "3", "-g", "2"), ("-c", "import numba, xarray")
    rounds = [[python(*command) for command in commands] for _ in range(ROUNDS)]
    ours, peer = map(min, zip(*rounds, strict=True))
    yield "wavedamp norms, one point", f"{ours:.2f} s, or {ours / peer:.2f} × import numba, xarray"
