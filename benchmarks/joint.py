"""Two and four dampers on the paper's string."""

import time

import wavedamp as wd
from benchmarks.norms import quad_seconds

PAPER = wd.String(10, 0.08, 1)
CASES = [("uniform", "h2"), ("uniform", "hinf"), ("boundary", "h2"), ("boundary", "hinf")]
MODES = 5


def joint_optima(counts=(2, 4)):
    """Rows with the processor's seconds on one thread, after compilation."""
    for count in counts:
        for forcing, criterion in [*CASES, (None, "damping")]:
            modes = None if forcing else MODES
            wd.optimize_dampers(PAPER, forcing, criterion, [3, 6], (0.1, 1000), modes=modes)
            start = time.process_time()
            wd.optimize_dampers(
                PAPER, forcing, criterion, [(0, 10)] * count, (0.1, 1000), modes=modes
            )
            spent = time.process_time() - start
            yield (
                f"{count} dampers by {criterion}, {forcing or f'{MODES} modes'}",
                f"{spent:.0f} s, or {spent / quad_seconds():,.0f} quad points",
            )
