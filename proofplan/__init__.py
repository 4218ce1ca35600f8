"""Plans the proof tests of a whole site. The public names are listed in `__init__.pyi`."""

import lazy_loader

from proofplan.shadowing import refuse_shadowed_packages

refuse_shadowed_packages()

# Loading names on first use keeps `proofplan --help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
