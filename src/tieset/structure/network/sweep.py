"""The part of a network that does not reduce, solved link by link (Hardy and others, 2007)."""

from contextlib import suppress

import numpy as np

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances
from tieset.structure.logic import FALSE, TRUE, Diagram, IntArray
from tieset.structure.network.graph import Graph
from tieset.structure.network.states import DOING, Partitions, Reachability
from tieset.structure.network.steps import plan_steps


class Core:
    """True when the graph is cut. Its inputs are the literals of its links and nodes."""

    noise = 0.0, 1.0

    def __init__(self, graph: Graph) -> None:
        self._steps = plan_steps(graph)
        self.inputs = [step.failed for step in self._steps if step.failed != FALSE]

    def _start(self) -> Partitions | Reachability:
        slots = 1 + max(max(step.first, step.second) for step in self._steps)
        mortal = any(step.second < 0 for step in self._steps)
        if slots > 15 - mortal or any(step.directed for step in self._steps):
            return Reachability(slots)
        return Partitions(mortal)

    def diagram(self, max_nodes: int | None = None) -> Diagram | None:
        frontier, levels, total = self._start(), [], 0
        for index, step in enumerate(self._steps):
            total += len(frontier.states)
            if max_nodes is not None and total > max_nodes:
                return None
            current_budget().require(40 * total, DOING)
            if len(frontier.states):
                levels.append(frontier.advance(step, index / len(self._steps)))
        return self._reduced(levels)

    def _reduced(self, levels: list[IntArray]) -> Diagram:
        literals = np.array([FALSE, TRUE], np.int64)  # of the verdicts, then of a level's states
        tested = np.cumsum([step.failed != FALSE for step in self._steps]) - 1
        rows, count = [np.zeros((3, 0), np.int32)], 1
        while levels:
            current_budget().check("reducing the network's diagram")
            low, high = literals[levels.pop()]
            if self._steps[len(levels)].failed != FALSE:
                differ = low != high
                pairs, which = np.unique(low[differ] << 32 | high[differ], return_inverse=True)
                low[differ] = 2 * (count + which)
                level = np.full(len(pairs), tested[len(levels)])
                rows.append(np.array([level, pairs >> 32, pairs & 0xFFFFFFFF], np.int32))
                count += len(pairs)
            literals = np.concatenate([literals[:2], low])
        return Diagram(*np.concatenate(rows, axis=1), int(literals[2]))  # type: ignore[call-arg]

    def chances(self, inputs: Chances) -> Chances:
        connected, cut, _ = self._sweep(inputs, np.inf)
        return Chances(np.array(connected), np.array(cut))

    def bounds(self, inputs: Chances) -> tuple[float, float]:
        """Sweeps that keep only the likeliest states, ever more of them."""
        lower, upper, kept = 0.0, 1.0, 64
        with suppress(BudgetError):
            while lower < upper:
                _, cut, dropped = self._sweep(inputs, kept)
                lower, upper, kept = max(lower, cut), min(upper, cut + dropped), 4 * kept
        return lower, upper

    def _sweep(self, inputs: Chances, most_states: float) -> tuple[float, float, float]:
        """The chances of being connected, of being cut, and of the states that were dropped."""
        frontier, pairs = self._start(), zip(*inputs, strict=True)
        masses, connected, cut, dropped = np.ones(1), 0.0, 0.0, 0.0
        for index, step in enumerate(self._steps):
            if not len(masses):
                break
            up, down = (1.0, 0.0) if step.failed == FALSE else next(pairs)
            working, failed = frontier.advance(step, index / len(self._steps))
            size = len(frontier.states) + 2
            masses = up * np.bincount(working, masses, size) + down * np.bincount(
                failed, masses, size
            )
            connected, cut, masses = connected + masses[0], cut + masses[1], masses[2:]
            if len(masses) > most_states:
                ranked = np.argpartition(masses, -int(most_states))
                rest, best = ranked[: -int(most_states)], ranked[-int(most_states) :]
                dropped += masses[rest].sum()
                masses, frontier.states = masses[best], frontier.states[best]
        return float(connected), float(cut), float(dropped)
