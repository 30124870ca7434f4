"""Compiling with Numba, and a cache that is safe on a cluster.

Numba's own cache notices a change only in the file of the function that it stores, not in the
files of those it calls, and it raises at import when it finds no folder to write to. So the cache
lives in a folder named after all the kernels' sources and the processor, and is optional.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding, ir
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# No arithmetic on the zero imaginary part of a real factor; kernels never see NaN. The compiler may
# neither reorder nor fuse: it would do so differently in fresh and in cached code, and the last
# bits of a result would depend on which job had compiled.
_FLAGS = {"nsz", "nnan"}
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A full disk or a damaged file costs a compilation, and not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


@cache
def _cache_folder() -> str:
    digest = hashlib.sha256(binding.get_host_cpu_name().encode())
    digest.update(f"{binding.get_host_cpu_features().flatten()} {numba.__version__}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        # The kernels, and the tuples that they take.
        if b"wavedamp.jit" in (source := path.read_bytes()) or b"NamedTuple" in source:
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(numba.config.CACHE_DIR or home, "wavedamp", digest.hexdigest()[:16])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it where that is possible."""
    compiled = numba.njit(fastmath=_FLAGS, **_OPTIONS)(function)
    chosen, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()
    try:
        os.makedirs(_cache_folder(), exist_ok=True)
        if os.access(_cache_folder(), os.W_OK):
            compiled._cache = _OptionalCache(function)
    except (OSError, RuntimeError):
        pass
    finally:
        numba.config.CACHE_DIR = chosen
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(fastmath=_FLAGS, **_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a function into the loops that call it, so that they can be vectorised."""
    return cast(Function, numba.njit(fastmath=_FLAGS, forceinline=True, **_INNER)(function))


def _fused(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), values
        )

    return numba.float64(numba.float64, numba.float64, numba.float64), generate


# fused(a, b, c) is a b + c: in one instruction, on every processor that has one.
fused: Callable[[float, float, float], float] = intrinsic(_fused)
