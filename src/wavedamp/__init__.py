"""Where on a vibrating string or cable a damper should go, and how viscous it should be.

`__init__.pyi` lists the names. Each loads its module on first use, so the import costs nothing.
"""

import lazy_loader

from wavedamp.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
