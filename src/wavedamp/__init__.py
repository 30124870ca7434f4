"""Where on a vibrating string one damper should go, and how viscous it should be.

Each name loads its module on first use, so `import wavedamp` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wavedamp.version import __version__ as __version__

if TYPE_CHECKING:
    from wavedamp.engine.dataset import norms as norms
    from wavedamp.engine.limits import AccuracyWarning as AccuracyWarning
    from wavedamp.modal.dataset import modes as modes
    from wavedamp.modal.roots import poles as poles
    from wavedamp.modal.roots import real_poles as real_poles
    from wavedamp.models.cable import Cable as Cable
    from wavedamp.models.chain import Chain as Chain
    from wavedamp.models.response import displacement as displacement
    from wavedamp.models.response import transfer as transfer
    from wavedamp.models.string import String as String
    from wavedamp.motion.response import respond as respond
    from wavedamp.optimisation.optimum import optimize as optimize
    from wavedamp.optimisation.profile import best_viscosity as best_viscosity
    from wavedamp.optimisation.requirement import requirement as requirement
    from wavedamp.optimisation.result import Optimum as Optimum

_HOMES = {
    "AccuracyWarning": "engine.limits",
    "Cable": "models.cable",
    "Chain": "models.chain",
    "Optimum": "optimisation.result",
    "String": "models.string",
    "best_viscosity": "optimisation.profile",
    "displacement": "models.response",
    "modes": "modal.dataset",
    "norms": "engine.dataset",
    "optimize": "optimisation.optimum",
    "poles": "modal.roots",
    "real_poles": "modal.roots",
    "requirement": "optimisation.requirement",
    "respond": "motion.response",
    "transfer": "models.response",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'wavedamp' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"wavedamp.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
