import math
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import tieset as ts
from tests.chains.exact import exact_chances, measures, works
from tieset.chains import balance, process, varying
from tieset.chains.process import block_process
from tieset.chains.squaring import Squaring
from tieset.chains.stepping import Stepping


def solved(transitions, down, initial=0, **more):
    return block_process(ts.markov(transitions, initial=initial, down=down, **more), works)


def random_chain(seed, decades):
    rng = random.Random(seed)
    size = rng.randint(2, 6)
    pairs = [(at, at + 1) for at in range(size - 1)]
    pairs += [rng.sample(range(size), 2) for _ in range(rng.randint(0, 2 * size))]
    moves = [(*pair, 10 ** rng.uniform(-decades, 1)) for pair in pairs]
    initial = rng.choice([0, {0: 0.75, 1: 0.25}])
    return ts.markov(moves, initial=initial, down=rng.sample(range(size), rng.randint(1, size - 1)))


@pytest.mark.parametrize("seed", range(25))
def test_stiff_chains_keep_their_digits(seed):
    block = random_chain(seed, decades=10)
    chain = block_process(block, works)
    for time in (1e-9, 0.7, 3e7):
        exact = exact_chances(block, time)
        for state, found in chain.states(time).items():
            assert found.probability == pytest.approx(exact[state][0], rel=1e-11, abs=1e-70)
        down_time = sum(exact[state][1] for state in block.down)
        assert chain.totals(time)[1] == pytest.approx(down_time, rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(25))
def test_the_limit_and_the_mean_time_are_those_of_a_very_long_time(seed):
    block = random_chain(seed, decades=4)
    chain, exact = block_process(block, works), exact_chances(block, 1e30)
    for state, found in chain.states(None).items():
        assert found.steady_probability == pytest.approx(exact[state][0], rel=1e-12, abs=1e-45)
    assert_allclose(np.ravel(chain.at(np.array([1e200]))), chain.steady(), rtol=1e-12)
    up_time = chain.first_passage().totals(1e100)[0]
    expected = pytest.approx(up_time, rel=1e-12) if up_time < 1e50 else math.inf
    assert chain.mean_time_to_failure() == expected


@pytest.mark.parametrize("seed", range(25))
def test_sparse_jumps_agree_with_squaring(seed):
    whole = block_process(random_chain(seed, decades=0.5), works)
    for each in (whole, whole.first_passage()):
        dense, jumping = (solver(each.chain, each._rewards) for solver in (Squaring, Stepping))
        times = np.array([0, 1e-12, 0.5, 20, 150, *[1e12] * jumping.can_settle])
        assert_allclose(jumping.at(times), dense.at(times), rtol=1e-10, atol=1e-240)
        for time in times:
            assert_allclose(jumping.integral(time), dense.integral(time), rtol=1e-10)


def crew(count, failure=1e-3):
    units = [
        ts.Component(f"u{at}", failure_rate=failure * (at + 1), repair_rate=1 + at / 10)
        for at in range(count)
    ]
    return ts.dependent(ts.vote(4, *units), crews=1)


@pytest.mark.parametrize("failure", [1e-7, 0.05])
def test_iteration_agrees_with_elimination(failure, monkeypatch):
    times = (0.3, 1e3, 1e15)
    monkeypatch.setattr(process, "_ALWAYS_SQUARED", 1000)
    direct = measures(block_process(crew(8, failure), works), times)
    monkeypatch.setattr(process, "_ALWAYS_SQUARED", 0)
    monkeypatch.setattr(process, "MOST_SQUARED", 0)
    monkeypatch.setattr(balance, "_balance", lambda *flows: balance._iterate(*flows, 999, seed=1))
    iterated = measures(block_process(crew(8, failure), works), times)
    assert_allclose(iterated, direct, rtol=1e-10)


def test_an_iteration_that_does_not_converge_is_an_error(monkeypatch):
    chain = block_process(crew(11), works)
    monkeypatch.setattr(balance, "_MOST_SWEEPS", 2)
    with ts.Budget(megabytes=1), pytest.raises(ts.BudgetError, match="did not converge"):
        chain.steady()


def test_a_drift_below_rounding_is_not_taken_for_convergence(monkeypatch):
    monkeypatch.setattr(balance, "_QUICK_ELIMINATION", 0)
    rings = [((s, a), (s, b), 1) for s in "xy" for a in range(90) for b in range(90) if a != b]
    bridge = [(("x", 0), ("y", 0), 1e-20), (("y", 0), ("x", 0), 3e-20)]
    chain = solved(rings + bridge, [("y", at) for at in range(90)], ("x", 0))
    assert chain.steady().down == pytest.approx(0.25, rel=1e-12)


def test_a_long_chain_neither_overflows_nor_stalls():
    size = 3000
    moves = [(n, n + 1, size - n) for n in range(size)] + [(n + 1, n, n + 1) for n in range(size)]
    chain = solved(moves, range(1701, size + 1))
    assert chain.steady().down == pytest.approx(stats.binom.sf(1700, size, 0.5), rel=1e-10, abs=0)


def test_states_and_groups():
    moves = [("full", "half", 2), ("half", "off", 1), ("half", "full", 3), ("off", "half", 4)]
    moves += [("new", "full", 5), ("never", "new", 1)]
    states = solved(moves, ["off"], "new", groups={"running": ["full", "half"]}).states(0.0)
    assert states["new"] == (1, 0, 0, 0.2)
    assert states["never"] == (0, 0, 0, None)
    assert states["half"] == pytest.approx((0, 4 / 11, 16 / 11, 0.25))
    assert states["running"] == pytest.approx((0, 10 / 11, 4 / 11, 2.5))


def test_a_chain_that_never_moves():
    chain = solved([(0, 1, 0)], [1])
    assert np.ravel(chain.at(np.array([5.0]))).tolist() == [1, 0, 0, 0] == list(chain.steady())
    assert chain.totals(5) == pytest.approx((5, 0, 0))
    assert (chain.mean_time_to_failure(), chain.recovers) == (math.inf, False)


LIVES = [
    ts.Weibull(0.4, 50),
    ts.Weibull(3, 50),
    ts.Weibull(0.5, 50, location=10),
    ts.Lognormal(3, 1.5),
    ts.Normal(60, 0.5),
]


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_a_hazard_gives_back_its_lifetime(life):
    chain, times = solved([(0, 1, life)], [1]), np.array([1e-3, 10.5, 59, 61, 170])
    found = chain.at(times)
    assert_allclose(found[:2], life.chances(times), rtol=1e-8, atol=1e-45)
    assert_allclose(found.failure_frequency, life.density(times), rtol=1e-8, atol=1e-45)
    assert chain.mean_time_to_failure() == pytest.approx(life.mean, rel=1e-9)
    assert chain.steady() is None


def test_a_life_with_an_upper_end_is_followed_nearly_to_it():
    chain = solved([(0, 1, stats.uniform(0, 10))], [1])
    assert chain.at(np.array([7.0])).down == pytest.approx(0.7, rel=1e-9)
    with pytest.raises(ts.BudgetError, match="tieset simulate"):
        chain.at(np.array([11.0]))


def test_the_sparse_integrator(monkeypatch):
    monkeypatch.setattr(varying, "_DENSE_UP_TO", 0)
    chain = solved([(0, 1, ts.Weibull(2, 1))], [1])
    assert chain.at(np.ones(1)).up == pytest.approx(1 / math.e, rel=1e-9)


@pytest.mark.parametrize("rate", [1e-3, 1e-10])
def test_ageing_that_ends_long_before_the_failure(rate):
    life = ts.Weibull(1.5, 3000)
    chain = solved([(0, 1, life), (1, 2, rate), (2, 1, 0.1), (2, 3, rate)], [3])
    exact = life.mean + (0.1 + 2 * rate) / rate**2
    assert chain.mean_time_to_failure() == pytest.approx(exact, rel=1e-9)


def test_ageing_with_fast_repair():
    life = ts.Weibull(2, 1e9)
    chain = solved([(0, 1, life), (1, 0, 1e3)], [1])
    exact = integrate.quad(lambda ago: life.hazard(500 - ago) * math.exp(-1e3 * ago), 0, 0.1)[0]
    assert chain.at(np.array([500.0])).down[0] == pytest.approx(exact, rel=1e-9, abs=0)
    assert chain.totals(500)[2] == pytest.approx(life.cumulative_hazard(500), rel=1e-9, abs=0)
