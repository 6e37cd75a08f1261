"""Networks against enumeration, closed forms and published values."""

import math
import random

import numpy as np
import pytest

import tieset as ts
from tests.truth import all_states, grid, is_failed


def random_network(seed):
    rng = random.Random(seed)
    count, one_way = rng.randint(5, 7), rng.choice([0, 0, 0.3, 1])
    pairs = [(node, node + 1) for node in range(count - 1)]
    pairs += [rng.sample(range(count), 2) for _ in range(11 - count)]

    def part(name):
        return ts.Component(name, reliability=rng.randint(1, 99) / 100)

    links = [
        ts.link(*pair, part(f"l{at}"), directed=rng.random() < one_way)
        for at, pair in enumerate(pairs)
    ]
    links += [ts.link(*rng.sample(range(count), 2), directed=one_way > 0)] * rng.randint(0, 1)
    nodes = {node: part(f"n{node}") for node in rng.sample(range(count), rng.randint(0, 2))}
    several = rng.sample(range(1, count), 3)
    ends = [{"sink": count - 1, "source": 0}, {"terminals": several, "source": 0}]
    ends += [{"terminals": "all", "source": 0}, {"terminals": "all"}, {"terminals": several}]
    return ts.Model(ts.network(links, nodes=nodes, **rng.choice(ends)))


@pytest.mark.parametrize("seed", range(150))
def test_any_mix_of_links_nodes_and_terminals(seed):
    model = random_network(seed)
    pairs = {name: part.fixed for name, part in model.components.items()}
    expected = math.fsum(
        math.prod(pair[name in failed] for name, pair in pairs.items())
        for failed in all_states(list(pairs))
        if is_failed(model.top, failed)
    )
    assert ts.analyze(model).unavailability == pytest.approx(expected, rel=1e-12)


def test_complete_graph_by_gilberts_recurrence():
    connected = {1: 1.0}
    for size in range(2, 10):
        apart = (
            math.comb(size - 1, near - 1) * connected[near] * 0.7 ** (near * (size - near))
            for near in range(1, size)
        )
        connected[size] = 1 - sum(apart)
    pairs = [(a, b) for a in range(9) for b in range(a)]
    links = [(*pair, ts.Component(str(pair), reliability=0.3)) for pair in pairs]
    result = ts.analyze(ts.network(links, terminals="all"))
    assert result.reliability == pytest.approx(connected[9], rel=1e-12)


def test_a_two_way_link_equals_two_independent_one_way_links():
    """Seen from one source, a link is only ever needed in one direction."""
    plain = grid(5)
    arcs = [
        ts.link(*ends, ts.Component(str(ends), reliability=0.9), directed=True)
        for link in plain.links
        for ends in (link[:2], link[1::-1])
    ]
    doubled = ts.analyze(ts.network(arcs, 0, 24))
    assert doubled.unavailability == pytest.approx(ts.analyze(plain).unavailability, rel=1e-12)


def test_the_sweep_and_the_kept_diagram_agree():
    swept, kept = ts.analyze(grid(7)), ts.compile(grid(7)).evaluate()
    assert swept.single_points is None  # which shows that it kept no diagram
    assert (swept.availability, swept.unavailability) == pytest.approx(kept, rel=1e-12)


def test_paths_across_a_grid_are_counted():
    assert ts.analyze(grid(6), tie_sets=True).tie_sets.count == 1_262_816  # OEIS A007764


def test_both_tails_keep_their_digits():
    links = [(1, 2, "a"), (1, 3, "b"), (2, 3, "c"), (2, 4, "d"), (3, 4, "e")]
    parts = [(*ends, ts.Component(name, reliability=0.5)) for *ends, name in links]
    bridge = ts.compile(ts.network(parts, 1, 4))
    small = np.array([1e-12, 1e-100])
    expected = 2 * small**2 + 2 * small**3
    np.testing.assert_allclose(bridge.evaluate(failure_probability=small).down, expected, 1e-14)
    np.testing.assert_allclose(bridge.evaluate(small).up, expected, 1e-14)
