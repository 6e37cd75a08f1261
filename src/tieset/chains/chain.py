"""A continuous-time Markov chain as sparse matrices."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from tieset.model import Exponential, FloatArray, Lifetime, Markov, Weibull

Mask = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
Matrix = Any  # a SciPy array in compressed columns: from the row's state to the column's


@dataclass(frozen=True, eq=False)
class Chain:
    """The rate of a transition is its entry in `rates`, plus multiples of lifetimes' hazards."""

    rates: Matrix
    initial: FloatArray
    down: Mask
    hazards: Mapping[Lifetime, Matrix] = field(default_factory=dict)
    labels: Mapping[str, list[int]] = field(default_factory=dict)  # named states and groups

    def __len__(self) -> int:
        return len(self.initial)

    @cached_property
    def exits(self) -> FloatArray:
        """The constant rate at which each state is left."""
        return np.asarray(self.rates @ np.ones(len(self)))

    @cached_property
    def graph(self) -> Matrix:
        """Has an entry wherever a transition can happen."""
        return sum(self.hazards.values(), self.rates)

    @cached_property
    def classes(self) -> np.ndarray:
        """For each state, the number of its class of states that lead to one another."""
        return np.asarray(csgraph.connected_components(self.graph.T, connection="strong")[1])

    @cached_property
    def recurrent(self) -> Mask:
        """The states of the classes that are never left."""
        closed = np.ones(self.classes.max() + 1, bool)
        if len(closed) > 1:
            sources = self.classes[self.graph.indices]
            closed[sources[sources != np.repeat(self.classes, np.diff(self.graph.indptr))]] = False
        return np.asarray(closed[self.classes])

    def crossings(self, rates: Matrix) -> FloatArray:
        """Two rows: each state's rate of going down, and of coming up."""
        up = ~self.down
        return np.stack([(rates @ self.down) * up, (rates @ up) * self.down])

    def stopped(self) -> "Chain":
        """The chain that stays in the first down state it meets."""

        def from_up(rates: Matrix) -> Matrix:
            rates = rates.copy()
            rates.data[self.down[rates.indices]] = 0.0
            rates.eliminate_zeros()
            return rates

        hazards = {life: from_up(weights) for life, weights in self.hazards.items()}
        return replace(self, rates=from_up(self.rates), hazards=hazards).trimmed()

    def trimmed(self) -> "Chain":
        """Without the states that are never reached. Solvers count on that."""
        starts = np.flatnonzero(self.initial)
        steps = csgraph.dijkstra(self.graph, indices=starts, unweighted=True, min_only=True)
        # The nearest come first, which keeps the matrix in a narrow band.
        kept = np.argsort(steps, kind="stable")[: np.isfinite(steps).sum()]
        numbers = np.full(len(self), -1)
        numbers[kept] = np.arange(len(kept))
        hazards = {life: among(weights, kept) for life, weights in self.hazards.items()}
        return Chain(
            among(self.rates, kept),
            self.initial[kept],
            self.down[kept],
            {life: weights for life, weights in hazards.items() if weights.nnz},
            {
                name: [number for number in numbers[states].tolist() if number >= 0]
                for name, states in self.labels.items()
            },
        )


def among(rates: Matrix, states: np.ndarray) -> Matrix:
    """The transitions between some states, renumbered in their order."""
    return rates[:, states][states]


def matrix(size: int, sources: Any = (), targets: Any = (), rates: Any = ()) -> Matrix:
    """Transitions between the same two states add up."""
    places = np.asarray(sources, np.int32), np.asarray(targets, np.int32)
    built = sparse.csc_array((np.asarray(rates, float), places), shape=(size, size))
    built.eliminate_zeros()
    return built


def constant_rate(life: Lifetime) -> float | None:
    """The hazard of a lifetime without memory; None for any other."""
    if isinstance(life, Weibull) and life.shape == 1 and life.location == 0:
        return 1 / life.scale
    return float(life.rate) if isinstance(life, Exponential) else None


def listed_chain(
    moves: list[tuple[int, int, float | Lifetime, float]], initial: FloatArray, down: Mask
) -> Chain:
    """A chain from (source, target, rate or lifetime, multiple) entries."""
    entries: dict[Lifetime | None, list[tuple[int, int, float]]] = {None: []}
    for source, target, rate, multiple in moves:
        constant = constant_rate(rate) if isinstance(rate, Lifetime) else rate
        if constant is not None:
            entries[None].append((source, target, multiple * constant))
        elif isinstance(rate, Lifetime):
            entries.setdefault(rate, []).append((source, target, multiple))
    built = {life: matrix(len(down), *zip(*each, strict=True)) for life, each in entries.items()}
    hazards = {life: weights for life, weights in built.items() if life is not None}
    return Chain(built[None], initial, down, hazards)


def written_chain(block: Markov) -> Chain:
    numbers = {state: number for number, state in enumerate(block.states)}
    initial = np.array([block.initial_chances.get(state, 0.0) for state in numbers], float)
    down = np.zeros(len(numbers), bool)
    down[[numbers[state] for state in block.down]] = True
    moves = [(numbers[start], numbers[end], rate, 1.0) for start, end, rate in block.transitions]
    labels = {state: [number] for state, number in numbers.items()}
    for group, members in block.groups.items():
        name = f"{group} (group)" if group in numbers else group
        labels[name] = sorted({numbers[state] for state in members})
    return replace(listed_chain(moves, initial / initial.sum(), down), labels=labels).trimmed()
