import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import tieset as ts
from tests.life.samples import TRUTH, scipy_life, simulate

EXAMPLES = Path(ts.__file__).with_name("examples")


def rejections(name, life, scheme, size, runs, **options):
    random = np.random.default_rng(11)
    samples = (simulate(life, scheme, size, random) for _ in range(runs))
    tests = [
        ts.fit(data, distribution=name, alpha=0.1, **options).fits[name].test for data in samples
    ]
    assert all(test.accepted == (test.p_value > 0.1) for test in tests)
    return np.mean([not test.accepted for test in tests]), tests[0].name


def test_the_published_example():
    tests = {name: fit.test for name, fit in ts.fit(EXAMPLES / "x2.csv").fits.items()}
    statistics = [test.statistic for test in tests.values()]
    assert statistics == pytest.approx([4.04604, 1.176958, 0.257046, 0.168255], rel=1e-5)
    assert [test.accepted for test in tests.values()] == [False, True, False, True]
    assert tests["normal"].critical == pytest.approx(0.22, abs=0.003)  # Lilliefors's table


@pytest.mark.parametrize(
    ("name", "scheme", "size", "runs", "test"),
    [
        ("exponential", "complete", 15, 400, "Bartlett"),
        ("exponential", "type II", 50, 400, "Bartlett"),
        ("exponential", "truncated", 40, 400, "Bartlett"),
        ("exponential", "rounded", 60, 400, "Bartlett"),
        ("weibull", "complete", 15, 400, "Mann"),
        ("weibull", "type I", 40, 400, "Mann"),
        ("normal", "complete", 15, 400, "Lilliefors"),
        ("lognormal", "complete", 400, 400, "Lilliefors"),
        ("weibull", "multiple", 25, 150, "bootstrap"),
        ("lognormal", "type I", 20, 120, "bootstrap"),
    ],
)
def test_each_test_holds_its_level(name, scheme, size, runs, test):
    share, used = rejections(name, scipy_life(name, TRUTH[name]), scheme, size, runs)
    assert test in used
    assert share == pytest.approx(0.1, abs=3 * math.sqrt(0.09 / runs))


def test_a_known_shape_is_tested_too():
    life = stats.weibull_min(3, scale=5)
    assert rejections("weibull", life, "type I", 40, 200, shape=3)[0] < 0.17
    assert rejections("weibull", life, "complete", 40, 20, shape=1.5)[0] > 0.9


@pytest.mark.parametrize("name", ["weibull", "normal"])
def test_the_bootstrap_rejects_a_wrong_distribution(name):
    assert rejections(name, stats.lognorm(1.5, 10), "multiple", 150, 5)[0] == 1


def test_wear_out_that_bartletts_test_misses_is_still_called_out():
    result = ts.fit([97, 98, 99.5, 100, 101], [102] * 9, distribution="exponential")
    assert "far more likely" in result.fits["exponential"].warning
    assert "speaks against" in result.recommendation


def test_where_no_test_applies_it_is_said():
    data = simulate(stats.expon(), "inspected", 50, np.random.default_rng(0))
    assert "inspections" in ts.fit(data).fits["weibull"].no_test
    assert "4 or more" in ts.fit([1, 2, 3]).fits["weibull"].to_dict()["no_test"]
