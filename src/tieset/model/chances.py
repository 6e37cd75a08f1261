"""Probabilities travel in pairs, because 1 - p loses the digits of a small complement."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

FloatArray = np.ndarray[Any, np.dtype[np.float64]]


class Chances(NamedTuple):
    """The probabilities of working and of being failed, each to full relative precision."""

    up: FloatArray
    down: FloatArray


def complement(probability: float) -> float:
    """1 - p for a number as it was typed: 0.999999999999 gives 1e-12, not 1.0000889e-12."""
    return float(1 - Decimal(repr(float(probability))))
