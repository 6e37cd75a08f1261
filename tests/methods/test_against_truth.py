"""Every method against brute force and against the engine, on random small models."""

import math
import random
from collections import Counter

import pytest

import tieset as ts
from tests.truth import enumerate_chances, minimal_sets, random_model
from tieset.methods.explain import METHODS

EXACT = [name for name in METHODS if name not in ("bounds", "difference-equations")]
ALWAYS = {"reduction", "enumeration", "decomposition", "polynomial"}
WITH_PATHS = {"modified-cut-sets", "path-matrix", "cut-tree", "loops"}


def close(value):
    return pytest.approx(value, rel=1e-10, abs=0)


def applying(model, **settings):
    for method in EXACT:
        try:
            yield ts.explain(model, method, **settings)
        except ts.InputError as error:
            assert "does not suit" in str(error)


def with_numbers(model, numbers):
    def change(part):
        return ts.Component(part.name, **numbers()) if isinstance(part, ts.Component) else part

    return model.changed(change)


def random_network(seed):
    """Two terminals, with one-way, perfect and shared links, and failing nodes."""
    rng = random.Random(seed)
    pool = [ts.Component(f"c{i}", reliability=rng.randint(1, 99) / 100) for i in range(9)]
    size = rng.randint(3, 6)
    pairs = [(node, node + 1) for node in range(size - 1)]
    pairs += [rng.sample(range(size), 2) for _ in range(rng.randint(1, 4))]
    vias = [part if rng.random() < 0.8 else rng.choice([*pool, None]) for part in pool]
    links = [
        ts.link(*rng.sample(list(pair), 2), via, directed=rng.random() < 0.25)
        for pair, via in zip(pairs, vias, strict=False)
    ]
    nodes = {node: rng.choice(pool) for node in range(size) if rng.random() < 0.07}
    return ts.Model(ts.network(links, 0, size - 1, nodes=nodes))


@pytest.mark.parametrize("coherent", [True, False])
def test_exact_methods_equal_brute_force(coherent):
    used = Counter()
    for seed in range(45):
        model = random_model(seed, coherent=coherent)
        up, down = enumerate_chances(model)
        results = list(applying(model))
        for result in [*results, ts.explain(model)]:
            assert (result.reliability, result.unreliability) == close((up, down)), result.method
        methods = {result.method for result in results}
        assert methods >= ({*EXACT} - WITH_PATHS - {"tie-sets", "cut-sets"} if coherent else ALWAYS)
        used.update(methods)
    assert min(used[method] for method in EXACT) > 1


def test_every_method_on_networks():
    for seed in range(80):
        model = random_network(seed)
        results = list(applying(model))
        assert {result.method for result in results} >= WITH_PATHS
        truth = enumerate_chances(model)
        for result in results:
            assert (result.reliability, result.unreliability) == close(truth), (seed, result.method)
            if result.method == "blocks" and result.steps[-1].title.endswith("sub-networks"):
                shown = result.steps[-1].formulas[0].text.split(" = ")[1]
                assert float(shown) == pytest.approx(truth[0], rel=1e-5)


@pytest.mark.parametrize("time", [None, 0.3])
def test_frequency_equals_the_engines(time):
    rng = random.Random(1)
    for seed in range(40):
        shape = random_network(seed) if seed % 2 else random_model(seed, coherent=True)
        model = with_numbers(
            shape, lambda: {"failure_rate": rng.uniform(0.1, 3), "repair_rate": rng.uniform(1, 9)}
        )
        if not model.components:
            continue
        engine = ts.analyze(model, time=time)
        engine = engine if time else engine.steady_state
        for result in applying(model, time=time):
            assert result.reliability is None
            assert result.unavailability == close(engine.unavailability)
            assert result.failure_frequency == close(engine.failure_frequency), result.method
        lower, upper = ts.explain(model, "bounds", time=time).bounds["frequency"]
        assert lower * (1 - 1e-12) <= engine.failure_frequency <= upper * (1 + 1e-12)


@pytest.mark.parametrize("key", ["failure_probability", "reliability"])
def test_small_chances_keep_their_digits(key):
    rng = random.Random(2)
    for seed in range(25):
        model = with_numbers(random_network(seed), lambda: {key: 10 ** -rng.uniform(8, 20)})
        engine = ts.analyze(model)
        for result in applying(model):
            assert result.unreliability == close(engine.unavailability), result.method
            assert result.reliability == close(engine.availability), result.method


def test_certain_parts():
    rng = random.Random(3)
    for seed in range(25):
        model = with_numbers(random_network(seed), lambda: {"reliability": rng.choice([0, 1, 0.5])})
        for result in applying(model):
            assert (result.reliability, result.unreliability) == close(enumerate_chances(model))


def test_bounds_bracket_the_truth():
    for seed in range(100):
        model = random_model(seed, coherent=True)
        down, result = enumerate_chances(model)[1], ts.explain(model, "bounds")
        assert result.exact["unavailability"] == close(down)
        for lower, upper in result.bounds.values():
            assert 0 <= lower <= down * (1 + 1e-12) and down * (1 - 1e-12) <= upper <= 1


def test_partial_sums_alternate_around_the_truth():
    for seed in range(40):
        model = random_network(seed)
        down, so_far = enumerate_chances(model)[1], 0
        for order, each in enumerate(ts.explain(model, "cut-sets").sums):
            so_far += (-1) ** order * each
            assert (-1) ** order * (so_far - down) > -1e-12


@pytest.mark.parametrize(("method", "kind"), [("path-matrix", "tie"), ("cut-tree", "cut")])
def test_network_methods_find_the_minimal_sets(method, kind):
    for seed in range(40):
        model = random_network(seed)
        steps = ts.explain(model, method, listed=200).steps
        (table,) = (step.table for step in steps if step.title == f"The minimal {kind} sets")
        found = {frozenset(filter(None, row[1].strip("{}").split(", "))) for row in table.rows}
        assert found == minimal_sets(model, kind)


def test_any_key_gives_the_same_answer():
    for seed in range(30):
        model = random_model(seed)
        for key in model.components:
            result = ts.explain(model, key=key)
            assert result.steps[1].title == f"Condition on {key}"
            assert result.reliability == close(enumerate_chances(model)[0])


def test_mean_life_and_hazard_equal_the_engines():
    rng = random.Random(4)
    lives = [
        lambda: {"failure_rate": rng.uniform(0.1, 2)},
        lambda: {"life": ts.Weibull(rng.uniform(0.7, 4), rng.uniform(1, 9))},
    ]
    for seed in range(12):
        model = with_numbers(random_network(seed), lives[seed % 2])
        result, engine = ts.explain(model, "modified-cut-sets", time=1), ts.analyze(model, time=1)
        if engine.reliability and math.isfinite(engine.mttf):
            assert result.mttf == pytest.approx(engine.mttf, rel=1e-8)
            assert result.hazard_rate == close(engine.hazard_rate)
