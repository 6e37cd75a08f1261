"""The event space: every combination of working and failed parts (Shooman, 1968)."""

import math
from functools import reduce

import numpy as np

from tieset.budget import current_budget
from tieset.document import cell_text
from tieset.methods.chance import Chance, working_chance
from tieset.methods.problem import Problem, positions
from tieset.methods.steps import Unsuitable, number, words
from tieset.model import Capacity, Component, Constant, Gate, Network, Part, Sets

MAX_PARTS = 20
Truth = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]


def solve(problem: Problem) -> Chance:
    works = truth_table(problem)
    work, count = problem.work, len(problem.names)
    chances = np.ones(1)
    for up in problem.ups.values():
        chances = np.concatenate([float(~up) * chances, float(up) * chances])
    sizes = np.bitwise_count(np.arange(len(works)))
    everything = len(works) - 1
    rows = (
        (
            work.names(problem.members(everything ^ state)) or "none",
            "works" if works[state] else "failed",
            float(chances[state]),
        )
        for state in (everything ^ int(each) for each in np.argsort(sizes, kind="stable"))
    )
    work.step(
        "The event space",
        f"Each part works or is failed, which makes {len(works):,} states that exclude each other. "
        "A state's probability is the product of its parts' chances.",
        table=work.table(("Failed parts", "System", "Probability"), rows, len(works)),
    )
    ties = np.bincount(sizes[works], minlength=count + 1).tolist()
    cuts = np.bincount(count - sizes[~works], minlength=count + 1).tolist()
    problem.found |= {"working_states": tuple(ties), "failed_states": tuple(cuts)}
    work.step(
        "The counts B(i) and C(i)",
        "B(i) counts the working states in which i parts work; C(i), the failed states in which "
        "i parts are failed.",
        table=work.table(
            ("i", "B(i)", "C(i)"), zip(range(count + 1), ties, cuts, strict=True), count + 1
        ),
    )
    up_sum, down_sum = math.fsum(chances[works]), math.fsum(chances[~works])
    work.step(
        "Add the states",
        "",
        f"{problem.letters[0]} = Σ {words(f'{sum(ties):,} working states')} = {number(up_sum)}",
        f"{problem.letters[1]} = Σ {words(f'{sum(cuts):,} failed states')} = {number(down_sum)}",
    )
    frequency = _frequency(problem, works, chances) if problem.has_frequency else 0.0
    return working_chance(up_sum, down_sum, frequency)


def _frequency(problem: Problem, works: Truth, chances: np.ndarray) -> float:
    """The flow from working states to the failed states that are one failure away."""
    flow = 0.0
    for index, up in enumerate(problem.ups.values()):
        state, chance = (each.reshape(-1, 2, 1 << index) for each in (works, chances))
        flow += up.frequency * float(chance.sum(axis=1)[state[:, 1] & ~state[:, 0]].sum())
    return flow


def truth_table(problem: Problem) -> Truth:
    """Whether the system works, by the mask of the parts that work."""
    count = len(problem.names)
    if count > MAX_PARTS:
        raise Unsuitable(f"{count:,} parts have {cell_text(2**count)} states.")
    budget, states = current_budget(), np.arange(1 << count)
    budget.require(len(problem.model.parts) << count, "listing the states")
    works: dict[Part, Truth] = {}
    for part in problem.model.parts:
        budget.check("listing the states")
        if isinstance(part, Component):
            (index,) = positions(problem.bits[part.name])
            works[part] = states >> index & 1 == 1
        else:
            works[part] = _system_works(part, works, np.ones(len(states), bool))
    return works[problem.model.top]


def _system_works(part: Part, works: dict[Part, Truth], always: Truth) -> Truth:
    inputs = [works[inner] for inner in part.parts]
    match part:
        case Gate(kind="not"):
            return ~inputs[0]
        case Gate():
            failed = sum((~each for each in inputs), np.zeros(len(always), np.int32))
            needed = part.failures_needed
            return failed % 2 == 0 if needed is None else failed < needed
        case Capacity():
            sizes, demand = part.exact
            unit = math.lcm(*(size.denominator for size in (*sizes, demand)))
            supply = np.zeros(len(always), np.int64 if sum(sizes) * unit < 2**62 else object)
            for size, each in zip(sizes, inputs, strict=True):
                supply[each] += int(size * unit)
            return supply >= int(demand * unit)
        case Sets():
            either, both = np.logical_or, np.logical_and
            outer, inner = (both, either) if part.kind == "cut_sets" else (either, both)
            return reduce(outer, (reduce(inner, map(works.__getitem__, s)) for s in part.sets))
        case Constant():
            return always ^ part.failed
    assert isinstance(part, Network)
    sources = part.terminal_names if part.source is None else (part.source,)
    return reduce(np.logical_and, (_reaches(part, node, works, always) for node in sources))


def _reaches(network: Network, source: str, works: dict[Part, Truth], always: Truth) -> Truth:
    passes = {node: works[part] for node, part in network.nodes.items()}
    reached = dict.fromkeys(network.node_names, ~always)
    reached[source], growing = passes.get(source, always), True
    while growing:
        current_budget().check("listing the states")
        growing = False
        for start, end, via, directed in network.links:
            for here, there in [(start, end)] if directed else [(start, end), (end, start)]:
                new = reached[here] & (works[via] if via else always) & passes.get(there, always)
                if (new & ~reached[there]).any():
                    reached[there], growing = reached[there] | new, True
    return reduce(np.logical_and, (reached[node] for node in network.terminal_names))
