"""The order in which to multiply tables and sum out their variables, and what to condition on."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from tieset.budget import current_budget
from tieset.kernels.tensors import anneal

WIDEST = 62  # variables in one product, while searching
_DOING = "ordering the variable elimination"
_BATCH = 200_000


class Schedule:
    """A binary tree of products. Its first nodes are the given tables."""

    def __init__(self, children: list[tuple[int, int]], legs: list[frozenset[int]]) -> None:
        self.tables, self.root = len(legs) - len(children), len(legs) - 1
        self.conditioned: list[int] = []
        self._children = np.array([(-1, -1)] * self.tables + children, np.int32)
        self._sizes = np.array([len(each) for each in legs], np.int32)
        self._legs = np.zeros((len(legs) + 1, WIDEST), np.int32)
        for node, each in enumerate(legs):
            self._legs[node, : len(each)] = sorted(each)
        self._seed = 0

    def legs(self, node: int) -> set[int]:
        """The variables that a node's table keeps."""
        return set(self._legs[node, : self._sizes[node]].tolist())

    def products(self) -> Iterator[tuple[int, int, int]]:
        """Each with its two factors, after theirs. The larger is made first, to save memory."""
        children, stack = self._children.tolist(), [self.root]
        while stack:
            node = stack.pop()
            if node < 0:
                yield ~node, children[~node][0], children[~node][1]
            elif node >= self.tables:
                stack += [~node, *sorted(children[node], key=self._sizes.__getitem__)]

    @property
    def width(self) -> int:
        return int(self._sizes.max())

    @property
    def cost(self) -> float:
        """Multiplications."""
        return float(np.exp2(self._spans()[self.tables :]).sum() * 2 ** len(self.conditioned))

    def improve(self, moves: int, warmest: float, coldest: float) -> None:
        spans, flags = self._spans(), np.zeros(self._legs.max() + 1, np.uint8)
        movable = np.flatnonzero(spans > 3).astype(np.int32)
        # Breaking up the trivial products would only lead the search astray.
        spans[(spans <= 3) & (self._sizes <= 2)] = 0
        arrays = (self._children, self._legs, self._sizes, spans, movable, flags)
        for coldness in np.linspace(warmest, coldest, 2 + moves // _BATCH) if len(movable) else ():
            current_budget().check(_DOING)
            self._seed += 1
            buffers = [array.data for array in arrays]
            anneal(*buffers, coldness, min(moves, _BATCH), self._seed * 1_000_003)  # type: ignore[call-arg]

    def condition(self) -> None:
        """Fix a variable of the widest table, for each value in turn: half the memory."""
        saved: Counter[int] = Counter()
        for _, first, second in self.products():
            span = self.legs(first) | self.legs(second)
            saved.update(dict.fromkeys(span, 2 ** len(span)))
        variable = max(sorted(self.legs(int(self._sizes.argmax()))), key=saved.__getitem__)
        self.conditioned.append(variable)
        for node in range(len(self._sizes)):
            legs = sorted(self.legs(node) - {variable})
            self._sizes[node], self._legs[node, : len(legs)] = len(legs), legs

    def _spans(self) -> np.ndarray:
        spans = np.zeros(len(self._sizes), np.int32)
        for node, first, second in self.products():
            spans[node] = len(self.legs(first) | self.legs(second))
        return spans


def greedy_schedule(scopes: Sequence[Sequence[int]], seed: int) -> Schedule | None:
    """Always sum out the variable that makes the smallest table. None if that gets too wide."""
    legs = [frozenset(scope) for scope in scopes]
    children: list[tuple[int, int]] = []
    holders: defaultdict[int, set[int]] = defaultdict(set)
    for table, scope in enumerate(legs):
        for variable in scope:
            holders[variable].add(table)

    def span(variable: int) -> int:
        return len(frozenset().union(*(legs[table] for table in holders[variable])))

    draw = dict(zip(holders, np.random.default_rng(seed).random(len(holders)), strict=True))
    heap = [(span(variable), draw[variable], variable) for variable in holders]
    heapq.heapify(heap)
    while heap:
        size, _, variable = heapq.heappop(heap)
        if len(holders[variable]) < 2 or size != span(variable):
            continue
        if size >= WIDEST:
            return None
        current_budget().check(_DOING)
        made, *others = sorted(holders[variable], key=lambda table: (len(legs[table]), table))
        for other in others:
            both = legs[made] | legs[other]
            for each in both:
                holders[each] -= {made, other}
            children.append((made, other))
            legs.append(frozenset(each for each in both if holders[each]))
            made = len(legs) - 1
            for each in legs[made]:
                holders[each].add(made)
        for each in legs[made]:
            heapq.heappush(heap, (span(each), draw[each], each))
    return Schedule(children, legs)
