"""The structure's answers equal those of the explicit chain of the same system."""

import math

import mpmath
import numpy as np
import pytest

import tieset as ts
from tests.analysis.explicit import mixed_model
from tieset.analysis import survival
from tieset.structure.compiled import Structure


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=1e-200)


@pytest.mark.parametrize(("seed", "scale"), [(s, 1e-9 if s % 4 == 3 else 1.0) for s in range(90)])
def test_every_measure(seed, scale):
    model, explicit, _ = mixed_model(seed, scale)
    chain, time, age = explicit(), 1.3, 0.4
    up, down, frequency, up_time, down_time, failures = chain.at(time)
    survives, fails, density = chain.at(time, first=True)[:3]
    result = ts.analyze(model, time=time)
    assert not result.approximate
    assert (result.availability, result.unavailability) == close((up, down))
    assert (result.reliability, result.unreliability) == close((survives, fails))
    if result.time is None:
        assert not chain.rates.any()
        return
    assert (result.density, result.mttf) == close((density, chain.mean_life()))
    if result.failure_frequency is not None:
        assert (result.failure_frequency, result.expected_failures) == close((frequency, failures))
        means = result.mean_availability, result.mean_unavailability
        assert means == close((up_time / time, down_time / time))
    if steady := result.steady_state:
        up, down, frequency = chain.steady()
        assert (steady.availability, steady.unavailability) == close((up, down))
        assert steady.failure_frequency == close(frequency)
        if steady.failure_frequency:
            assert steady[4:7] == close((up / frequency, down / frequency, 1 / frequency))
    if not survives:
        return
    assert result.hazard_rate == close(density / survives)
    exposure = -math.log1p(-fails) if fails < 0.5 else -math.log(survives)
    assert result.cumulative_hazard == close(exposure)
    later = ts.analyze(model, time=time - age, age=age, b_lives=[100 * min(fails or 0.5, 0.999)])
    assert later.conditional_reliability == close(survives / chain.at(age, first=True)[0])
    if density > 1e-3 * fails and fails < 0.999:
        assert list(later.b_lives.values()) == close([time], 1e-6)


@pytest.mark.parametrize("seed", range(212, 236))
def test_curves_and_subsystems(seed):
    model, explicit, skeleton = mixed_model(seed)
    chain, times = explicit(), [2.0, 0.0, 1e-7, 0.5]
    found = ts.curves(model, times)
    for at, time in enumerate(times):
        assert (found.availability[at], found.unavailability[at]) == close(chain.at(time)[:2])
        lasting = found.reliability[at], found.unreliability[at], found.density[at]
        assert lasting == close(chain.at(time, first=True)[:3])
        if found.failure_frequency is not None:
            assert found.failure_frequency[at] == close(chain.at(time)[2])
    result = ts.analyze(model, time=0.5, subsystems=True)
    for name, system in skeleton.systems.items():
        own, chain = result.systems[name], explicit(system)
        assert own[:2] == close(chain.at(0.5)[:2])
        if result.steady_state:
            up, down, frequency = chain.steady()
            assert own.failure_frequency == close(frequency)
            if own.failure_frequency:
                assert own[3:] == close((frequency / up, frequency / down))


@pytest.mark.parametrize("seed", range(300, 340))
def test_an_estimate_is_labelled_and_near(seed, monkeypatch):
    """Without a chain, whatever is not labelled is still exact."""
    monkeypatch.setattr(survival, "_chain", lambda part: None)
    model, explicit, _ = mixed_model(seed, 1e-3)
    chain, result = explicit(), ts.analyze(model, time=3.0)
    fails = chain.at(3.0, first=True)[1]
    assert result.unreliability == close(fails, 0.5 if result.approximate else 1e-8)
    assert "unavailability" not in result.approximate
    if result.mttf is not None and "mttf" not in result.approximate:
        assert result.mttf == close(chain.mean_life())
    if result.approximate:
        assert {"reliability", "unreliability", "density"} <= set(result.approximate)
        assert "(approximate)" in str(result)


def test_an_estimate_knows_that_a_fixed_part_may_last_for_ever(monkeypatch):
    monkeypatch.setattr(survival, "_chain", lambda part: None)
    pump = ts.Component("pump", failure_rate=1.0, repair_rate=50)
    result = ts.analyze(ts.parallel(pump, ts.Component("tank", reliability=0.9)), time=3)
    assert result.reliability == close(0.9 + 0.1 * math.exp(-3), 1e-6)
    assert result.hazard_rate == close(0.1 * math.exp(-3) / result.reliability, 1e-6)
    assert result.mttf == math.inf
    fed = ts.series(result.model.top, ts.Component("grid", failure_rate=0.1))
    assert ts.analyze(fed).mttf == close(0.9 / 0.1 + 0.1 / 1.1, 1e-6)


def test_a_bounded_frequency_is_labelled(monkeypatch):
    def too_costly(*_):
        raise ts.BudgetError("too costly")

    a, b = (ts.Component(name, failure_rate=1, repair_rate=4) for name in "ab")
    asked = {"time": 1, "importance": True, "subsystems": True}
    exact = ts.analyze(system := ts.xor(a, b, name="top"), **asked)
    monkeypatch.setattr(Structure, "critical", too_costly)
    result = ts.analyze(system, **asked)
    assert 0 < result.failure_frequency < exact.failure_frequency
    changed = {key for key, x in result.to_dict().items() if x != exact.to_dict()[key]}
    assert changed - {"approximate"} <= set(result.approximate)
    assert "failure_frequency" in ts.curves(system, [1]).approximate


@mpmath.workdps(80)
@pytest.mark.parametrize(("rate", "repair", "time"), [(1e-10, 1, 1e6), (1e-6, 1e4, 1e12)])
def test_stiff_pairs_in_series(rate, repair, time):
    def pair(name):
        units = (ts.Component(name + at, failure_rate=rate, repair_rate=repair) for at in "ab")
        return ts.parallel(*units)

    result = ts.analyze(ts.series(pair("x"), pair("y")), time=time)
    x, m = mpmath.mpf(rate), mpmath.mpf(repair)
    survives = sum(mpmath.expm(mpmath.matrix([[-2 * x, 2 * x], [m, -x - m]]) * time)[0, :]) ** 2
    both = [[-4 * x, 4 * x, 0], [m, -3 * x - m, 2 * x], [0, 2 * m, -2 * x - 2 * m]]
    assert result.unreliability == close(float(1 - survives))
    assert result.mttf == close(float(mpmath.lu_solve(-mpmath.matrix(both), np.ones(3))[0]))
