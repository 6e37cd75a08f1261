import math
import random

import numpy as np
import pytest

import tieset as ts
from tests.truth import enumerate_chances, random_model
from tieset.examples import example_files

EXAMPLES = {path.stem: path for path in example_files()}
RATES = {"a": 0.09, "p": 0.07, "u": 0.05, "k": 0.1}
RELIABILITIES = {"a": 0.91, "p": 0.93, "u": 0.95, "k": 0.9}


def series(key, values, **more):
    return ts.series(*(ts.Component(name, **{key: each}, **more) for name, each in values.items()))


def shares(result, key="reliability"):
    return [getattr(share, key) for share in result.allocated.values()]


def test_the_thesis_examples():
    arinc = ts.allocate(series("failure_rate", RATES), "arinc", target=0.73, time=36)
    published = [2.53799e-3, 1.97399e-3, 1.40999e-3, 2.81999e-3]
    assert shares(arinc, "failure_rate") == pytest.approx(published, rel=1e-5)
    basic = ts.allocate(series("failure_rate", RATES), "basic", target_rate=0.01)
    assert shares(basic, "failure_rate") == pytest.approx([r / 31 for r in RATES.values()])
    assert basic.reliability is None and basic.failure_rate == pytest.approx(0.01)
    effort = ts.allocate(series("reliability", RELIABILITIES), "minimum-effort", target=0.75)
    assert shares(effort) == pytest.approx([0.921356, 0.93, 0.95, 0.921356], abs=1e-6)


def test_the_split_between_parts_with_and_without_predictions():
    result = ts.allocate(
        series("reliability", RELIABILITIES), "basic", target=0.9, unpredicted=["k"]
    )
    *predicted, new = shares(result)
    assert (math.prod(predicted), new) == pytest.approx((0.9**0.75, 0.9**0.25))
    assert math.log(predicted[0], predicted[1]) == pytest.approx(math.log(0.91, 0.93))


def test_weights_and_upper_limits():
    system, weights = series("reliability", RELIABILITIES), {"a": 1, "p": 2, "u": 3, "k": 4}
    result = ts.allocate(system, "weighted", target=0.9, weights=weights)
    assert shares(result) == pytest.approx([0.9 ** (w / 10) for w in weights.values()])
    capped = ts.allocate(system, target=0.9, upper={"a": 0.95})
    assert shares(capped) == pytest.approx([0.95, *[(0.9 / 0.95) ** (1 / 3)] * 3])


@pytest.mark.parametrize("method", ["equal", "basic", "minimum-effort", "least-cost"])
def test_any_coherent_structure_meets_the_target(method):
    for seed in range(12):
        model = random_model(seed, components=5, coherent=True)
        if 0 < (down := enumerate_chances(model)[1]) < 1:
            level = "components" if seed % 2 else None
            result = ts.allocate(model, method, target=1 - down / 7, level=level)
            assert enumerate_chances(result.model)[1] == pytest.approx(down / 7, rel=1e-7)


@pytest.mark.parametrize("arrange", [ts.series, ts.parallel])
@pytest.mark.parametrize("feasibility", [None, 0.6])
def test_least_cost_equals_a_fine_search(arrange, feasibility):
    for seed in range(6):
        rng = random.Random(seed)
        now, costs = ([rng.uniform(*span) for _ in "ab"] for span in ((0.05, 0.6), (1, 9)))
        units = [ts.Component(n, failure_probability=q) for n, q in zip("ab", now, strict=True)]
        allowed = ts.analyze(arrange(*units)).unreliability / 4
        first = np.geomspace(0.00100001, now[0], 200_001)
        second = allowed / first if arrange is ts.parallel else 1 - (1 - allowed) / (1 - first)
        fits = second > 0.001
        downs = first[fits], np.minimum(second[fits], now[1])
        growth = [(q - 0.001) / (new - 0.001) - 1 for q, new in zip(now, downs, strict=True)]
        curve = np.expm1(np.minimum(0.4 * np.array(growth), 99)) if feasibility else growth
        result = ts.allocate(
            arrange(*units),
            "least-cost",
            target=1 - allowed,
            costs=dict(zip("ab", costs, strict=True)),
            upper=dict.fromkeys("ab", 0.999),
            feasibility=feasibility and dict.fromkeys("ab", feasibility),
        )
        assert result.cost == pytest.approx((np.array(costs) @ curve).min(), rel=1e-4)


def test_availability_is_met_by_failing_less_often():
    system = series("failure_rate", RATES, mttr=2)
    result = ts.allocate(system, "basic", target_availability=0.99)
    assert ts.analyze(result.model).availability == pytest.approx(0.99, rel=1e-12)
    factors = np.divide(shares(result, "failure_rate"), list(RATES.values()))
    assert factors == pytest.approx(factors[0])


def test_blocks_and_common_causes_get_shares_whole():
    plant = ts.load(EXAMPLES["plant"])
    with pytest.raises(ts.InputError, match="ties 'screen_a' to other parts"):
        ts.allocate(plant, target_availability=0.99995)
    result = ts.allocate(plant, "basic", target_availability=0.99995, fixed=["intake"])
    assert "supply" in result.allocated
    assert ts.analyze(result.model).steady_state.availability == pytest.approx(0.99995, rel=1e-12)


def test_small_targets_keep_their_digits():
    result = ts.allocate(series("reliability", RELIABILITIES), target=0.999999999999999)
    assert shares(result, "unreliability") == pytest.approx([2.5e-16] * 4, rel=1e-9, abs=0)


def test_methods_are_compared_at_one_target():
    result = ts.allocate(ts.load(EXAMPLES["mixed"]), "all", target=0.9)
    assert list(result.compared) == ["equal", "basic", "minimum-effort", "least-cost"]
    assert [each.reliability for each in result.compared.values()] == pytest.approx([0.9] * 4)


def test_refusals():
    system = series("reliability", RELIABILITIES)
    a, p, *_ = system.parts
    for subject, settings, words in [
        (system, {"target": 0.96, "fixed": ["u"]}, "best that can be reached is 0.95"),
        (system, {"target": 0.9, "fixed": list(RATES)}, "best that can be reached is 0.72"),
        (system, {"target": 0.9, "fixed": ["uu"]}, "Did you mean 'u'"),
        (system, {"target": 0.9, "method": "weighted"}, "weight of 'a'"),
        (system, {"target_rate": 0.01}, "Give --time"),
        (system, {}, "give one of"),
        (ts.series(a, ts.not_(p)), {"target": 0.9, "level": "components"}, "never makes worse"),
    ]:
        with pytest.raises(ts.InputError, match=words):
            ts.allocate(subject, **settings)


def test_the_command_writes_a_model_that_meets_the_target(tieset):
    flags = ["--target", "0.9", "--method", "least-cost", "--upper", "a=0.99", "-o", "new.yaml"]
    assert tieset("allocate", EXAMPLES["mixed"], *flags).status == 0
    assert tieset("analyze", "new.yaml", "--json").json["reliability"] == pytest.approx(0.9)


def test_parts_whose_modes_are_told_apart_are_refused():
    ways = {"open": {"failure_probability": 0.02}, "short": {"failure_probability": 0.01}}
    diode, fuse = ts.Component("d", modes=ways), ts.Component("fuse", reliability=0.9)
    top = ts.or_(diode.mode("open"), ts.and_(diode, fuse))
    with pytest.raises(ts.InputError, match="tells failure modes apart"):
        ts.allocate(top, target=0.9795)


def test_being_up_at_the_time_is_not_passed_off_as_reliability():
    a, b, c = (ts.Component(name, failure_rate=0.01) for name in "abc")
    top = ts.series(ts.xor(a, b), c)
    with pytest.raises(ts.InputError, match="--target-availability"):
        ts.allocate(top, target=0.9, time=100)
    assert ts.allocate(top, target_availability=0.9, time=100).availability == pytest.approx(0.9)
