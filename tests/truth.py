"""Independent answers by brute force, and random models to ask them about."""

import itertools
import math
import random
import warnings
from fractions import Fraction

import tieset as ts
from tieset.model import Capacity, Component, Constant, Gate, Network, Sets


def is_failed(part, failed):
    """Whether a part is failed when the components with these names are."""
    if isinstance(part, Component):
        return part.name in failed
    if isinstance(part, Constant):
        return part.failed
    if isinstance(part, Network):
        return not _is_connected(part, failed)
    if isinstance(part, Sets):
        states = [[is_failed(member, failed) for member in members] for members in part.sets]
        return any(map(all, states)) if part.kind == "cut_sets" else all(map(any, states))
    states = [is_failed(inner, failed) for inner in part.parts]
    if isinstance(part, Capacity):
        sizes = zip(part.capacities, states, strict=True)
        supply = sum(Fraction(str(size)) for size, down in sizes if not down)
        return supply < Fraction(str(part.demand))
    assert isinstance(part, Gate)
    down = sum(states)
    return {
        "series": down > 0,
        "or": down > 0,
        "parallel": down == len(states),
        "and": down == len(states),
        "at_least": len(states) - down < (part.k or 0),
        "vote": down >= (part.k or 0),
        "not": down == 0,
        "xor": down % 2 == 1,
    }[part.kind]


def _is_connected(network, failed):
    dead = {node for node, part in network.nodes.items() if is_failed(part, failed)}
    arcs = []
    for start, end, via, directed in network.links:
        if not dead & {start, end} and not (via and is_failed(via, failed)):
            arcs += [(start, end)] if directed else [(start, end), (end, start)]
    for source in network.terminal_names if network.source is None else [network.source]:
        reached = {source}
        while new := {end for start, end in arcs if start in reached} - reached:
            reached |= new
        if not reached >= set(network.terminal_names):
            return False
    return True


def all_states(names):
    """Every set of failed components, smallest first."""
    for size in range(len(names) + 1):
        yield from map(frozenset, itertools.combinations(names, size))


def chance_of(model, happens):
    """The exact probability that `happens(failed names)`, with fixed probabilities."""
    down = {name: Fraction(str(part.fixed[1])) for name, part in model.components.items()}
    return sum(
        math.prod(chance if name in failed else 1 - chance for name, chance in down.items())
        for failed in all_states(list(down))
        if happens(failed)
    )


def enumerate_chances(model):
    """The chances of working and of being failed."""
    down = chance_of(model, lambda failed: is_failed(model.top, failed))
    return float(1 - down), float(down)


def minimal_sets(model, kind):
    """The smallest sets whose failure alone fails the top ("cut"), or whose working saves it."""
    names = frozenset(model.components)
    found = set()
    for members in all_states(sorted(names)):
        failed = members if kind == "cut" else names - members
        if is_failed(model.top, failed) == (kind == "cut") and not any(s < members for s in found):
            found.add(members)
    return found


def random_model(seed, components=7, systems=5, coherent=False):
    """Every kind of Boolean system nested in every other, with shared parts."""
    rng = random.Random(seed)
    pool = [
        ts.Component(f"c{index}", failure_probability=rng.randint(1, 99) / 100)
        for index in range(rng.randint(3, components))
    ]
    kinds = ["series", "parallel", "at_least", "or", "and", "vote", "capacity", "network"]
    kinds += ["cut_sets", "tie_sets"] + ([] if coherent else ["not", "xor"])
    unused = list(pool)
    for index in range(rng.randint(1, systems)):
        fresh = rng.sample(unused, min(len(unused), rng.randint(1, 3)))
        parts = list(dict.fromkeys([*fresh, *rng.sample(pool, rng.randint(0, 3))]))
        pool.append(_random_system(rng, rng.choice(kinds), parts).named(f"s{index}"))
        unused = [part for part in unused if part not in pool[-1].parts] + pool[-1:]
    if len(unused) == 1:
        return ts.Model(unused[0])
    return ts.Model(_random_system(rng, rng.choice(kinds[:8]), unused).named("top"))


def _random_system(rng, kind, parts):
    if kind == "capacity":
        sizes = {part: rng.randint(1, 6) for part in parts}
        return ts.capacity(sizes, rng.randint(1, sum(sizes.values())))
    if kind in ("cut_sets", "tie_sets"):
        sets = [rng.sample(parts, rng.randint(1, min(3, len(parts)))) for _ in range(3)]
        return getattr(ts, kind)(*sets)
    if kind == "network":
        return _random_network(rng, parts)
    k = rng.randint(1, len(parts)) if kind in ("at_least", "vote") else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TiesetWarning)
        return Gate(kind, tuple(parts[:1] if kind == "not" else parts), k)


def _random_network(rng, parts):
    count = rng.randint(3, 5)
    pairs = [(node, node + 1) for node in range(count - 1)]
    pairs += [rng.sample(range(count), 2) for _ in range(max(3, len(parts) - 1))]
    vias = parts + [rng.choice([*parts, *parts, None]) for _ in pairs]
    links = [
        ts.link(*pair, via, directed=rng.random() < 0.2)
        for pair, via in zip(pairs, vias, strict=False)
    ]
    nodes = {node: rng.choice(parts) for node in range(count) if rng.random() < 0.1}
    ends = rng.choice(
        [{"source": 0, "sink": count - 1}] * 2 + [{"terminals": "all"}, {"terminals": [0, 1, 2]}]
    )
    return ts.network(links, nodes=nodes, **ends)


def tangled_tree(seed, events=14, gates=40, chance=0.05):
    """A fault tree that shares so much that it has no modules."""
    rng = random.Random(seed)
    pool = [ts.Component(f"e{at}", failure_probability=chance) for at in range(events)]
    cuts = [ts.and_(*rng.sample(pool, rng.randint(2, 4))) for _ in range(gates)]
    return ts.Model(ts.or_(*cuts))


def grid(side, reliability=0.9, one_way=lambda link: False):
    """A square grid, from one corner to the opposite one."""
    pairs = [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    pairs += [(node, node + side) for node in range(side * (side - 1))]
    links = [
        ts.link(*pair, ts.Component(f"l{at}", reliability=reliability), directed=one_way(at))
        for at, pair in enumerate(pairs)
    ]
    return ts.network(links, 0, side * side - 1)
