"""Boolean formulas as a graph of shared nodes.

A literal is twice a node's number, plus one if it is negated. Node 0 is the constant, so literal
0 is false and 1 is true. The events come next. A node's arguments always precede it.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from tieset.model import Chances

FALSE, TRUE = 0, 1
IntArray = np.ndarray[tuple[int, ...], np.dtype[np.int32]]


class Diagram(NamedTuple):
    """An ordered decision diagram, which need not be reduced.

    Row i is node i + 1, and `low`, `high` and `root` are literals of these nodes. A node is
    `high` where input number `tested` is true, else `low`. Children precede their parents and
    test later inputs.
    """

    tested: IntArray
    low: IntArray
    high: IntArray
    root: int


class Solver(Protocol):
    """A function of independent inputs that is evaluated in a way of its own."""

    noise: tuple[float, float]  # the last result's absolute error, and its smaller chance

    def chances(self, inputs: Chances) -> Chances:
        """For one-dimensional inputs, without keeping a diagram. `down` is the chance of true."""


class Opaque(Solver, Protocol):
    """A monotone one, which can also take part in a larger formula."""

    def diagram(self, max_nodes: int | None = None) -> Diagram | None:
        """None if it would have more nodes than that."""

    def bounds(self, inputs: Chances) -> tuple[float, float]:
        """Guaranteed limits on the chance of true, as close as the budget allows."""


class Kind(IntEnum):
    EVENT = 0
    AND = 1  # "or" is its negation, over negated arguments
    XOR = 2
    THRESHOLD = 3
    OPAQUE = 4


class Threshold(NamedTuple):
    """True where the weights of the true arguments add up to `needed`."""

    weights: tuple[int, ...]
    needed: int


class Node(NamedTuple):
    kind: Kind
    arguments: tuple[int, ...] = ()
    detail: Any = None  # a Threshold or an Opaque


class Logic:
    """Builds nodes, folding constants and giving equal formulas the same literal."""

    def __init__(self, events: int) -> None:
        self.events = events
        self.nodes = [Node(Kind.EVENT)] * (events + 1)
        self._literals: dict[Node, int] = {}

    def event(self, index: int) -> int:
        return 2 * (index + 1)

    def all_of(self, literals: Iterable[int]) -> int:
        distinct = set(literals) - {TRUE}
        if FALSE in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return FALSE
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        return self._literal(Node(Kind.AND, tuple(sorted(distinct))))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of(literal ^ 1 for literal in literals) ^ 1

    def parity(self, literals: Sequence[int]) -> int:
        negated = sum(literal & 1 for literal in literals) & 1
        counts = Counter(literal & ~1 for literal in literals)
        odd = sorted(literal for literal, count in counts.items() if count & 1 and literal)
        if len(odd) < 2:
            return (odd[0] if odd else FALSE) ^ negated
        return self._literal(Node(Kind.XOR, tuple(odd))) ^ negated

    def threshold(self, literals: Sequence[int], weights: Sequence[int], needed: int) -> int:
        merged: Counter[int] = Counter()
        for literal, weight in zip(literals, weights, strict=True):
            merged[literal] += weight
        needed -= merged.pop(TRUE, 0)
        live = {literal: weight for literal, weight in sorted(merged.items()) if literal and weight}
        total = sum(live.values())
        if not 0 < needed <= total:
            return TRUE if needed <= 0 else FALSE
        lightest = min(live.values())
        if lightest >= needed:
            return self.any_of(live)
        if total - lightest < needed:
            return self.all_of(live)
        detail = Threshold(tuple(live.values()), needed)
        return self._literal(Node(Kind.THRESHOLD, tuple(live), detail))

    def opaque(self, function: Opaque, literals: Sequence[int]) -> int:
        self.nodes.append(Node(Kind.OPAQUE, tuple(literals), function))
        return 2 * len(self.nodes) - 2

    def like(self, node: Node, arguments: Sequence[int]) -> int:
        """The same function of other arguments."""
        match node.kind:
            case Kind.AND:
                return self.all_of(arguments)
            case Kind.XOR:
                return self.parity(arguments)
            case Kind.THRESHOLD:
                return self.threshold(arguments, *node.detail)
        return self.opaque(node.detail, arguments)

    def gates_under(self, roots: Iterable[int]) -> list[int]:
        """The numbers of the nodes other than events that some literals use, in rising order."""
        used = {root >> 1 for root in roots}
        stack = list(used)
        while stack:
            for argument in self.nodes[stack.pop()].arguments:
                if argument >> 1 not in used:
                    used.add(argument >> 1)
                    stack.append(argument >> 1)
        return sorted(number for number in used if number > self.events)

    def truth(self, root: int, events: np.ndarray) -> np.ndarray:
        """A literal's values for columns of the events' values."""
        values = dict(enumerate([np.zeros(events.shape[1], bool), *events]))
        for gate in self.gates_under([root]):
            kind, arguments, detail = self.nodes[gate]
            rows = np.array([values[argument >> 1] ^ bool(argument & 1) for argument in arguments])
            if kind is Kind.OPAQUE:
                columns = (Chances(1.0 - column, 1.0 * column) for column in rows.T)
                values[gate] = np.array([detail.chances(each).down > 0.5 for each in columns], bool)
            elif kind is Kind.THRESHOLD:
                values[gate] = np.array(detail.weights, object) @ rows >= detail.needed
            else:
                values[gate] = rows.all(axis=0) if kind is Kind.AND else rows.sum(axis=0) % 2 == 1
        return np.asarray(values[root >> 1] ^ bool(root & 1))

    def _literal(self, node: Node) -> int:
        literal = self._literals.setdefault(node, 2 * len(self.nodes))
        if literal == 2 * len(self.nodes):
            self.nodes.append(node)
        return literal


def is_monotone(logic: Logic, roots: list[int]) -> bool:
    """Whether no event is used negated, so that no failure can mend a root."""
    seen, stack = set(roots), list(roots)
    while stack:
        literal = stack.pop()
        kind, arguments, _ = logic.nodes[literal >> 1]
        if kind is Kind.XOR or (kind is Kind.EVENT and literal & 1 and literal > 1):
            return False
        new = {argument ^ (literal & 1) for argument in arguments} - seen
        seen |= new
        stack += new
    return True
