"""Which components of a structure can change places without changing it."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

import numpy as np
from scipy.special import gammaln, xlogy

from tieset.model import Capacity, Dynamic, FloatArray, Gate, Network, Part, Sets, walk


def positions(top: Part) -> dict[Part, Hashable]:
    """Parts with equal positions are interchangeable: they are used alike by the same systems."""
    uses: dict[Part, Counter[Hashable]] = defaultdict(Counter, {top: Counter()})
    for system in walk(top, into=lambda part: not isinstance(part, Dynamic)):
        for part, role in _roles(system):
            uses[part][system, role] += 1
    return {part: frozenset(counts.items()) for part, counts in uses.items()}


def _roles(system: Part) -> Iterator[tuple[Part, Hashable]]:
    match system:
        case Gate():
            yield from ((part, None) for part in system.inputs)
        case Capacity():
            yield from zip(system.inputs, system.capacities, strict=True)
        case Sets():
            yield from ((part, at) for at, members in enumerate(system.sets) for part in members)
        case Network():
            yield from ((via, (*ends, way)) for *ends, via, way in system.links if via)
            yield from ((part, node) for node, part in system.nodes.items())
        case _:
            yield from ((part, at) for at, part in enumerate(system.parts))


def failed_counts(size: int, up: float, down: float) -> FloatArray:
    """The chances that 0, 1, … `size` like units are failed."""
    failed = np.arange(size + 1)
    ways = gammaln(size + 1) - gammaln(failed + 1) - gammaln(size - failed + 1)
    return np.asarray(np.exp(ways + xlogy(failed, down) + xlogy(size - failed, up)))
