import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import tieset as ts
from tests.life.samples import TRUTH, log_likelihood, scipy_life, simulate
from tieset.errors import InputError
from tieset.model.life_data import LifeData

EXAMPLES = Path(ts.__file__).with_name("examples")
SCHEMES = ["complete", "type I", "heavy", "multiple", "truncated", "inspected", "one check"]
INF = math.inf


def sample(scheme, life=None, size=60):
    life = life or stats.weibull_min(2, scale=100)
    return simulate(
        life, scheme, 30 * size if scheme == "heavy" else size, np.random.default_rng(3)
    )


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("x2", 1.80666, 158.656),
        ("x3", 7.04949, 83.9801),
        ("x4", 1.03242, 112.940),
        ("x5", 1.42080, 492.026),
        ("x6", 3.12994, 824.868),
    ],
)
def test_the_published_examples(name, shape, scale):
    life = ts.fit(EXAMPLES / f"{name}.csv", distribution="weibull").life
    assert (life.shape, life.scale) == pytest.approx((shape, scale), rel=1e-5)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("shape", "scale"), [(2, 100), (0.2, 1e-6), (80, 1e9)])
def test_the_maximum_is_that_of_an_independent_likelihood(scheme, shape, scale):
    data = sample(scheme, stats.weibull_min(shape, scale=scale))
    result = ts.fit(data)
    assert {"exponential", "weibull"} <= set(result.fitted)
    for name, fit in result.fitted.items():
        top = log_likelihood(name, fit.parameters, data)
        assert fit.log_likelihood == pytest.approx(top, abs=1e-6)
        # A small step of d standard errors, in any direction, costs d²/2.
        for step in ([1, 0], [0, 1], [-0.6, 0.8]) if len(fit.parameters) == 2 else ([1],):
            sides = (fit.life.fit.sample(side * np.array(step)) for side in (-0.003, 0.003))
            costs = [top - log_likelihood(name, values, data) for values in sides]
            assert costs == pytest.approx([0.003**2 / 2] * 2, rel=0.1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (([25, 25], [25, 25], 1, 0), "how much lives vary"),
        (([5, 9], [INF, 9], 1, 0), "how much lives vary"),
        (([0, 10], [10, 20], 5, 0), "how much lives vary"),
        (([0, 20], [10, INF], 5, 0), "no older"),
        (([0, 2, 3], [0, 2, 3], 1, 0), "time 0"),
        (([10.1, 10.2, 10.3, 900], [10.1, 10.2, 10.3, 900], 1, 10), "keeps rising"),
    ],
)
def test_no_maximum_is_said_and_stops_no_other_fit(rows, words):
    data = LifeData(*rows)
    result = ts.fit(data)
    assert words in result.fits["weibull"].error
    fit = result.fits["exponential"]
    assert fit.log_likelihood == pytest.approx(log_likelihood("exponential", fit.parameters, data))


def test_a_very_narrow_interval_is_a_failure():
    times = np.array([3.0, 7, 8, 15])
    narrow = ts.fit(LifeData(times, times * (1 + 1e-11), 1, 0))
    for name, fit in ts.fit(times).fits.items():
        assert narrow.fits[name].parameters == pytest.approx(fit.parameters)


def leaves(value):
    if isinstance(value, dict | list):
        return [
            x
            for item in (value.values() if isinstance(value, dict) else value)
            for x in leaves(item)
        ]
    return [value]


def test_grouped_equals_expanded():
    lower, upper, count = [3, 7, 8, 8, 12, 20], [3, 7, 8, INF, 12, INF], [2, 1, 3, 4, 1, 30]
    order = np.random.default_rng(0).permutation(sum(count))
    expanded = LifeData(*(np.repeat(each, count)[order] for each in (lower, upper)), 1, 0)
    grouped = ts.fit(LifeData(lower, upper, count, 0), kaplan_meier=True).to_dict()
    assert leaves(grouped) == pytest.approx(leaves(ts.fit(expanded, kaplan_meier=True).to_dict()))


@pytest.mark.parametrize("scheme", ["complete", "multiple", "truncated", "inspected"])
def test_another_time_unit_changes_only_the_scale(scheme):
    data = sample(scheme, size=25)
    hours, seconds = ts.fit(data), ts.fit(data.rescaled(3600, None))
    assert seconds.ranking == pytest.approx(hours.ranking)
    for name, fit in hours.fitted.items():
        other = seconds.fits[name]
        assert other.b_life(10) == pytest.approx([3600 * time for time in fit.b_life(10)])
        assert other.reliability(3600 * 50) == pytest.approx(fit.reliability(50))
        assert (other.test and other.test.p_value) == pytest.approx(fit.test and fit.test.p_value)


@pytest.mark.parametrize(
    ("name", "bounds", "size", "runs"),
    [*((name, "fisher", 80, 1000) for name in TRUTH), ("weibull", "likelihood", 30, 80)],
)
def test_90_percent_bounds_cover_about_90_percent(name, bounds, size, runs):
    life, random = scipy_life(name, TRUTH[name]), np.random.default_rng(5)
    time, covered = life.ppf(0.1), []
    for _ in range(runs):
        data = simulate(life, "type II", size, random)
        fit = ts.fit(data, distribution=name, alpha=0.1, bounds=bounds).fits[name]
        cases = [(fit.bounds[key], value) for key, value in TRUTH[name].items()]
        cases += [(fit.b_life(10)[1:], time), (fit.reliability(time)[1:], 0.9)]
        covered.append([low < value < high for (low, high), value in cases])
    assert np.mean(covered, axis=0) == pytest.approx(0.9, abs=0.045 if bounds == "fisher" else 0.1)


def test_likelihood_ratio_bounds_lie_on_the_contour():
    data = ts.fit(EXAMPLES / "x5.csv").data
    fit = ts.fit(data, bounds="likelihood", distribution="weibull").fits["weibull"]

    def drop(parameters, span):
        best = optimize.minimize_scalar(
            lambda free: -log_likelihood("weibull", parameters(free), data), bounds=span
        )
        return 2 * (fit.log_likelihood + best.fun)

    def through(time, reliability):
        return lambda shape: {
            "shape": shape,
            "scale": time / (-math.log(reliability)) ** (1 / shape),
        }

    drops = [
        drop(lambda x, b=b: {"shape": b, "scale": x}, (100, 3000)) for b in fit.bounds["shape"]
    ]
    pairs = [(scale, 1 / math.e) for scale in fit.bounds["scale"]]
    pairs += [(time, 0.9) for time in fit.b_life(10)[1:]]
    pairs += [(100, chance) for chance in fit.reliability(100)[1:]]
    drops += [drop(through(*pair), (0.2, 5)) for pair in pairs]
    assert drops == pytest.approx([stats.chi2.ppf(0.95, 1)] * 8, abs=1e-5)


@pytest.mark.parametrize("bounds", ["fisher", "likelihood"])
def test_bounds_stay_in_range_with_one_failure(bounds):
    for fit in ts.fit([412], [150, 600, 900], bounds=bounds).fitted.values():
        for time in (0, 1, 500, 1e12):
            estimate, lower, upper = fit.reliability(time)
            assert 0 <= lower <= estimate <= upper <= 1
        estimate, lower, upper = fit.b_life(0.1)
        assert 0 <= lower <= estimate <= upper


def test_a_fixed_shape_and_zero_failures():
    fit = ts.fit([30], [40], shape=2).fits["weibull"]
    assert fit.parameters == {"shape": 2, "scale": pytest.approx(50)}
    assert fit.bounds["shape"] == (2, 2)
    # The success-run theorem: 22 units without a failure show 90% with 90% confidence.
    bound = ts.fit([], [500] * 22, shape=3, alpha=0.1, time=500).zero_failures
    assert bound.reliability_at_least == pytest.approx(0.1 ** (1 / 22))
    rate = ts.fit([], [500] * 22).zero_failures.failure_rate_at_most
    assert rate == pytest.approx(stats.chi2.ppf(0.95, 2) / (2 * 11_000))


def test_rank_regression_uses_johnsons_ranks():
    times, ranks = [150, 560, 800, 1720], np.array([1, 2.2, 3.4, 5.2])  # worked by hand for n = 6
    x, y = np.log(times), np.log(-np.log1p(-(ranks - 0.3) / 6.4))
    for regression, shape in (
        ("y-on-x", np.polyfit(x, y, 1)[0]),
        ("x-on-y", 1 / np.polyfit(y, x, 1)[0]),
    ):
        line = ts.fit(times, [340, 1130], regression=regression).fits["weibull"].least_squares
        assert (line.parameters["shape"], line.r) == pytest.approx((shape, np.corrcoef(x, y)[0, 1]))


def test_kaplan_meier_agrees_with_scipy():
    data = sample("rounded")
    steps = ts.fit(data).kaplan_meier
    other = stats.ecdf(stats.CensoredData.right_censored(data.lower, data.suspended)).sf
    bounds = other.confidence_interval(method="log-log")
    for mine, theirs in zip(steps[3:], (other, bounds.low, bounds.high), strict=True):
        assert mine == pytest.approx(theirs.evaluate(steps.time))


def test_kaplan_meier_counts_late_entries_only_once_they_are_in():
    steps = ts.fit(LifeData([2, 5, 6, 9], [2, 5, 6, INF], 1, [0, 0, 3, 5])).kaplan_meier
    assert steps.reliability == pytest.approx([1 / 2, 1 / 4, 1 / 8])


def test_recommendations():
    random = np.random.default_rng(1)
    clear = ts.fit(stats.lognorm(1, scale=20).ppf((np.arange(300) + 0.5) / 300))
    assert "Use the lognormal" in clear.recommendation
    assert ts.Component("x", life=clear).life == clear.fits["lognormal"].life
    unclear = ts.fit(EXAMPLES / "x5.csv")
    with pytest.raises(InputError, match="cannot tell exponential, Weibull and lognormal apart"):
        ts.Component("x", life=unclear)
    mixed = ts.fit([*random.uniform(1, 2, 200), *random.uniform(100, 101, 100), *[1e5] * 9])
    assert mixed.recommendation.startswith("None fits")
    assert ts.fit([1, 2, 4]).ranked_by == "AIC"


def test_counts_in_the_billions():
    result = ts.fit(LifeData([1, 2, 3, 4, 5], [1, 2, 3, 4, INF], [1e9, 3e9, 5e9, 7e9, 1e14], 0))
    assert result.fits["exponential"].parameters["rate"] == pytest.approx(16e9 / (5e14 + 5e10))
    assert "random sample" in result.fits["lognormal"].test.remark


def test_a_fitted_life_can_be_sent_to_another_process():
    life = ts.fit([3, 5, 9], shape=2).life
    assert pickle.loads(pickle.dumps(life)).fit.data.units == 3


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 95},
        {"bounds": "exact"},
        {"distribution": "gamma"},
        {"shape": 2, "distribution": "normal"},
        {"b_lives": [100]},
        {"time": -1},
        {"units": 2},
        {"end_time": 9},
        {"units": 9, "end_time": 1},
        {"suspensions": [math.nan]},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        ts.fit([1, 2, 3], **options)


@pytest.mark.parametrize("scheme", ["multiple", "truncated", "inspected"])
def test_the_command_prints_and_plots(tieset, scheme):
    data = sample(scheme, size=25)
    rows = (",".join(map(str, row)) for row in zip(data.lower, data.upper, data.entry, strict=True))
    Path("t.csv").write_text("\n".join(["start,end,entry", *rows]))
    run = tieset("fit", "t.csv", "--time", 50, "--plot", "fit.svg")
    assert (run.status, run.err) == (0, "")
    assert "Suspensions" in run.out and "R(50)" in run.out
    assert "Hazard rate" in Path("fit.svg").read_text()
    assert tieset("fit", "t.csv", "--json").json == json.loads(
        json.dumps(ts.fit("t.csv").to_dict())
    )
