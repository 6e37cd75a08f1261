"""Disjoint cuts by a search from the source (Hänsler, McAuliffe and Wilkov, 1974).

The formulas over time and with repair are Nanda and Okumotu's (1977).
"""

import math
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from tieset.methods.chance import Chance, total
from tieset.methods.disjoint_products import Product, value_of
from tieset.methods.graph import Edge, Graph, graph_of, show_graph
from tieset.methods.problem import MAX_TERMS, Problem, limit, positions
from tieset.methods.steps import number, power, symbol, words
from tieset.model import Exponential

_MAX_BRANCHES = 300_000


def solve(problem: Problem) -> Chance:
    graph, work, down = graph_of(problem), problem.work, problem.letters[1]
    show_graph(problem, graph)
    cuts = list(modified_cuts(graph))
    values = [value_of(problem, cut, False) for cut in cuts]
    rows = (
        (serial, *(work.names(problem.members(side)) for side in cut), float(value))
        for serial, (cut, value) in enumerate(zip(cuts, values, strict=True), 1)
    )
    work.step(
        "The modified cut sets",
        "From the nodes just reached, every link to the sink must be failed. Try each state of "
        "their other links, and go on from the nodes that the working ones reach. Where nothing "
        f"more is reached, the states so far are a cut. Cuts: {len(cuts):,}.",
        table=work.table(("Cut", "Working", "Failed", "Probability"), rows, len(cuts)),
    )
    result = total(values)
    addends = work.joined(" + ", map(number, values), len(values)) or "0"
    work.step("Add them", "They exclude each other.", f"{down} = {addends} = {number(result)}")
    if problem.repaired or problem.has_frequency:
        _over_time(problem, cuts, ~result)
    return ~result


def modified_cuts(graph: Graph) -> Iterator[Product]:
    """Each as the parts that work and the parts that are failed."""
    # The links of this stage still to decide, the nodes reached, the newest of them, the links
    # not yet met, and the states so far.
    stage: tuple[Edge, ...] = ()
    stack = [(stage, {graph.source}, {graph.source}, graph.edges, 0, 0)]
    branches = cuts = 0
    while stack:
        limit(branches := branches + 1, "branches", _MAX_BRANCHES)
        stage, reached, newest, unmet, working, failed = stack.pop()
        if stage:
            edge, rest = stage[0], stage[1:]
            if edge.bit & ~working:
                stack.append((rest, reached, newest, unmet, working, failed | edge.bit))
            if graph.sink not in edge[:2] and not edge.bit & failed:
                new = set(edge[:2]) - reached
                stack.append((rest, reached | new, newest | new, unmet, working | edge.bit, failed))
        elif newest:
            met = [any(start in newest for start, _ in edge.ways) for edge in unmet]
            stage = tuple(edge for edge, is_met in zip(unmet, met, strict=True) if is_met)
            unmet = [edge for edge, is_met in zip(unmet, met, strict=True) if not is_met]
            stack.append((stage, reached, set(), unmet, working, failed))
        else:
            limit(cuts := cuts + 1, "cuts")
            yield working, failed


def _over_time(problem: Problem, cuts: list[Product], result: Chance) -> None:
    up, down = problem.letters
    shapes = Counter((failed.bit_count(), working.bit_count()) for working, failed in cuts)
    terms = (
        (ways, f"{power(down, s)} {power(up, r)}".strip())
        for (s, r), ways in sorted(shapes.items())
    )
    lines = [f"{symbol(down, 'system')} = {problem.work.sum(terms)} {words('for like parts')}"]
    if problem.repaired:
        settled = "" if problem.steady else r" × [1 − exp(−(λ + μ)t)]"
        lines.append(f"{down} = λ/(λ + μ){settled} {words('for a part with constant rates')}")
    elif result.rate is not None:
        system = symbol(up, "system")
        lines.append(f"z(t) = [d{symbol(down, 'system')}/dt] / {system} = {number(result.rate)}")
        problem.found["hazard_rate"] = result.rate
    if not problem.repaired and (mean := _mean_life(problem, cuts)) is not None:
        lines.append(f"{words('MTTF')} = ∫ {symbol(up, 'system')} dt = {number(mean)}")
        problem.found["mttf"] = mean
    problem.work.step(
        "With repair" if problem.repaired else "Over time",
        "The cuts stay the same at all times; only the parts' chances change. Among like parts, a "
        "cut's chance depends only on how many are failed and how many work.",
        *lines,
    )


def _mean_life(problem: Problem, cuts: list[Product]) -> float | None:
    """Multiply the cuts out into products of survival functions, and integrate each."""
    lives = [problem.lives.get(name) for name in problem.names]
    if not all(lives) or sum(1 << failed.bit_count() for _, failed in cuts) > 10 * MAX_TERMS:
        return None
    terms = Counter({0: 1})
    for working, failed in cuts:
        expansion = [(working, -1)]
        for index in positions(failed):
            expansion += [(term | 1 << index, -sign) for term, sign in expansion]
        for term, sign in expansion:
            terms[term] += sign
    kept = {term: factor for term, factor in terms.items() if factor}
    if not all(isinstance(life, Exponential) for life in lives):
        return _integral(problem, kept)
    rates = [Decimal(repr(float(life.rate))) for life in lives]  # type: ignore[union-attr]
    by_rate: Counter[Decimal] = Counter()
    for term, factor in kept.items():
        by_rate[sum((rates[index] for index in positions(term)), Decimal(0))] += factor
    if by_rate.pop(Decimal(0), 0):
        return math.inf
    return float(sum(factor / rate for rate, factor in by_rate.items()))


def _integral(problem: Problem, terms: dict[int, int]) -> float | None:
    from scipy.integrate import tanhsinh

    lives = [problem.lives[name] for name in problem.names]
    if 0 in terms or len(terms) > 2_000 or not all(math.isfinite(life.mean) for life in lives):
        return None

    def survival(times: np.ndarray) -> np.ndarray:
        ups = [life.chances(times).up for life in lives]
        products = (f * math.prod(ups[i] for i in positions(term)) for term, f in terms.items())
        return np.asarray(sum(products) + 0 * times)

    exposures = np.array([0, 1e-6, 1e-2, 0.3, 1, 3, 10, 40, 200, 700])
    marks = np.unique(np.maximum([0, *np.ravel([life.time_at(exposures) for life in lives])], 0))
    pieces = tanhsinh(survival, marks[:-1], marks[1:], maxlevel=5)
    mean = float(pieces.integral.sum())
    return mean if pieces.error.sum() <= 1e-9 * mean else None
