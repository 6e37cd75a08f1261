"""Repair that is not exponential, periodic tests and common causes."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm

import tieset as ts
from tests.analysis.explicit import Explicit, Small
from tieset import examples

TIMES = np.geomspace(1e-3, 1e3, 25)


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def example(name):
    return ts.load(Path(examples.__file__).parent / f"{name}.yaml")


def test_the_published_bridge():
    rows = ts.sweep(example("repairable-bridge"), {"link_rate": [2, 219]}).rows
    assert [row["unavailability"] for row in rows] == close([4.150801221e-5, 0.2427983539])
    assert [row["failure_frequency"] for row in rows] == close([0.03644142302, 201.8765432])


def test_an_ageing_part_beside_a_repaired_one():
    def change(time, chances):
        both, pump_down, worn_out, _ = chances
        wear = time / 2
        flows = [5 * pump_down - (1 + wear) * both, both - (5 + wear) * pump_down]
        return [*flows, wear * both - worn_out, both + pump_down + worn_out]

    solved = solve_ivp(change, (0, 50), [1, 0, 0, 0], "LSODA", [2, 50], rtol=1e-12, atol=1e-14).y
    pump = ts.Component("pump", failure_rate=1, repair_rate=5)
    result = ts.analyze(ts.parallel(pump, ts.Component("seal", life=ts.Weibull(2, 2))), time=2)
    assert (result.reliability, result.mttf) == close((solved[:3, 0].sum(), solved[3, 1]), 1e-8)
    assert (result.approximate, result.steady_state) == ({}, None)


@pytest.mark.parametrize("shape", [0.5, 0.9])
def test_a_density_that_is_infinite_at_a_location(shape):
    seal = ts.Component("seal", life=ts.Weibull(shape, 1, 0.5))
    idle = ts.Component("idle", failure_rate=1e-15, mttr=1)
    result = ts.analyze(ts.series(seal, idle), time=1.5)
    down_time, _ = quad(lambda age: -math.expm1(-(age**shape)), 0, 1, epsabs=1e-13)
    assert result.mean_unavailability == close(down_time / 1.5)
    if result.expected_failures is None:
        assert "expected failures are left out" in str(result.notes)
    else:
        assert result.expected_failures == close(1 - math.exp(-1), 1e-8)


def phases(lives, repairs, repair_time):
    """Gamma times with whole shapes are chains of exponential phases."""
    speeds = [lives] * lives + [repairs / repair_time] * repairs
    generator = np.roll(np.diag(speeds), 1, axis=1) - np.diag(speeds)
    life, repair = stats.gamma(lives, scale=1 / lives), stats.gamma(repairs, scale=1 / speeds[-1])
    return life, repair, generator


@pytest.mark.parametrize("repair_time", [1e-5, 0.02, 1])
@pytest.mark.parametrize(("lives", "repairs"), [(1, 3), (2, 1), (4, 2), (50, 2)])
def test_the_accuracy_of_the_renewal_grid(lives, repairs, repair_time):
    life, repair, generator = phases(lives, repairs, repair_time)
    unit = ts.Component("unit", life=life, repair=repair)
    times = TIMES[life.cdf(TIMES) > 1e-6]
    chances = np.array([expm(generator * time)[0] for time in times])
    found = ts.curves(unit, times)
    errors = (
        np.abs(found.unavailability / chances[:, lives:].sum(axis=1) - 1).max(),
        np.abs(found.failure_frequency / (lives * chances[:, lives - 1]) - 1).max(),
    )
    assert max(errors) < (5e-5 if lives < 50 else 5e-4)
    assert set(found.approximate) == {"availability", "unavailability", "failure_frequency"}


def test_means_under_general_repair():
    life, repair, generator = phases(3, 2, 0.05)
    result = ts.analyze(ts.Component("unit", life=life, repair=repair), time=7)
    spent = expm(7 * np.block([[generator, np.eye(5)], [np.zeros((5, 10))]]))[0, 5:]
    assert result.mean_unavailability == close(spent[3:].sum() / 7, 1e-4)
    assert result.expected_failures == close(3 * spent[2], 1e-4)
    assert (result.mttf, result.steady_state.unavailability) == close((1, 0.05 / 1.05))
    assert {"mean_unavailability", "expected_failures"} < set(result.approximate)
    assert not {"steady_state", "mttf", "reliability"} & set(result.approximate)


@pytest.mark.parametrize("time", [1e6, 1e9, 1e13, 1e300])
def test_a_long_time_reaches_the_steady_state(time):
    unit = ts.Component("unit", life=ts.Weibull(0.5, 50), repair=ts.Lognormal(0, 1))
    steady = math.exp(0.5) / (100 + math.exp(0.5))
    assert ts.curves(unit, [time]).unavailability == close([steady], 1e-5)


def test_no_pulse_of_failures_is_missed():
    unit = ts.Component("unit", life=ts.Normal(100, 0.5), mttr=0.01)
    result = ts.analyze(unit, time=2050)
    assert (result.expected_failures, result.mean_unavailability) == close((20, 0.2 / 2050), 1e-4)


def test_repaired_modes_with_general_times():
    """Exponential times in disguise have a chain, and a wearing mode is simulated."""

    def diode(duration):
        return ts.Component(
            "d",
            modes={
                "open": {"life": duration(1), "repair": duration(5)},
                "short": {
                    "life": duration(0.3),
                    "repair": duration(2),
                    "initial_failure_probability": 0.1,
                },
                "missing": {"failure_probability": 0.05},
            },
        ).mode("short")

    exact = ts.analyze(diode(ts.Exponential), time=2)
    found = ts.analyze(diode(lambda rate: ts.Weibull(1, 1 / rate)), time=2)
    assert found.steady_state == close(exact.steady_state)
    for key in ("unavailability", "failure_frequency", "mean_unavailability"):
        assert getattr(found, key) == close(getattr(exact, key), 1e-4)
    worn = diode(lambda rate: ts.Weibull(2.5, 0.5 / math.sqrt(rate)))
    _, low, high = ts.simulate(worn, time=1.5, runs=200_000, seed=1).availability
    assert low < ts.analyze(worn, time=1.5).availability < high


def through_tests(generator, found, first, interval, time):
    """A chain's state and the time spent in each, when `found` moves it at each test."""
    size = len(generator)
    state = np.eye(2 * size)[0]
    widened = np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]])
    for start, end in itertools.pairwise([0, *np.arange(first, time, interval), time]):
        state = state @ expm(widened * (end - start))
        state[:size] = state[:size] @ found if end < time else state[:size]
    return state[:size], state[size:] / time


@pytest.mark.parametrize(
    ("lives", "repairs", "mttf", "mttr", "first"),
    [
        *((1, 0, 3, 0, first) for first in (0.0, 0.3, 2.5)),
        *((1, 1, 3, 0.01, first) for first in (0.0, 0.3, 2.5)),
        *[(1, 1, 2, 2, 0.3), (1, 1, 0.05, 0.1, 0.0), (1, 1, 0.1, 30, 2.5)],
        *[(3, 0, 3, 0, 0.0), (1, 2, 3, 0.05, 2.5), (2, 3, 2, 0.7, 0.3), (1, 2, 3000, 0.01, 1.0)],
        (2, 0, 3000, 0, 1.0),
    ],
)
def test_periodic_tests(lives, repairs, mttf, mttr, first):
    """The states are the life's phases, failed unseen, and the repair's phases."""
    speeds = [lives / mttf] * lives + [0] + [repairs / (mttr or 1)] * repairs
    generator = np.roll(np.diag(speeds), 1, axis=1) - np.diag(speeds)
    found = np.eye(len(speeds))
    found[lives] = np.roll(found[lives], 1)

    def duration(shape, mean):
        return ts.Exponential(1 / mean) if shape == 1 else stats.gamma(shape, scale=mean / shape)

    unit = ts.Component(
        "unit",
        life=duration(lives, mttf),
        repair=duration(repairs, mttr) if repairs else None,
        test=ts.PeriodicTest(1.0, first),
    )
    is_exact = max(lives, repairs) == 1
    result, rel = ts.analyze(unit, time=6.7), 1e-9 if is_exact else 1e-4
    now, mean = through_tests(generator, found, first, 1.0, 6.7)
    assert result.unavailability == close(now[lives:].sum(), rel)
    assert result.mean_unavailability == close(mean[lives:].sum(), rel)
    assert result.expected_failures == close(6.7 * mean[lives - 1] * speeds[0], rel)
    assert result.mttf == close(mttf)
    assert is_exact != ({"steady_state", "unavailability"} < set(result.approximate))
    size = len(speeds)
    cycle = expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]))[:size]
    settled = np.linalg.matrix_power(cycle[:, :size] @ found, 2**18)[0] @ cycle[:, size:]
    assert result.steady_state.unavailability == close(settled[lives:].sum() / settled.sum(), rel)


@pytest.mark.parametrize(("first", "factor"), [(1.0, 1 / 3), (0.5, 5 / 24)])
def test_staggered_tests_of_a_pair(first, factor):
    pair = ts.parallel(
        ts.Component("a", failure_rate=1e-10, test=ts.PeriodicTest(1.0)),
        ts.Component("b", failure_rate=1e-10, test=ts.PeriodicTest(1.0, first)),
    )
    result = ts.analyze(pair, b_lives=[10])
    assert result.unavailability == close(factor * 1e-20)
    assert (result.mttf, result.b_lives["B10"]) == close((1e20, -1e20 * math.log(0.9)), 1e-6)
    assert set(result.approximate) == {"mttf", "b_lives"}


def test_the_estimate_for_the_trip_agrees_with_simulation():
    trip = example("trip")
    _, low, high = ts.simulate(trip, runs=200_000, seed=1).reliability
    assert low < ts.analyze(trip).reliability < high


def test_a_wearing_part_under_tests_agrees_with_simulation():
    test = ts.PeriodicTest(1.0, 0.4)
    unit = ts.Component("unit", life=ts.Weibull(0.6, 2), repair=ts.Lognormal(-1, 1), test=test)
    _, low, high = ts.simulate(unit, time=4.2, runs=200_000, seed=1).availability
    assert low < ts.analyze(unit, time=4.2).availability < high


def test_uncertainty_keeps_the_test_of_a_wearing_part():
    def unit(scale):
        return ts.Component("unit", life=ts.Weibull(2, scale), test=ts.PeriodicTest(1.0))

    narrow = ts.Uncertain("uniform", low=9.9999, high=10.0001)
    found = ts.uncertainty(unit(narrow), time=5.5, samples=20, curve=False)
    assert found.unavailability.mean == close(ts.analyze(unit(10), time=5.5).unavailability, 1e-4)


WEIGHTED = 0.9 + 2 * 0.07 + 3 * 0.03
SHARES = [
    ({"beta": 0.1}, [0.9, 0, 0.1]),
    ({"mgl": (0.1, 0.3)}, [0.9, 0.1 * 0.7 / 2, 0.1 * 0.3]),
    ({"mgl": (0.1,)}, [0.9, 0.1 / 2, 0]),
    ({"alpha": (0.9, 0.07, 0.03)}, [0.9 / WEIGHTED, 0.07 / WEIGHTED, 3 * 0.03 / WEIGHTED]),
]


@pytest.mark.parametrize(("factors", "shares"), SHARES)
@pytest.mark.parametrize(
    "given",
    [
        {"failure_probability": 0.2},
        {"failure_rate": 0.2, "repair_rate": 3},
        {"life": ts.Weibull(2, 5**0.5)},  # these two have a cumulative hazard of 0.2 at time 1
        {"life": stats.expon(scale=5)},
    ],
)
def test_common_cause(factors, shares, given):
    pieces = []
    for size, share in enumerate(shares, 1):
        for names in itertools.combinations("abc", size):
            dead = share * given.get("failure_probability", 0)
            moves = [(0, 1, 0 if dead else 0.2 * share), (1, 0, given.get("repair_rate", 0))]
            pieces.append(Small([1 - dead, dead], moves, [set(), set(names)]))
    chain = Explicit(pieces, lambda failed: len(failed) > 1)
    top = ts.at_least(2, *(ts.Component(name, **given) for name in "abc"))
    group = ts.CommonCause("group", tuple("abc"), **factors)
    result = ts.analyze(ts.Model(top, common_cause=[group]), time=1)
    assert result.unavailability == close(chain.at(1)[1])
    assert result.unreliability == close(chain.at(1, first=True)[1])


def test_unlike_members_are_refused():
    top = ts.parallel(ts.Component("a", failure_rate=1), ts.Component("b", failure_rate=2))
    with pytest.raises(ts.InputError, match="unlike members"):
        ts.analyze(ts.Model(top, common_cause=[ts.CommonCause("g", ("a", "b"), beta=0.1)]))
