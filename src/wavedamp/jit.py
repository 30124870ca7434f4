"""Compiling with Numba, and a cache that is safe on a cluster.

Numba's own cache notices a change only in the file of the function that it stores, not in the
files of those it calls, and it raises when it cannot read or write. So the cache lives in a folder
named after all the kernels' sources and the processor, and is given up when it fails.

With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, some hundred times slower.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding, ir
from numba.extending import intrinsic, typeof_impl

from wavedamp.progress import waiting

Function = TypeVar("Function", bound=Callable[..., Any])

# No arithmetic on the zero imaginary part of a real factor; kernels never see NaN. The compiler may
# neither reorder nor fuse: it would do so differently in fresh and in cached code, and the last
# bits of a result would depend on which job had compiled.
_OPTIONS: dict[str, Any] = {"fastmath": {"nsz", "nnan"}, "nogil": True, "error_model": "numpy"}
# Leaving out the entry points that nothing calls saves a quarter of the compilation. Numba does not
# document these two options, so a release later than the last one tested goes without them.
_LEAN = numba.version_info.short <= (0, 68)
_OPTIONS |= {"no_cfunc_wrapper": True} if _LEAN else {}
_INNER = _OPTIONS | ({"no_cpython_wrapper": True} if _LEAN else {})
_COMPILING = "Compiling, which only the first run needs"


@cache
def _cache_folder() -> Path:
    digest = hashlib.sha256(binding.get_host_cpu_name().encode())
    digest.update(f"{binding.get_host_cpu_features().flatten()} {numba.__version__}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        # The kernels, and the tuples that they take.
        if b"wavedamp.jit" in (source := path.read_bytes()) or b"NamedTuple" in source:
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(numba.config.CACHE_DIR or home, "wavedamp", digest.hexdigest()[:16])


def _with_cache(function: Callable[..., Any]) -> Any:
    """A dispatcher that caches in the kernels' folder; None if that cannot be written to."""
    folder = _cache_folder()
    chosen, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError):
        return None
    finally:
        numba.config.CACHE_DIR = chosen
    # Numba falls back on other folders, where it would not notice a change in another file.
    return dispatcher if Path(dispatcher.stats.cache_path).is_relative_to(folder) else None


class _Kernel:
    """A compiled function. A full disk or a damaged file costs a compilation, and not the run."""

    # Shared, since a kernel that is being compiled loads and saves the kernels that it calls.
    caching = True

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function, self._cached = function, _with_cache(function)
        self._called = False

    @cached_property
    def _uncached(self) -> Any:
        return numba.njit(**_OPTIONS)(self._function)

    @property
    def dispatcher(self) -> Any:
        return self._cached if _Kernel.caching and self._cached else self._uncached

    def __call__(self, *arguments: Any) -> Any:
        dispatcher = self.dispatcher
        if not self._called:
            self._called = True
            with waiting(_COMPILING, once=lambda: bool(dispatcher.stats.cache_misses)):
                return self(*arguments)
        try:
            return dispatcher(*arguments)
        except (numba.NumbaError, MemoryError):
            raise
        except Exception as error:  # Unpickling a damaged file can raise anything.
            types = tuple(map(numba.typeof, arguments))
            ran = types in dispatcher.signatures and not isinstance(error, OSError)
            if ran or dispatcher is not self._cached:
                raise
        try:
            for path in _cache_folder().rglob("*.nb[ic]"):
                with contextlib.suppress(FileNotFoundError):
                    path.unlink()
            dispatcher.compile(types)
        except OSError:
            _Kernel.caching = False
        return self.dispatcher(*arguments)


@typeof_impl.register(_Kernel)  # type: ignore[untyped-decorator]
def _type_of_kernel(value: _Kernel, context: Any) -> Any:
    """Lets compiled code call a kernel."""
    return numba.typeof(value.dispatcher)


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function with the arithmetic of compiled code, where 1/0 is ∞ and not an error."""

    def as_numpy(value: Any) -> Any:
        if isinstance(value, tuple) and hasattr(value, "_make"):
            return value._make(map(as_numpy, value))
        return np.asarray(value)[()] if isinstance(value, float | complex) else value

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(as_numpy, arguments))

    return call


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it where that is possible."""
    return cast(Function, (_interpreted if numba.config.DISABLE_JIT else _Kernel)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a function into the loops that call it, so that they can be vectorised."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def _fused(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), values
        )

    return numba.float64(numba.float64, numba.float64, numba.float64), generate


def _unfused(a: float, b: float, c: float) -> float:
    return np.float64(a) * b + c


# fused(a, b, c) is a b + c: in one instruction, on every processor that has one.
fused: Callable[[float, float, float], float] = (
    _unfused if numba.config.DISABLE_JIT else intrinsic(_fused)
)
