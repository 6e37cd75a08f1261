import math

import pytest

import tieset as ts
from tests.sampling.test_simulation import example
from tests.sampling.test_uncertainty import MODELS, common, pair
from tieset.sampling.sweep import parse_values, sweepable
from tieset.structure.compiled import Structure


def test_the_bridge_table_compiles_once(monkeypatch):
    built, build = [], Structure.__init__
    monkeypatch.setattr(Structure, "__init__", lambda *given: built.append(build(*given)))
    first, *_, last = ts.sweep(example("repairable-bridge"), {"link_rate": [2, 8, 32, 219]}).rows
    found = [row[key] for row in (first, last) for key in ("unavailability", "failure_frequency")]
    assert found == pytest.approx([4.150801221e-5, 0.03644142302, 0.2427983539, 201.8765432], 1e-9)
    assert len(built) == 1


@pytest.mark.parametrize("name", MODELS)
def test_each_point_is_the_analysis_of_that_model(name):
    varied = {"x": [0.2, 0.9], "time": [0.5, 1]}
    found = ts.sweep(MODELS[name](ts.Parameter("x", 0.5)), varied)
    assert len(found.rows) == 4
    for row in found.rows:
        exact = ts.analyze(MODELS[name](row["x"]), time=row["time"])
        for key in found.measures:
            holder = exact.steady_state if key in ("mean_up_time", "mean_down_time") else exact
            assert row[key] == pytest.approx(getattr(holder, key), rel=1e-9), key


def column(model, name, values, measure="unreliability"):
    return [row[measure] for row in ts.sweep(model, {name: values}, measures=[measure]).rows]


def test_numbers_are_named_by_their_place():
    a, b = pair(reliability=0.9)
    assert column(ts.parallel(a, b), "a.reliability", [0, 0.5, 1]) == pytest.approx([0.1, 0.05, 0])
    assert column(ts.parallel(a, b), "*.reliability", [0.5]) == [0.25]
    assert column(ts.at_least(1, a, b), "at_least 1.k", [1, 2]) == pytest.approx([0.01, 0.19])
    assert column(ts.capacity({a: 1, b: 1}, 1), "*.demand", [1, 2]) == pytest.approx([0.01, 0.19])
    assert column(common(0, reliability=0.5), "both.beta", [0, 1, 0]) == [0.25, 0.5, 0.25]
    assert column(MODELS["chain"](1), "*.0.1.rate", [0, 4], "mttf") == [math.inf, 0.25]
    assert column(MODELS["weibull"](2), "*.life.shape", [1], "mttf") == pytest.approx([7.5])
    crewed = ts.dependent(ts.parallel(*pair(mttf=1, mttr=1)), crews=1, name="both")
    assert column(crewed, "both.crews", [1, 2], "unavailability") == pytest.approx([0.4, 0.25])
    assert sweepable(MODELS["modes"](3))["d.o.failure_rate"] == 3


def test_ranges():
    assert parse_values("0:0.3:4") == [0, 0.1, 0.2, 0.3]
    assert parse_values("1e-3:1:4:log") == [0.001, 0.01, 0.1, 1]
    assert len(parse_values("1:10:log")) == 11
    for wrong in ("", "a,b", "1:2:3:4", "1:2:1", "0:1:log", "1:inf", "1:2:9999999999"):
        with pytest.raises(ts.InputError):
            parse_values(wrong)


@pytest.mark.parametrize(
    ("vary", "measures", "words"),
    [
        ({}, (), "'a.reliability'"),
        ({"a.reliabilty": [1]}, (), "Did you mean 'a.reliability'"),
        ({"a.reliability": [0.5, 2]}, (), "at a.reliability = 2: .*from 0 to 1"),
        ({"a.reliability": []}, (), "from 1 to"),
        ({"a.reliability": [1]}, ["mtf"], "Did you mean 'mttf'"),
        ({"a.reliability": [1]}, ["mttf"], "no value for mttf"),
    ],
)
def test_refusals(vary, measures, words):
    with pytest.raises(ts.InputError, match=words):
        ts.sweep(ts.Component("a", reliability=0.9), vary, measures=measures)
