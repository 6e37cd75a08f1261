"""Block diagrams that simplify themselves, for reduction and decomposition.

Every rule here is an identity of logic, so it holds even where blocks share parts.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tieset.methods.problem import limit
from tieset.model import Capacity, Component, Constant, Gate, Link, Model, Network, Part, Sets, walk

Arcs = dict[tuple[str, str], "Block"]
_MAX_WORK = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Block(Part):
    kind: str  # unit, constant, series, parallel, threshold, not, xor or network
    inner: tuple["Block", ...] = ()
    # A unit's name; a threshold's weights and need; a network's arcs, source and targets.
    detail: Any = None

    @property
    def parts(self) -> tuple["Block", ...]:
        return self.inner


WORKS, FAILED = Block("constant"), Block("constant")


def blocks_in(top: Block) -> list[Block]:
    return walk(top)  # type: ignore[return-value]


def as_model(top: Block) -> Model:
    """A coherent block as a model, whose components hold no real numbers."""
    parts: dict[Block, Part] = {WORKS: Constant(False), FAILED: Constant(True)}
    for block in blocks_in(top):
        inner = tuple(parts[each] for each in block.inner)
        if block.kind == "unit":
            parts[block] = Component(block.detail, reliability=0.5)
        elif block.kind == "threshold":
            parts[block] = Capacity(inner, *block.detail)
        elif block.kind == "network":
            arcs, source, targets = block.detail
            links = tuple(Link(a, b, via, True) for (a, b), via in zip(arcs, inner, strict=True))
            parts[block] = Network(links, source=source, terminals=tuple(sorted(targets)))
        elif inner:
            parts[block] = Gate("series" if block.kind == "series" else "parallel", inner)
    return Model(parts[top])


def reachable(start: Iterable[str], arcs: Iterable[tuple[str, str]]) -> set[str]:
    onward = defaultdict(list)
    for here, there in arcs:
        onward[here].append(there)
    reached = set(start)
    stack = list(reached)
    while stack:
        new = set(onward[stack.pop()]) - reached
        reached |= new
        stack += new
    return reached


class Algebra:
    """Makes blocks. Equal blocks are one object."""

    def __init__(self) -> None:
        self.names: dict[Block, str] = {}  # of the user's systems
        self._made: dict[object, Block] = {}
        self._work = 0

    def unit(self, name: str) -> Block:
        return self._block("unit", name, (), name)

    def series(self, blocks: Iterable[Block]) -> Block:
        return self._group("series", blocks, WORKS, FAILED)

    def parallel(self, blocks: Iterable[Block]) -> Block:
        return self._group("parallel", blocks, FAILED, WORKS)

    def negation(self, block: Block) -> Block:
        opposite = {WORKS: FAILED, FAILED: WORKS}
        return opposite.get(block) or self._block("not", block, (block,))

    def parity(self, blocks: Sequence[Block]) -> Block:
        odd = [b for b in dict.fromkeys(blocks) if b.kind != "constant" and blocks.count(b) % 2]
        block = self._block("xor", frozenset(odd), odd) if len(odd) > 1 else self.series(odd)
        return self.negation(block) if blocks.count(FAILED) % 2 else block

    def threshold(self, blocks: Sequence[Block], weights: Sequence[int], needed: int) -> Block:
        """Works if the weights of the working blocks reach what is needed."""
        merged: dict[Block, int] = defaultdict(int)
        for block, weight in zip(blocks, weights, strict=True):
            merged[block] += weight
        needed -= merged.pop(WORKS, 0)
        live = {block: weight for block, weight in merged.items() if weight and block is not FAILED}
        if not 0 < needed <= sum(live.values()):
            return WORKS if needed <= 0 else FAILED
        if min(live.values()) >= needed:
            return self.parallel(live)
        if sum(live.values()) - min(live.values()) < needed:
            return self.series(live)
        key = frozenset(live.items()), needed
        return self._block("threshold", key, live, (tuple(live.values()), needed))

    def network(
        self, links: Iterable[tuple[str, str, Block]], source: str, targets: Iterable[str]
    ) -> Block:
        """Works if the source reaches every target along the one-way links."""
        links, targets, needed = list(links), set(targets), list[Block]()
        while True:
            self._spend(len(links))
            targets.discard(source)
            arcs = self._useful_arcs(links, source, targets)
            if not targets <= reachable([source], arcs):
                return FAILED
            if not targets:
                return self._joined("series", needed)
            if short := _short_circuit(arcs, source):
                kept, gone = short
                links = [
                    (kept if a == gone else a, kept if b == gone else b, via)
                    for (a, b), via in arcs.items()
                ]
                targets = {kept if node == gone else node for node in targets}
            elif self._bypass_nodes(arcs, source, targets, needed):
                links = [(*ends, via) for ends, via in arcs.items()]
            else:
                key = frozenset(arcs.items()), source, frozenset(targets)
                rest = self._block("network", key, arcs.values(), (tuple(arcs), source, targets))
                return self._joined("series", [rest, *needed])

    def like(self, block: Block, inner: Sequence[Block]) -> Block:
        """The same arrangement of other blocks."""
        match block.kind:
            case "series":
                return self.series(inner)
            case "parallel":
                return self.parallel(inner)
            case "threshold":
                return self.threshold(inner, *block.detail)
            case "not":
                return self.negation(inner[0])
            case "xor":
                return self.parity(inner)
        arcs, source, targets = block.detail
        links = [(start, end, via) for (start, end), via in zip(arcs, inner, strict=True)]
        return self.network(links, source, targets)

    def rebuilt(self, top: Block, change: Callable[[Block, Block], Block], named: bool) -> Block:
        """`change` sees each block as it was, and as it is with its inner blocks changed."""
        became: dict[Block, Block] = {}
        for block in blocks_in(top):
            self._work += 1
            inner = tuple(became[old] for old in block.inner)
            new = block if inner == block.inner else self.like(block, inner)
            if named and block in self.names and new.inner:
                self.names.setdefault(new, self.names[block])
            became[block] = change(block, new)
        return became[top]

    def replaced(self, top: Block, old: Block, new: Block) -> Block:
        named = new.kind == "unit"  # with a part shorted or cut out, a system is another system
        return self.rebuilt(top, lambda was, block: new if was is old else block, named)

    def of_model(self, model: Model) -> Block:
        blocks: dict[Part, Block] = {}
        for part in model.parts:
            blocks[part] = block = self._of_part(part, blocks)
            if block.inner and (name := getattr(part, "name", None)) is not None:
                self.names.setdefault(block, name)
        return blocks[model.top]

    def _of_part(self, part: Part, blocks: Mapping[Part, Block]) -> Block:
        inner = [blocks[each] for each in part.parts]
        match part:
            case Component():
                return self.unit(part.name)
            case Constant():
                return FAILED if part.failed else WORKS
            case Gate(failures_needed=int(failures)):
                return self.threshold(inner, [1] * len(inner), len(inner) - failures + 1)
            case Gate():
                return self.negation(inner[0]) if part.kind == "not" else self.parity(inner)
            case Capacity():
                sizes, demand = part.exact
                unit = math.lcm(*(size.denominator for size in (*sizes, demand)))
                return self.threshold(inner, [int(s * unit) for s in sizes], int(demand * unit))
            case Sets(kind="cut_sets"):
                return self.series(self.parallel(blocks[p] for p in cut) for cut in part.sets)
            case Sets():
                return self.parallel(self.series(blocks[p] for p in tie) for tie in part.sets)
        assert isinstance(part, Network)
        sources = part.terminal_names if part.source is None else (part.source,)
        if not any(link.directed for link in part.links):
            sources = sources[:1]
        nodes = {node: blocks[each] for node, each in part.nodes.items()}
        ends = [nodes.pop(node) for node in (*sources, *part.terminal_names) if node in nodes]
        links = []
        for start, end, via, directed in part.links:
            passed = nodes.get(start, WORKS), blocks[via] if via else WORKS, nodes.get(end, WORKS)
            block = self.series(passed)
            links += [(start, end, block)] + [(end, start, block)] * (not directed)
        return self.series([*ends, *(self.network(links, s, part.terminal_names) for s in sources)])

    def _useful_arcs(
        self, links: list[tuple[str, str, Block]], source: str, targets: set[str]
    ) -> Arcs:
        """Parallel links as one, without those that no path from source to target can use."""
        arcs: Arcs = {}
        for start, end, via in links:
            if via is not FAILED and end not in (start, source) and {start} != targets:
                beside = arcs.get((start, end))
                arcs[start, end] = self._joined("parallel", [beside, via]) if beside else via
        fed, feeding = reachable([source], arcs), reachable(targets, (ends[::-1] for ends in arcs))
        return {ends: via for ends, via in arcs.items() if ends[0] in fed and ends[1] in feeding}

    def _bypass_nodes(
        self, arcs: Arcs, source: str, targets: set[str], needed: list[Block]
    ) -> bool:
        """Take out nodes that join two links in series, and targets at the end of one link."""
        neighbours: dict[str, dict[str, None]] = defaultdict(dict)
        for start, end in arcs:
            neighbours[start][end] = neighbours[end][start] = None
        touched: set[str] = set()
        for node, around in neighbours.items():
            if node == source or node in touched or len(around) > (1 if node in targets else 2):
                continue
            touched |= {node, *around}
            into = {other: arcs.pop((other, node), FAILED) for other in around}
            out = {other: arcs.pop((node, other), FAILED) for other in around}
            if node in targets:
                needed[:0] = into.values()
                targets.remove(node)
                targets.update(around)
            for start, end in ((a, b) for a in around for b in around if a != b):
                through = self._joined("series", [into[start], out[end]])
                arcs[start, end] = self._joined(
                    "parallel", [arcs.get((start, end), FAILED), through]
                )
        return bool(touched)

    def _joined(self, kind: str, blocks: Iterable[Block]) -> Block:
        """In series or parallel, without the nesting left by taking two links at a time."""
        flat = (
            each
            for block in blocks
            for each in (block.inner if block.kind == kind and block not in self.names else [block])
        )
        return self.series(flat) if kind == "series" else self.parallel(flat)

    def _group(self, kind: str, blocks: Iterable[Block], idle: Block, decisive: Block) -> Block:
        distinct = [block for block in dict.fromkeys(blocks) if block is not idle]
        if decisive in distinct:
            return decisive
        # a·(a + b) is a.
        held = set(distinct)
        other = "parallel" if kind == "series" else "series"
        distinct = [b for b in distinct if b.kind != other or held.isdisjoint(b.inner)]
        if len(distinct) < 2:
            return distinct[0] if distinct else idle
        return self._block(kind, frozenset(distinct), distinct)

    def _block(self, kind: str, key: object, inner: Iterable[Block], detail: Any = None) -> Block:
        block = self._made.setdefault((kind, key), Block(kind, tuple(inner), detail))
        self._spend(len(block.inner))
        return block

    def _spend(self, work: int) -> None:
        self._work += work
        limit(self._work, "redrawn blocks", _MAX_WORK)


def _short_circuit(arcs: Arcs, source: str) -> tuple[str, str] | None:
    """Two nodes that a perfect link makes one."""
    for (start, end), via in arcs.items():
        if via is WORKS and (start == source or arcs.get((end, start)) is WORKS):
            return start, end
    return None
