"""Lives without repair, against closed forms and high-precision integrals."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import tieset as ts


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def living(*lives):
    return [ts.Component(f"c{at}", life=life) for at, life in enumerate(lives)]


MEANS = [
    (ts.Exponential(1e-200), 1e200),
    (ts.Exponential(1e200), 1e-200),
    (ts.Weibull(0.2, 3), 360),
    (ts.Weibull(0.05, 1), math.factorial(20)),
    (ts.Weibull(80, 1e9), 1e9 * math.gamma(1 + 1 / 80)),
    (ts.Weibull(0.5, 1, 1e6), 1e6 + 2),
    (ts.Weibull(1, 1e6, 1e-3), 1e6 + 1e-3),
    (ts.Normal(1e6, 1e-3), 1e6),
    (ts.Normal(100, 10), 100),
    (ts.Lognormal(0, 8), math.exp(32)),
    (ts.Lognormal(30, 1e-5), math.exp(30 + 5e-11)),
    (stats.uniform(0, 1003), 501.5),
    (stats.uniform(5, 1), 5.5),
    (stats.triang(0.37, 0, 100), 137 / 3),
    (stats.beta(0.5, 0.5, 0, 7), 3.5),
    (stats.gamma(0.1), 0.1),
    (stats.pareto(1.5), 3),
    (stats.pareto(1.01), 101),
    (stats.lomax(1.1), 10),
    (stats.fisk(1.5), math.pi / 1.5 / math.sin(math.pi / 1.5)),
    (stats.fisk(4), math.pi / 4 / math.sin(math.pi / 4)),
    (stats.invweibull(1.5), math.gamma(1 / 3)),
    (stats.invgauss(2), 2),
    (stats.pareto(1), math.inf),
    (stats.fisk(0.8), math.inf),
    (stats.halfcauchy(), math.inf),
    (stats.levy(), math.inf),
]


@pytest.mark.parametrize(("life", "mean"), MEANS)
def test_the_mean_and_percentiles_of_one_life(life, mean):
    (unit,) = living(life)
    result = ts.analyze(unit, b_lives=[1e-4, 50, 99.9])
    assert result.mttf == close(mean)
    exposures = -np.log1p(-np.array([1e-6, 0.5, 0.999]))
    assert list(result.b_lives.values()) == close(list(unit.life.time_at(exposures)), 1e-8)


@mpmath.workdps(22)
@pytest.mark.parametrize("scale", [1e-12, 1, 1e15])
def test_scales_far_apart(scale):
    a, b, c = living(ts.Weibull(0.2, 1), ts.Weibull(80, scale), ts.Exponential(1e-3 / scale))

    def survives(time):
        first, second = mpmath.exp(-(time**0.2)), mpmath.exp(-min((time / scale) ** 80, 999))
        return (first + second - first * second) * mpmath.exp(-1e-3 * time / scale)

    marks = sorted({0, *10.0 ** np.arange(-20, 20), *(scale * np.linspace(0.7, 1.1, 9))})
    result = ts.analyze(ts.series(ts.parallel(a, b), c), time=scale)
    assert result.mttf == close(float(mpmath.quad(survives, marks)))
    assert result.reliability == close(float(survives(mpmath.mpf(scale))))
    assert result.density == close(-float(mpmath.diff(survives, scale, h=scale * 1e-10)), 1e-8)


@pytest.mark.parametrize(
    ("life", "mean"),
    [(ts.Exponential(1e-30), 1e10 + 1), (ts.Exponential(0), math.inf), (stats.levy(), math.inf)],
)
def test_a_rare_way_to_last_long(life, mean):
    quick, slow = living(ts.Exponential(1), life)
    rare = ts.Component("rare", reliability=1e-20)
    assert ts.analyze(ts.parallel(quick, ts.series(rare, slow))).mttf == close(mean)


def test_a_narrow_life_inside_a_chain():
    chain = ts.markov([("up", "down", ts.Normal(100, 0.01))], initial="up", down=["down"])
    system = ts.series(chain, *living(ts.Exponential(0.01)))
    assert ts.analyze(system).mttf == close(-100 * math.expm1(-1 + 5e-9), 1e-8)


def test_many_distinct_lives():
    scales = np.linspace(1e3, 1e5, 2000)
    system = ts.series(*living(*(ts.Weibull(5, scale) for scale in scales)))
    scale = (scales**-5).sum() ** -0.2
    result = ts.analyze(system, time=100, b_lives=[10])
    assert result.mttf == close(scale * math.gamma(1.2))
    assert result.hazard_rate == close(5 * 100**4 / scale**5)
    assert result.b_lives["B10"] == close(scale * (-math.log(0.9)) ** 0.2)


def test_both_tails_keep_their_digits():
    pair = ts.parallel(*living(ts.Exponential(1), ts.Exponential(1)))
    found = ts.curves(pair, [1e-10, 500, 1e3])
    assert (found.unreliability[0], found.hazard_rate[0]) == close((1e-20, 2e-10))
    assert (found.reliability[1], found.hazard_rate[1]) == close((2 * math.exp(-500), 1))
    assert np.isnan([found.hazard_rate[2], found.cumulative_hazard[2]]).all()


def test_age_and_lives_never_reached():
    (unit,) = living(ts.Weibull(2, 10))
    assert ts.analyze(unit, time=1, age=50).conditional_reliability == close(math.exp(-1.01))
    with pytest.raises(ts.InputError, match="does not survive"):
        ts.analyze(unit, time=1, age=1e4)
    backed = ts.parallel(unit, ts.Component("spare", reliability=0.6))
    lives = ts.analyze(backed, b_lives=[20, 50]).b_lives
    assert lives == {"B20": close(10 * math.log(2) ** 0.5), "B50": math.inf}
    weak = ts.series(unit, ts.Component("start", reliability=0.6))
    assert ts.analyze(weak, b_lives=[20]).b_lives == {"B20": 0}


def test_a_life_below_zero_has_failed_at_the_start():
    with pytest.warns(ts.TiesetWarning, match="'c1' has a life that is below 0"):
        result = ts.analyze(ts.series(*living(ts.Normal(1e3, 1), ts.Normal(0, 1))), time=0)
    assert (result.reliability, result.mttf) == close((0.5, (2 * math.pi) ** -0.5))


@pytest.mark.parametrize(("shape", "location"), [(0.2, 0), (2.5, 0), (80, 0), (0.5, 3)])
def test_competing_modes(shape, location):
    """With one shape, each mode has a fixed share of the failures."""
    scales = {"open": 1.0, "short": 3 ** (1 / shape)}
    unit = ts.Component(
        "d", modes={key: {"life": ts.Weibull(shape, x, location)} for key, x in scales.items()}
    )
    ages = np.array([1e-20 ** (1 / shape) if not location else 0.1, 0.9, 1.02, 1e300])
    with np.errstate(over="ignore"):
        failed = -np.expm1(-4 / 3 * ages**shape)
    found = ts.curves(unit.mode("short"), ages + location)
    assert found.unreliability == close(failed / 4)
    assert ts.analyze(unit.mode("short")).mttf == math.inf
    mean = location + 0.75 ** (1 / shape) * math.gamma(1 + 1 / shape)
    assert ts.analyze(unit).mttf == close(mean)


def test_invalid_scipy_parameters_are_refused():
    with pytest.raises(ts.InputError, match="not valid"):
        living(stats.gamma(-1))
