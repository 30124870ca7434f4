"""A job's time and memory. Snakemake's `benchmark` would measure the stand-in of a forked job."""

import sys
import time
from datetime import timedelta
from pathlib import Path

import psutil

_MB = 2**20


def write_usage(path: Path, seconds: float) -> None:
    """What this process used in a job of `seconds`, in the columns of Snakemake's benchmarks."""
    if sys.platform == "win32":
        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    row = {
        "s": f"{seconds:.2f}",
        "h:m:s": str(timedelta(seconds=int(seconds))),
        "max_rss": f"{peak / _MB:.2f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss", "io_in", "io_out", "mean_load"), "NA"),
        "cpu_time": f"{time.process_time():.2f}",
    }
    path.write_text("\t".join(row) + "\n" + "\t".join(row.values()) + "\n")
