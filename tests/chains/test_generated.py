import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tieset as ts
from tests.chains.exact import measures, unit_by_unit, works, written_out
from tests.truth import is_failed, random_model
from tieset.chains.process import block_process, system_process

TIMES = np.array([0.0, 0.3, 4.0])


def random_unit(rng, name):
    """Of few kinds, so that like units meet."""
    failure, idle, repair = rng.choice([(0.5, 0, 2), (0.5, 0, 2), (0.3, 0.1, 1), (0.2, 0.2, 0)])
    return ts.Component(name, failure_rate=failure, idle_failure_rate=idle, repair_rate=repair)


def random_structure(seed, unit):
    rng = random.Random(seed)
    model = random_model(seed, components=5, systems=3)
    return model.changed(lambda p: unit(rng, p.name) if isinstance(p, ts.Component) else p)


def assert_same(block):
    expected = measures(block_process(unit_by_unit(block), works))
    assert_allclose(measures(block_process(block, works)), expected, rtol=1e-10)


@pytest.mark.parametrize("seed", range(40))
def test_standby_equals_its_chain_of_named_units(seed):
    rng = random.Random(seed)
    units = [random_unit(rng, at) for at in range(rng.randint(1, 4))]
    assert_same(
        ts.standby(
            *units,
            running=rng.randint(1, min(2, len(units))),
            switch_reliability=rng.choice([1, 0.8, 0]),
            installation_rate=rng.choice([None, 3]),
            crews=rng.choice([None, 1, 2]),
            failures_while_down=rng.random() < 0.5,
        )
    )


@pytest.mark.parametrize("seed", range(40))
def test_dependent_equals_its_chain_of_named_units(seed):
    rng, model = random.Random(-seed), random_structure(seed, random_unit)
    assert_same(
        ts.dependent(
            model.top,
            crews=rng.choice([None, 1, 2]),
            priority=rng.sample(list(model.components), rng.randint(0, 1)),
            failures_while_down=rng.random() < 0.5,
            environment=rng.choice([None, ts.Environment(0.1, 2, 8, rng.random() < 0.5)]),
        )
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_system_equals_its_chain_of_named_units(seed):
    def unit(rng, name):
        kinds = [ts.Component(name, failure_probability=0.25), *[random_unit(rng, name)] * 3]
        return rng.choice([*kinds, replace(kinds[1], initial_failure_probability=0.5)])

    model = random_structure(seed, unit)
    units = list(model.components.values())
    early = [each.failure_probability or each.initial_failure_probability or 0 for each in units]
    start = {
        state: math.prod(q if bit else 1 - q for q, bit in zip(early, state, strict=True))
        for state in itertools.product((0, 1), repeat=len(units))
    }

    def moves(state):
        for at, each in enumerate(units):
            rate = each.repair_rate if state[at] else each.failure_rate
            yield (*state[:at], 1 - state[at], *state[at + 1 :]), rate

    def is_down(state):
        return is_failed(model.top, {u.name for u, bit in zip(units, state, strict=True) if bit})

    expected = block_process(written_out(start, moves, is_down), works).first_passage()
    assert_allclose(measures(system_process(model.top, works, 99)), measures(expected), rtol=1e-10)


def like(count, **numbers):
    return [ts.Component(f"u{at}", **numbers) for at in range(count)]


def test_the_transformer_bank_has_its_five_states():
    units = like(4, failure_rate=0.1, repair_rate=12)
    bank = ts.standby(*units, running=3, installation_rate=183, failures_while_down=False)
    chain = block_process(bank, works)
    assert len(chain.chain) == 5
    assert chain.steady().down == pytest.approx(0.0019217603112636212, rel=1e-12)


def test_ninety_out_of_a_hundred_is_lumped():
    chain = system_process(ts.at_least(90, *like(100, failure_rate=1e-3, mttr=2)), works, 20)
    stay, mean = 0.0, 0.0
    for failed in range(11):
        stay = (1 + failed / 2 * stay) / ((100 - failed) * 1e-3)
        mean += stay
    assert chain.mean_time_to_failure() == pytest.approx(mean, rel=1e-12)


def test_states_wider_than_a_machine_word():
    rates = np.linspace(0.01, 0.02, 70)
    units = [ts.Component(at, failure_rate=rate, mttr=1) for at, rate in enumerate(rates)]
    total = rates.sum()
    leaving = 1 + total - rates
    mean = (1 + (rates / leaving).sum()) / (total - (rates / leaving).sum())
    stopping = ts.dependent(ts.vote(2, *units), failures_while_down=False)
    for chain in (system_process(ts.vote(2, *units), works, 99), block_process(stopping, works)):
        assert chain.mean_time_to_failure() == pytest.approx(mean, rel=1e-12)


def test_cold_spares_without_repair_are_erlang():
    chain = block_process(ts.standby(*like(200, failure_rate=50, mttr=1)), works, repair=False)
    assert_allclose(chain.at(TIMES).down, stats.gamma.cdf(TIMES * 50, 200), rtol=1e-10)


def test_units_that_are_failed_at_the_start():
    pair = ts.standby(*like(2, failure_rate=1, initial_failure_probability=0.25))
    expected = np.exp(-TIMES) * (1 - 0.25**2 + 0.75**2 * TIMES)
    assert_allclose(block_process(pair, works).at(TIMES).up, expected, rtol=1e-12)


def test_ageing_units_modes_and_blocks_in_one_system():
    life = ts.Weibull(2, 3)
    diode = ts.Component("d", modes={"open": {"failure_rate": 0.2}, "short": {"mttf": 2}})
    pair = ts.standby(*like(2, failure_rate=1))
    top = ts.parallel(ts.Component("w", life=life), diode.mode("open"), pair)
    expected = life.chances(TIMES).down * 2 / 7 * -np.expm1(-0.7 * TIMES)
    expected *= stats.gamma.cdf(TIMES, 2)
    assert_allclose(system_process(top, works, 99).at(TIMES).down, expected, rtol=1e-8)


@pytest.mark.parametrize(
    "numbers",
    [
        {"life": ts.Weibull(2, 3), "mttr": 1},
        {"failure_rate": 1, "repair": ts.Lognormal(0, 1)},
        {"failure_rate": 1, "test": ts.PeriodicTest(5)},
        {"unavailability": 0.1},
    ],
)
def test_systems_that_are_not_markov(numbers):
    assert system_process(ts.parallel(*like(2, **numbers)), works, 99) is None


def test_too_many_states():
    units = [ts.Component(at, failure_rate=at + 1, mttr=1) for at in range(60)]
    assert system_process(ts.parallel(*units), works, 10**9) is None
    assert system_process(ts.vote(3, *units), works, 1000) is None
    with pytest.raises(ts.BudgetError, match=r"'big'.*tieset simulate"):
        block_process(ts.dependent(ts.parallel(*units), crews=1, name="big"), works)


def test_other_lives_in_a_block_are_refused_by_name():
    with pytest.raises(ts.InputError, match=r"'u0'.*tieset simulate"):
        block_process(ts.standby(*like(2, life=ts.Weibull(2, 3))), works)
