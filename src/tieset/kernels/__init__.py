"""The hot loops, on integers and buffers only: Cython in pure Python mode.

They are compiled at install where there is a C compiler, and otherwise run interpreted with the
same answers. TIESET_INTERPRETED=1 ignores the compiled ones.
"""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES, FileFinder, SourceFileLoader
from pathlib import Path

from tieset.errors import warn

_FORCED_INTERPRETED = bool(os.environ.get("TIESET_INTERPRETED"))
if _FORCED_INTERPRETED:
    sys.path_importer_cache[__path__[0]] = FileFinder(__path__[0], (SourceFileLoader, [".py"]))


def is_compiled() -> bool:
    return not _FORCED_INTERPRETED and all(
        any(source.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES)
        for source in Path(__path__[0]).glob("[!_]*.py")
    )


def warn_if_interpreted() -> None:
    """Solvers call this when a job turns out to be large."""
    if not is_compiled():
        warn(
            "this is a large job and the kernels are not compiled, so it runs many times slower. "
            "Install a C compiler, then reinstall Tieset."
        )
