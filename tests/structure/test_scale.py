"""Very deep and very wide structures, whose answers are known in closed form."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import pytest

import tieset as ts
from tests.truth import tangled_tree
from tieset.structure import race
from tieset.structure.compiled import compile_structure


def parts(count, chance):
    return [ts.Component(f"c{at}", failure_probability=chance) for at in range(count)]


def test_a_chain_of_alternating_gates_30_000_deep():
    top, *rest = parts(30_000, 0.3)
    expected = 0.3
    for at, part in enumerate(rest):
        top = (ts.and_ if at % 2 else ts.or_)(top, part)
        expected = expected * 0.3 if at % 2 else expected + 0.3 - expected * 0.3
    result = ts.analyze(top, cut_sets=True, listed=1)
    assert result.unavailability == pytest.approx(expected, rel=1e-12)
    assert result.cut_sets.count == 15_001


def test_one_diagram_10_000_levels_deep():
    """Fails if two neighbours in a line both fail."""
    line = parts(10_000, 0.01)
    last_up, last_down = 0.99, 0.01
    for _ in line[1:]:
        last_up, last_down = (last_up + last_down) * 0.99, last_up * 0.01
    result = ts.analyze(ts.cut_sets(*pairwise(line)), cut_sets=True)
    assert result.availability == pytest.approx(last_up + last_down, rel=1e-10)
    assert result.cut_sets.by_order == {2: 9_999}


def test_150_out_of_300():
    result = ts.analyze(ts.vote(150, *parts(300, 0.1)), cut_sets=True)
    terms = (Fraction(math.comb(300, k) * 9 ** (300 - k), 10**300) for k in range(150, 301))
    assert result.unavailability == pytest.approx(float(sum(terms)), rel=1e-11, abs=0)
    assert result.cut_sets.by_order == {150: math.comb(300, 150)}


def test_the_order_of_arguments_does_not_matter():
    """In the order x1…x40 y1…y40, this diagram would have 2^40 nodes."""
    both = parts(80, 0.1)
    pairs = [ts.and_(x, y) for x, y in zip(both[:40], both[40:], strict=True)]
    for seed in range(3):
        gates = random.Random(seed).sample(pairs, len(pairs))
        top = ts.and_(ts.or_(*both[:40]), ts.or_(*both[40:]), ts.or_(*gates))
        structure = compile_structure(ts.Model(top))
        assert len(structure.program.nodes) < 2000
        assert ts.analyze(top).unavailability == pytest.approx(1 - 0.99**40, rel=1e-12)


def test_each_order_in_a_race_gives_the_same_answer(monkeypatch):
    model = tangled_tree(4, 30, 60)
    expected = ts.analyze(model, cut_sets=True)
    orders = race.candidate_orders
    for first in range(4):
        monkeypatch.setattr(race, "_HEAD_START", 100)
        monkeypatch.setattr(race, "_PER_STEP", 0)
        monkeypatch.setattr(race, "candidate_orders", lambda m, at=first: list(orders(m))[at:])
        result = ts.analyze(model, cut_sets=True)
        assert result.unavailability == pytest.approx(expected.unavailability, rel=1e-12)
        assert result.cut_sets.by_order == expected.cut_sets.by_order
