import math
import random
from itertools import accumulate, pairwise, permutations, product

import pytest

import tieset as ts
from tests.truth import all_states, is_failed, random_model


def draws(rng, count):
    return [rng.choice([0, 1, *range(1, 100)]) / 100 for _ in range(count)]


def test_best_with_best_beats_every_other_series_assembly():
    for seed in range(10):
        rng = random.Random(seed)
        stock = {"a": draws(rng, 3), "b": draws(rng, 3), "c": draws(rng, 4)}
        orders = product(*(permutations(each, 3) for each in stock.values()))
        truth = max(sum(map(math.prod, zip(*order, strict=True))) for order in orders)
        result = ts.assemble(stock)
        assert result.expected_working == pytest.approx(truth) and len(result.unused) == 1


def test_parallel_systems_equal_exhaustive_search():
    for seed in range(20):
        rng = random.Random(seed)
        stock, sizes = draws(rng, 7), rng.choice([(2, 2, 2), (3, 1, 3), (4, 2), (1, 2, 1, 3), (5,)])
        spans = list(pairwise(accumulate(sizes, initial=0)))
        truth = max(
            sum(1 - math.prod(1 - p for p in order[start:end]) for start, end in spans)
            for order in permutations(stock)
        )
        result = ts.assemble(stock, sizes=sizes)
        assert result.optimal and result.expected_working == pytest.approx(truth, rel=1e-12)
        assert result.by_exchange <= truth + 1e-12
        assert [len(system.members) for system in result.assembled] == list(sizes)


def test_a_large_stock_is_labelled_and_bounded():
    rng = random.Random(0)
    result = ts.assemble([rng.uniform(0.3, 0.9) for _ in range(60)], sizes=[4] * 15)
    assert not result.optimal and "not proven" in str(result)
    assert result.expected_working <= result.upper_bound < result.expected_working + 1e-3


def test_one_structure_equals_exhaustive_search():
    for seed in range(15):
        rng, model = random.Random(seed), random_model(seed, components=5, coherent=True)
        names = list(model.components)
        stock = [*draws(rng, len(names) - 1), 0.5, 0.5]
        working = [state for state in all_states(names) if not is_failed(model.top, state)]
        truth = max(
            sum(
                math.prod(
                    1 - p if name in state else p for name, p in zip(names, order, strict=True)
                )
                for state in working
            )
            for order in permutations(stock, len(names))
        )
        result = ts.assemble(stock, structure=model)
        assert result.optimal and result.reliability == pytest.approx(truth)


def test_a_large_structure_is_labelled_and_gets_no_worse():
    rng = random.Random(1)
    units = [ts.Component(index, reliability=rng.uniform(0.4, 0.9)) for index in range(16)]
    system = ts.parallel(*(ts.series(*units[at : at + 4]) for at in range(0, 16, 4)))
    ranked = sorted(unit.reliability for unit in units)
    truth = 1 - math.prod(1 - math.prod(ranked[at : at + 4]) for at in range(0, 16, 4))
    result = ts.assemble(structure=system)
    assert not result.optimal
    assert result.before["reliability"] < result.reliability == pytest.approx(truth)


def test_refusals():
    for stock, sizes, words in [
        ([0.9, 0.8], None, "one kind"),
        ([0.9, 0.8], [2, 1], "take 3 components"),
        ({"a": [0.9], "b": [0.8]}, [2], "one kind at a time"),
        ([0.9, 1.2], [2], "row 2"),
    ]:
        with pytest.raises(ts.InputError, match=words):
            ts.assemble(stock, sizes=sizes)
