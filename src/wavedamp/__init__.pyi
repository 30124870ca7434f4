from .checks import InputWarning as InputWarning
from .engine.dataset import norms as norms
from .engine.limits import AccuracyWarning as AccuracyWarning
from .modal.dataset import modes as modes
from .modal.dataset import poles as poles
from .modal.dataset import real_poles as real_poles
from .modal.shapes import mode_shapes as mode_shapes
from .models.cable import Cable as Cable
from .models.chain import Chain as Chain
from .models.damper import Damper as Damper
from .models.damper import FittedDamper as FittedDamper
from .models.response import displacement as displacement
from .models.response import transfer as transfer
from .models.shapes import Shape as Shape
from .models.string import String as String
from .models.structure import Fitted as Fitted
from .models.structure import Structure as Structure
from .models.structure import Waves as Waves
from .motion.response import respond as respond
from .optimisation.optimum import optimize as optimize
from .optimisation.profile import best_viscosity as best_viscosity
from .optimisation.requirement import Requirement as Requirement
from .optimisation.requirement import requirement as requirement
from .optimisation.result import Minimum as Minimum
from .optimisation.result import Optimum as Optimum
from .optimisation.result import Span as Span

__version__: str
