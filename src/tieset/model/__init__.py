"""The frozen description of a system. It is checked when it is built, and trusted after."""

from tieset.model.chances import Chances, FloatArray
from tieset.model.common_cause import CommonCause
from tieset.model.component import Component, Mode, PeriodicTest
from tieset.model.dynamic import Dependent, Dynamic, Environment, Markov, Standby, Transition
from tieset.model.expressions import Expression, Operation, Parameter, Uncertain
from tieset.model.lifetimes import Exponential, Lifetime, Lognormal, Normal, Weibull
from tieset.model.model import Model, as_model
from tieset.model.network import Link, Network
from tieset.model.part import Origin, Part, System, substitute, walk
from tieset.model.systems import Capacity, Constant, Gate, Sets, negates

__all__ = [
    "Capacity",
    "Chances",
    "CommonCause",
    "Component",
    "Constant",
    "Dependent",
    "Dynamic",
    "Environment",
    "Exponential",
    "Expression",
    "FloatArray",
    "Gate",
    "Lifetime",
    "Link",
    "Lognormal",
    "Markov",
    "Mode",
    "Model",
    "Network",
    "Normal",
    "Operation",
    "Origin",
    "Parameter",
    "Part",
    "PeriodicTest",
    "Sets",
    "Standby",
    "System",
    "Transition",
    "Uncertain",
    "Weibull",
    "as_model",
    "negates",
    "substitute",
    "walk",
]
