"""Whether the compiler has vectorised the inner loops."""

import re

import wavedamp as wd
from wavedamp.engine import bands, peaks, rays, search
from wavedamp.models import waves

_PACKED = re.compile(
    r"= (?:tail call .*@llvm\.fmuladd\.v\d+f64|f(?:mul|div) .*<(?:vscale x )?\d+ x double>)"
)


def vectorised():
    """A row for each hot loop. They are compiled afresh, since cached code has no listing."""
    for kernel in (bands.integrate, peaks.scan, search.search):
        kernel._cache.disable()
    wd.norms(wd.String(1, 1, 1), "boundary", [0.3], [1])
    for loop in (
        waves._cross,
        rays.tabulate_rays,
        bands._add_alone,
        bands._add_against,
        peaks._heights,
    ):
        count = len(_PACKED.findall(loop.inspect_llvm(loop.signatures[0])))
        yield f"vector instructions in {loop.__name__}", str(count)
