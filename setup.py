"""Compiles the kernels. Each is optional: without a C compiler it runs interpreted."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = bool(os.environ.get("TIESET_CHECKED"))  # bounds checks, for testing the kernels
# Fused multiply-add would make compiled and interpreted answers differ in the last digit.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]

sources = sorted(Path("src/tieset/kernels").glob(os.environ.get("TIESET_KERNEL", "[!_]*") + ".py"))
kernels = cythonize(
    [
        Extension(f"tieset.kernels.{path.stem}", [path.as_posix()], extra_compile_args=FLAGS)
        for path in sources
    ],
    build_dir="build/checked" if CHECKED else "build/cython",
    quiet=True,
    compiler_directives={
        "language_level": 3,
        "boundscheck": CHECKED,
        "initializedcheck": CHECKED,
        "wraparound": False,
        "cdivision": True,
        "show_performance_hints": not CHECKED,
    },
)
for kernel in kernels:
    kernel.optional = True  # cythonize drops this flag from the extensions it is given

setup(ext_modules=kernels, options={"build_ext": {"parallel": os.cpu_count()}})
