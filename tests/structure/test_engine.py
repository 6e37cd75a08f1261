"""The engine against brute force, on random models with shared parts."""

import math
from collections import Counter

import numpy as np
import pytest

from tests.truth import chance_of, enumerate_chances, is_failed, minimal_sets, random_model
from tieset.model import Chances
from tieset.structure.compiled import compile_structure

SEEDS = range(120)


def compiled(seed, **options):
    model = random_model(seed, coherent=seed % 3 != 0)
    structure = compile_structure(model, **options)
    up, down = np.array([event.fixed for event in structure.events]).T
    return model, structure, Chances(up, down)


def named(structure, sets):
    return [frozenset(structure.names[index] for index in members) for members in sets]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_system_has_the_enumerated_chances(seed):
    model, structure, chances = compiled(seed, once=True)
    assert structure.evaluate(chances) == pytest.approx(enumerate_chances(model), rel=1e-12, abs=0)
    model, structure, chances = compiled(seed, subsystems=True)
    systems = structure.evaluate_systems(chances)
    assert systems.keys() == model.systems.keys()
    for name, pair in systems.items():
        assert pair == pytest.approx(enumerate_chances(model.with_top(name)), rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_criticality_in_both_directions(seed):
    model, structure, chances = compiled(seed)

    def turns(name, to):
        return lambda failed: (
            is_failed(model.top, failed | {name}) == to != is_failed(model.top, failed - {name})
        )

    worsens, mends = (
        np.array([float(chance_of(model, turns(name, to))) for name in structure.names])
        for to in (True, False)
    )
    np.testing.assert_allclose(structure.critical(chances), [worsens, mends], rtol=1e-11)
    np.testing.assert_allclose(structure.gradient(chances), worsens - mends, 1e-11, 1e-16)


@pytest.mark.parametrize("kind", ["cut", "tie"])
@pytest.mark.parametrize("seed", SEEDS)
def test_minimal_sets_are_listed_counted_filtered_and_ranked(seed, kind):
    model, structure, chances = compiled(seed)
    family = getattr(structure, f"{kind}_sets")()
    truth = minimal_sets(model, kind)
    assert Counter(named(structure, family)) == Counter(truth)
    assert family.count == len(truth)
    assert family.by_order == Counter(map(len, truth))
    for order in range(4):
        short = family.up_to(order)
        assert set(named(structure, short)) == {cut for cut in truth if len(cut) <= order}
        assert short.count == sum(len(cut) <= order for cut in truth)
    weight = dict(zip(structure.names, chances.down, strict=True))
    ranked = [probability for _, probability in family.most_probable(chances.down)]
    assert ranked == pytest.approx(sorted(math.prod(map(weight.get, s)) for s in truth)[::-1])


@pytest.mark.parametrize("seed", SEEDS)
def test_unions_of_the_cut_sets_that_hold_each_event(seed):
    model, structure, chances = compiled(seed)
    cuts = minimal_sets(model, "cut")

    def occurs(name):
        return lambda failed: (
            any(name in cut and cut <= failed for cut in cuts) and is_failed(model.top, failed)
        )

    unions, exact = structure.cut_set_unions(chances)
    assert exact.all()
    truth = [float(chance_of(model, occurs(name))) for name in structure.names]
    np.testing.assert_allclose(unions, truth, rtol=1e-11)
