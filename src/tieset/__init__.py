"""Tieset: exact system reliability, from test data to what to improve.

The names below are the whole public API. Each is imported on first use, so type checkers and
editors read `__init__.pyi`.
"""

from importlib import import_module

__version__ = "0.1.0"

_MODULES = {
    "errors": "BudgetError InputError TiesetError TiesetWarning",
    "budget": "Budget",
    "model": """CommonCause Component Environment Exponential Lognormal Model Normal Parameter
        PeriodicTest Uncertain Weibull""",
    "model.builders": """and_ at_least capacity cut_sets dependent link markov network not_ or_
        parallel series standby tie_sets vote xor""",
    "loading": "load save",
    "formats.graphs": "from_networkx",
    "analysis.analyze": "analyze",
    "analysis.compiled": "compile",
    "analysis.curves": "curves",
    "life.fitting": "fit",
    "methods.explain": "explain",
    "design.allocation": "allocate",
    "design.improvement": "improve",
    "design.optimization": "optimize",
    "design.assembly": "assemble",
    "sampling.uncertainty": "uncertainty",
    "sampling.sweep": "sweep",
    "sampling.simulation": "simulate",
    "library.store": "Library",
    "views.draw": "draw",
    "views.report": "report",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> object:
    if name not in _HOME:
        raise AttributeError(f"module 'tieset' has no attribute {name!r}")
    return getattr(import_module(f"tieset.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
