import math
import random
from importlib.resources import files

import numpy as np
import pytest
from scipy import integrate, stats

import tieset as ts
from tests.chains.test_generated import like, random_structure, random_unit
from tests.truth import enumerate_chances, random_model
from tieset.sampling.intervals import mean_amount
from tieset.sampling.summaries import Moments

MEASURES = ("unreliability", "unavailability", "mean_unavailability", "expected_failures")


def example(name):
    return ts.load(files("tieset.examples") / f"{name}.yaml")


def assert_near(interval, exact):
    """Within about 4.5 standard errors, since hundreds of these are checked."""
    estimate, lower, upper = interval
    assert estimate - 2.3 * (estimate - lower) - 1e-12 <= exact
    assert exact <= estimate + 2.3 * (upper - estimate) + 1e-12


def assert_agrees(model, time=3.0, keys=MEASURES, **settings):
    exact = ts.analyze(model, time=time, **settings)
    found = ts.simulate(model, time=time, runs=20_000, workers=1, **settings)
    known = [key for key in keys if getattr(exact, key) is not None]
    assert known
    for key in known:
        assert_near(getattr(found, key), getattr(exact, key))


@pytest.mark.parametrize("seed", range(40))
def test_every_kind_of_structure(seed):
    model = random_model(seed)
    assert_near(ts.simulate(model, runs=20_000).unavailability, enumerate_chances(model)[1])


@pytest.mark.parametrize("seed", range(20))
def test_independent_repair(seed):
    assert_agrees(random_structure(seed, random_unit))


@pytest.mark.parametrize("seed", range(25))
def test_standby(seed):
    rng = random.Random(seed)
    block = ts.standby(
        *(random_unit(rng, at) for at in range(rng.randint(2, 4))),
        running=rng.randint(1, 2),
        switch_reliability=rng.choice([1, 0.8, 0]),
        installation_rate=rng.choice([None, 3]),
        crews=rng.choice([None, 1, 2]),
        failures_while_down=rng.random() < 0.5,
    )
    assert_agrees(block, time=6.0)


@pytest.mark.parametrize("seed", range(25))
def test_crews_and_weather(seed):
    rng = random.Random(seed)
    block = ts.dependent(
        random_structure(seed, random_unit).top,
        crews=rng.choice([None, 1, 2]),
        failures_while_down=rng.random() < 0.5,
        environment=rng.choice([None, ts.Environment(0.5, 2, 4, rng.random() < 0.5)]),
    )
    assert_agrees(block)


A, B = like(2, failure_rate=0.4, mttr=0.5)
DIODE = ts.Component(
    "d", modes={"open": {"failure_rate": 0.3, "mttr": 1}, "short": {"failure_probability": 0.2}}
)
SPECIAL = {
    "common cause": ts.Model(
        ts.parallel(A, B), common_cause=[ts.CommonCause("both", [A, B], beta=0.3)]
    ),
    "modes": ts.series(ts.parallel(DIODE.mode("open"), A), DIODE.mode("short")),
    "tests": ts.parallel(*like(2, failure_rate=0.5, test=ts.PeriodicTest(0.8, first=0.3))),
    "tests and repair": ts.parallel(*like(2, mttf=2, mttr=0.4, test=ts.PeriodicTest(1))),
    "a test at the end": ts.parallel(*like(2, mttf=2, test=ts.PeriodicTest(1))),
    "failed at first": ts.standby(*like(3, mttf=1, mttr=2, initial_failure_probability=0.4)),
    "lives": ts.vote(
        2,
        ts.Component("w", life=ts.Weibull(0.6, 4, location=1)),
        ts.Component("l", life=ts.Lognormal(1, 0.7)),
        ts.Component("g", life=stats.gamma(3)),
    ),
    "ageing chain": ts.markov(
        [(0, 1, ts.Weibull(2, 2)), (1, 0, 1.5), (1, 2, 0.7), (2, 0, 2)],
        initial={0: 0.6, 1: 0.3, 2: 0.1},
        down=[2],
    ),
    "two blocks": ts.parallel(
        ts.standby(*like(2, mttf=1, mttr=1), crews=1),
        ts.dependent(ts.Component("x", mttf=1, mttr=2), failures_while_down=False),
    ),
}


@pytest.mark.parametrize("repair", [True, False])
@pytest.mark.parametrize("name", SPECIAL)
def test_special_models(name, repair):
    tested = repair and "test" in name  # whose exact reliability is not known
    assert_agrees(SPECIAL[name], keys=MEASURES[tested:], repair=repair)


def test_weibull_cold_standby():
    life = ts.Weibull(2, 100)
    found = ts.simulate(ts.standby(*like(2, life=life)), time=150, runs=50_000, mttf=True)
    exact = integrate.quad(lambda t: life.density(t) * life.chances(150 - t).down, 0, 150)[0]
    assert_near(found.unreliability, exact)
    assert_near(found.mttf, 2 * life.mean)


def test_an_interrupted_repair_resumes():
    # Both fail at about time 1, the low priority first; each repair takes 2.
    sharp = {"repair": ts.Normal(2, 1e-9)}
    first = ts.Component("first", life=ts.Normal(1.5, 1e-9), **sharp)
    second = ts.Component("second", life=ts.Normal(1, 1e-9), **sharp)
    block = ts.dependent(ts.series(second, ts.parallel(first, second)), crews=1, priority=[first])
    assert ts.simulate(block, time=4.9, runs=2).unavailability.estimate == 1
    block = ts.dependent(ts.series(second, first), crews=1, failures_while_down=False)
    assert ts.simulate(block, time=3.4, runs=2).down_time.estimate == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "time"), [("generators", 30), ("transformer-bank", 2), ("storms", 30_000)]
)
def test_intervals_cover_at_about_their_nominal_rate(name, time):
    model = example(name)
    exact = ts.analyze(model, time=time)
    results = [ts.simulate(model, time=time, runs=500, seed=s, workers=1) for s in range(200)]
    for key in ("unreliability", "mean_unavailability", "expected_failures"):
        if (value := getattr(exact, key)) is not None:
            covered = sum(r.lower <= value <= r.upper for r in (getattr(x, key) for x in results))
            assert 182 <= covered <= 198, key


@pytest.mark.parametrize("outages", [1, 3, 10, 100])
def test_down_time_is_covered_when_few_runs_have_any(outages):
    rng, covered = np.random.default_rng(outages), 0
    for _ in range(1000):
        amounts = rng.exponential(1e-3, 1000) * (rng.random(1000) < outages / 1000)
        _, lower, upper = mean_amount(Moments.of(amounts), largest=1)
        covered += lower <= outages * 1e-6 <= upper
    assert covered >= 940


def test_no_failure_gives_an_upper_bound():
    found = ts.simulate(ts.parallel(*like(3, failure_rate=1e-9, mttr=1)), time=10, runs=1000)
    assert found.unreliability == pytest.approx((0, 0, 1 - 0.025**0.001))
    assert found.expected_failures == pytest.approx((0, 0, -math.log(0.025) / 1000))
    assert found.down_time.upper > 0
    assert "No run failed" in str(found)


def test_it_stops_at_a_precision():
    found = ts.simulate(ts.parallel(A, B), time=1, precision=0.01)
    assert 0.005 < max(found.unreliability.precision, found.down_time.precision) <= 0.01
    assert "did not reach" in ts.simulate(A, time=1, precision=0.001, runs=500).notes[0]


def test_a_network_too_wide_for_any_exact_method():
    # Bond percolation on a self-dual grid crosses with probability one half, exactly.
    def node(x, y):
        return {0: "left", 25: "right"}.get(x, (x, y))

    pairs = [(node(x, y), node(x + 1, y)) for x in range(25) for y in range(25)]
    pairs += [((x, y), (x, y + 1)) for x in range(1, 25) for y in range(24)]
    links = [(*pair, ts.Component(at, reliability=0.5)) for at, pair in enumerate(pairs)]
    assert_near(ts.simulate(ts.network(links, "left", "right"), runs=4000).reliability, 0.5)


def test_a_system_that_may_never_fail_has_no_finite_mttf():
    model = ts.parallel(ts.Component("a", reliability=0.5), ts.Component("b", mttf=1))
    assert ts.simulate(model, mttf=True).to_dict()["mttf"]["estimate"] == "inf"


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        (A, {}, "--time"),
        (A, {"time": -1}, "0 or more"),
        (A, {"time": 1, "runs": 0}, "runs"),
        (A, {"time": 1, "precision": 5}, "0.01"),
        (A, {"time": 1, "seed": -1}, "seed"),
        (A, {"time": 1, "workers": 0}, "workers"),
        (ts.Component("u", unavailability=0.1), {"time": 1}, "'u'"),
    ],
)
def test_refusals(model, settings, words):
    with pytest.raises(ts.InputError, match=words):
        ts.simulate(model, **settings)


@pytest.mark.parametrize("lasting", [{"failure_rate": 0.0}, {"reliability": 0.5}])
def test_a_repaired_system_that_may_never_fail_has_an_infinite_mttf(lasting):
    steady, mended = ts.Component("a", **lasting), ts.Component("b", failure_rate=0.1, mttr=1)
    assert ts.simulate(ts.parallel(steady, mended), mttf=True).mttf.lower == math.inf
    assert ts.simulate(ts.series(steady, mended), mttf=True).mttf.upper < 11
