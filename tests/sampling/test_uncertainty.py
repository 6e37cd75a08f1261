import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import tieset as ts
from tieset.model import Operation, Origin
from tieset.model.expressions import MissionTime
from tieset.sampling.normal import normal_quantile
from tieset.sampling.summaries import Moments, Sketch

SIGMA = math.log(3) / stats.norm.ppf(0.95)


def quantiles(spread):
    return [spread.p05, spread.median, spread.p95]


def uniform(low=0.0, high=1.0):
    return ts.Uncertain("uniform", low=low, high=high)


@pytest.mark.parametrize(
    ("kind", "parameters", "truth"),
    [
        (
            "lognormal",
            {"mean": 1e-20, "error_factor": 3},
            stats.lognorm(SIGMA, scale=1e-20 * math.exp(-(SIGMA**2) / 2)),
        ),
        ("uniform", {"low": 0.1, "high": 0.3}, stats.uniform(0.1, 0.2)),
        ("normal", {"mean": 0.2, "sigma": 0.01}, stats.norm(0.2, 0.01)),
        ("beta", {"alpha": 2, "beta": 50}, stats.beta(2, 50)),
        ("gamma", {"shape": 3, "scale": 1e-3}, stats.gamma(3, scale=1e-3)),
    ],
)
def test_each_distribution(kind, parameters, truth):
    found = ts.uncertainty(ts.Component("a", failure_probability=ts.Uncertain(kind, **parameters)))
    down = found.unavailability
    assert quantiles(down) == pytest.approx(truth.ppf([0.05, 0.5, 0.95]), rel=3e-3, abs=0)
    assert down[:2] == pytest.approx((truth.mean(), truth.std()), rel=2e-2, abs=0)
    assert sum(found.histogram.shares) == pytest.approx(1)


def test_what_is_shared_is_drawn_once():
    def mean(first, second, **more):
        a = ts.Component("a", failure_probability=first, **more)
        b = ts.Component("b", failure_probability=second, **more)
        return ts.uncertainty(ts.parallel(a, b)).unavailability.mean

    one = ts.Parameter("q", uniform())
    assert mean(one, one) == pytest.approx(1 / 3, rel=1e-3)
    assert mean(uniform(), uniform(), origin=Origin("relay", 1)) == pytest.approx(1 / 3, rel=1e-3)
    assert mean(uniform(), uniform()) == pytest.approx(1 / 4, rel=2e-2)


def test_a_distribution_whose_parameter_is_uncertain():
    unit = ts.Component("a", failure_probability=uniform(0.0, uniform()))
    variance = ts.uncertainty(unit).unavailability.standard_deviation ** 2
    assert variance == pytest.approx(1 / 9 - 1 / 16, rel=0.04)


def pair(**numbers):
    return [ts.Component(name, **numbers) for name in "ab"]


def common(beta, **numbers):
    group = ts.CommonCause("both", ["a", "b"], beta=beta)
    return ts.Model(ts.parallel(*pair(**numbers)), common_cause=[group])


# Each has one input, in which its unavailability is monotone.
MODELS = {
    "reliability": lambda x: ts.series(*pair(reliability=x)),
    "mttf": lambda x: ts.parallel(*pair(mttf=x, mttr=0.1)),
    "repair": lambda x: ts.parallel(*pair(failure_rate=1, repair_rate=x)),
    "initial": lambda x: ts.parallel(*pair(failure_rate=0.1, initial_failure_probability=x)),
    "weibull": lambda x: ts.parallel(*pair(life=ts.Weibull(x, 5))),
    "tested": lambda x: ts.series(*pair(failure_rate=x, mttr=0.1, test=ts.PeriodicTest(0.3))),
    "formula": lambda x: ts.Component("a", unavailability=Operation("mul", x, MissionTime(0.5))),
    "beta factor": lambda x: common(x, failure_rate=0.1),
    "ageing common cause": lambda x: common(x, life=ts.Weibull(2, 5)),
    "modes": lambda x: ts.Component("d", modes={"o": {"failure_rate": x}, "s": {"mttf": 2}}),
    "standby": lambda x: ts.standby(*pair(failure_rate=x, mttr=1)),
    "switch": lambda x: ts.standby(*pair(failure_rate=1), switch_reliability=x),
    "chain": lambda x: ts.markov([(0, 1, x), (1, 0, 2)], initial=0, down=[1]),
    "not": lambda x: ts.not_(ts.Component("a", failure_rate=x, mttr=1)),
}


@pytest.mark.parametrize("name", MODELS)
def test_quantiles_are_the_analyses_at_the_input_s_quantiles(name):
    found = ts.uncertainty(MODELS[name](uniform(0.4, 0.6)), time=1, samples=100, workers=1)
    exact = [ts.analyze(MODELS[name](x), time=1).unavailability for x in (0.41, 0.5, 0.59)]
    assert quantiles(found.unavailability) == pytest.approx(sorted(exact), rel=0.012)
    assert found.unavailability.point == pytest.approx(exact[1], rel=1e-9)
    (driver,) = found.drivers.values()
    assert driver.rank_correlation == pytest.approx(np.sign(exact[2] - exact[0]), abs=1e-3)
    if found.band:
        halfway = ts.analyze(MODELS[name](0.5), time=0.5).unavailability
        assert (found.band.times[16], found.band.median[16]) == pytest.approx((0.5, halfway), 0.012)


def test_the_steady_state():
    found = ts.uncertainty(ts.Component("a", failure_rate=uniform(), repair_rate=1))
    assert found.unavailability.mean == pytest.approx(1 - math.log(2), rel=1e-4)
    assert found.failure_frequency.p95 == pytest.approx(0.95 / 1.95, rel=1e-3)
    assert found.reliability is None


def test_twelve_failures_become_an_interval_on_the_system():
    times = [30.0 * at for at in range(1, 13)]
    first, second = (ts.fit(times, distribution="exponential") for _ in "ab")
    found = ts.uncertainty(
        ts.series(ts.Component("a", life=first), ts.Component("b", life=second)), time=10
    )
    rates = 12 / sum(times) * np.exp(stats.norm.ppf([0.95, 0.5, 0.05]) / math.sqrt(12))
    assert quantiles(found.reliability) == pytest.approx(np.exp(-20 * rates), rel=1e-3)
    assert found.drivers["a.life"].distribution == "exponential fit to 12 failures"


def test_a_fit_keeps_its_uncertainty_in_a_common_cause_group():
    life = ts.fit([30.0 * at for at in range(1, 13)], distribution="weibull")
    alone = ts.uncertainty(ts.Component("a", life=life), time=50).unavailability
    grouped = ts.uncertainty(common(1 - 1e-12, life=life), time=50).unavailability
    assert grouped == pytest.approx(alone, rel=1e-6)


def test_drivers_are_ranked():
    sizes = {"small": 1e-6, "large": 1e-3, "idle": 0.5}
    small, large, idle = (
        ts.Component(k, failure_probability=uniform(0, v)) for k, v in sizes.items()
    )
    found = ts.uncertainty(ts.or_(small, large, ts.and_(large, idle))).drivers
    assert [round(each.share, 2) for each in found.values()] == [1, 0, 0]
    assert next(iter(found)) == "large.failure_probability"


def test_values_out_of_range_are_reported():
    unit = ts.Component("a", failure_probability=uniform(-1.0, 3.0))
    found = ts.uncertainty(unit, samples=1000)
    assert found.unavailability.mean == pytest.approx(0.625, rel=1e-3)
    assert "750 of 1,000" in found.notes[0]


def test_refusals():
    sure = ts.Component("a", failure_rate=1)
    for model, words in [
        (sure, "nothing in the model is uncertain"),
        (replace(sure, failure_rate=uniform()), "--time"),
        (ts.capacity({sure: 2}, uniform(1, 2)), "capacity or demand"),
    ]:
        with pytest.raises(ts.InputError, match=words):
            ts.uncertainty(model)


def test_merged_summaries_stay_small_and_true():
    pieces = np.random.default_rng(1).lognormal(0, 3, (200, 4096))
    moments, sketch = Moments.of(pieces[0]), Sketch.of(pieces[0])
    for piece in pieces[1:]:
        moments, sketch = moments.merged(Moments.of(piece)), sketch.merged(Sketch.of(piece))
    shares = [0.05, 0.5, 0.95]
    assert len(sketch.points) <= 2**16
    assert sketch.quantiles(*shares) == pytest.approx(np.quantile(pieces, shares), rel=1e-3)
    assert (moments.mean, moments.variance) == pytest.approx((pieces.mean(), pieces.var(ddof=1)))


def test_the_normal_quantile_equals_scipys_into_both_tails():
    tail = np.geomspace(1e-300, 0.5, 5000)
    shares = np.concatenate([tail, np.linspace(0.001, 0.999, 999), 1 - tail[tail > 1e-15]])
    assert normal_quantile(shares) == pytest.approx(stats.norm.ppf(shares), rel=1e-14, abs=1e-16)


def test_lognormal_values_are_sampled_without_the_slow_import_of_scipy():
    script = """
import sys, tieset as ts
value = ts.Uncertain("lognormal", mean=0.01, error_factor=3)
ts.uncertainty(ts.Component("a", failure_probability=value))
sys.exit("scipy" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
