"""The whole workflow: its time on two cores, and the memory of its largest job."""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.norms import quad_seconds, seconds

LARGE = [
    f"studies.{study}.{axis}.points=1001" for study in ("uniform", "boundary") for axis in "pg"
]
EXAMPLE = Path(__file__).parents[1] / "examples" / "stay-cable.yaml"


def run(*arguments):
    """The seconds from an empty folder to the report, and the most memory of any job in MB."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "wavedamp", "run", *arguments, "--cores", "2"]
        elapsed = seconds(subprocess.run, command, cwd=folder, check=True, capture_output=True)
        records = (path.read_text().splitlines() for path in Path(folder).glob("logs/**/*.tsv"))
        sizes = [
            row["max_rss"] for lines in records for row in csv.DictReader(lines, delimiter="\t")
        ]
    return elapsed, max(float(size) for size in sizes if size != "NA")


def whole_runs():
    """Rows on the default config, the example and a large grid. Each runs twice, to warm up."""
    for name, arguments in (("default workflow", []), ("stay-cable example", [EXAMPLE])):
        elapsed = min(run(*arguments)[0] for _ in range(2))
        yield name, f"{elapsed:.0f} s, or {elapsed / quad_seconds():,.0f} quad points"
    yield "largest job at 1001 × 1001", f"{run('--config', *LARGE)[1]:.0f} MB"
