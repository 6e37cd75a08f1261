"""An order of edges that keeps the frontier narrow: beam search (Inoue and Minato, 2016)."""

from heapq import nsmallest
from typing import Any

from tieset.budget import current_budget
from tieset.structure.network.graph import Edge, Graph, incident

_GROWTH = 3.5  # about how much a node on the frontier multiplies the states by
_STATES_PER_TRIAL = 100  # how many states a sweep visits in the time of one trial here
_MOST_TRIALS = 1_500_000


def narrow_order(graph: Graph) -> list[Edge]:
    """Nodes with two edges barely widen a frontier, so the search sees chains as single edges."""
    chains = _chains(graph)
    nodes = sorted({end for chain in chains for end in chain[:2]})
    number = {node: index for index, node in enumerate(nodes)}
    neighbours = [0] * len(nodes)
    for start, end, _ in chains:
        neighbours[number[start]] |= 1 << number[end]
        neighbours[number[end]] |= 1 << number[start]
    few = len(graph.terminals) <= 4  # a sweep is cheapest if it starts at a terminal
    favoured = [number[node] for node in sorted(graph.terminals)] if few else []
    rank = {nodes[index]: at for at, index in enumerate(_best_order(neighbours, favoured))}
    last = dict.fromkeys(nodes, 0)
    for start, end, _ in chains:
        last[start], last[end] = max(last[start], rank[end]), max(last[end], rank[start])

    def turn(chain: tuple[int, int, list[Edge]]) -> tuple[int, bool, int]:
        earlier, later = sorted(chain[:2], key=rank.__getitem__)
        return rank[later], last[earlier] > rank[later], rank[earlier]  # free a slot first

    return [
        edge
        for start, end, edges in sorted(chains, key=turn)
        for edge in (edges if rank[start] <= rank[end] else edges[::-1])
    ]


def _chains(graph: Graph) -> list[tuple[int, int, list[Edge]]]:
    at = incident(graph.edges)
    kept = graph.terminals if len(graph.terminals) <= 4 else {graph.source}
    ends = {node for node, positions in at.items() if len(positions) != 2 or node in kept}
    chains, used = [], set()
    for start in sorted(ends):
        for position in at[start]:
            node, edges = start, []
            while position not in used:
                used.add(position)
                edges.append(graph.edges[position])
                node = edges[-1].other(node)
                if node not in ends:
                    position = sum(at[node]) - position
            if edges:
                chains.append((start, node, edges))
    return chains


def _best_order(neighbours: list[int], favoured: list[int]) -> list[int]:
    """Widen the beam for as long as searching costs less than the sweep would."""
    count = len(neighbours)
    by_degree = sorted(range(count), key=lambda node: neighbours[node].bit_count())
    best, spent, width = (float("inf"), by_degree), 0, 1
    budget = current_budget()
    reserve = 0.9 * budget.seconds_left  # each round takes three times as long as the last
    while spent * _STATES_PER_TRIAL * 3 < best[0] and spent * 3 < _MOST_TRIALS:
        if spent and budget.seconds_left < reserve:
            break
        spread = by_degree[:: max(1, count // width)]
        for starts in [*([node] for node in favoured), spread]:
            cost, order, trials = _beam_search(neighbours, starts, width)
            best = min(best, (cost if starts is not spread or not favoured else 2 * cost, order))
            spent += trials
        width *= 3
    return best[1]


def _beam_search(
    neighbours: list[int], starts: list[int], width: int
) -> tuple[float, list[int], int]:
    """The estimated states of the best order found, the order, and the trials that it took."""
    weights = [_GROWTH ** min(size, 300) for size in range(len(neighbours) + 1)]
    # Entries are the rank, the cost, the nodes placed, on the frontier and next to it, the order.
    beam: list[tuple[float, float, int, int, int, Any]]
    beam = [(0, 0, 0, 0, 1 << start, None) for start in starts]
    trials, budget = 0, current_budget()
    for placed_count in range(len(neighbours)):
        budget.check("ordering the network's links", placed_count / len(neighbours))
        found: dict[int, tuple[float, float, int, int, int, Any]] = {}
        for _, cost, placed, frontier, fringe, order in beam:
            candidates = fringe or ~placed & (placed + 1)
            while candidates:
                bit = candidates & -candidates
                candidates ^= bit
                node, now = bit.bit_length() - 1, placed | bit
                front = frontier | bit
                touched = neighbours[node] & frontier | bit
                links = touched.bit_count()
                while touched:
                    other = touched & -touched
                    touched ^= other
                    if not neighbours[other.bit_length() - 1] & ~now:
                        front ^= other
                ahead = (fringe | neighbours[node]) & ~now
                size = front.bit_count()
                total = cost + links * weights[size]
                rank = total + 4 * weights[size] + 2 * weights[min(ahead.bit_count(), size + 2)]
                if now not in found or rank < found[now][0]:
                    found[now] = rank, total, now, front, ahead, (node, order)
                trials += 1
        beam = nsmallest(width, found.values(), key=lambda entry: entry[0])
    _, cost, *_, chain = beam[0]
    nodes = []
    while chain:
        node, chain = chain
        nodes.append(node)
    return cost, nodes[::-1], trials
