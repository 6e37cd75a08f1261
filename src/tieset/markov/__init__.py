"""Markov chains: written by hand, generated from blocks and systems, and solved.

Once imported, this package takes the name `tieset.markov`, so calling it calls that builder.
"""

import sys
from types import ModuleType

from tieset.model.builders import markov


class _CallablePackage(ModuleType):
    __call__ = staticmethod(markov)


sys.modules[__name__].__class__ = _CallablePackage
