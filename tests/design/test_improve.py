import math

import pytest

import tieset as ts
from tests.truth import enumerate_chances, random_model
from tieset.examples import example_files

EXAMPLES = {path.stem: path for path in example_files()}


def test_the_thesis_example():
    mixed = ts.load(EXAMPLES["mixed"])
    assert ts.improve(mixed, list("bcdefgij")).reliability == pytest.approx(0.814841, abs=1e-6)
    levels = ts.improve(mixed, list("apuk")).levels
    assert [each.up for each in levels] == pytest.approx([0.978281, 0.975404, 0.926042], abs=1e-6)
    assert {(each.components_added, each.cost) for each in levels} == {(11, 41)}


def test_the_ranking_equals_brute_force():
    for seed in range(12):
        model = random_model(seed, components=4, systems=3)
        result, before = ts.improve(model, listed=99), enumerate_chances(model)[0]
        assert [c.gain for c in result.ranking] == sorted(
            (c.gain for c in result.ranking), reverse=True
        )
        for change in result.ranking:
            improved = ts.improve(model, change.name).model
            up, down = enumerate_chances(improved)
            assert len(improved.components) == len(model.components) + change.components_added
            assert (change.up, change.down, change.gain) == pytest.approx((up, down, up - before))


def test_gain_per_cost_and_small_chances():
    a = ts.Component("a", failure_probability=1e-12, cost=1000)
    b = ts.Component("b", failure_probability=1e-13)
    result = ts.improve(ts.series(a, b), costs={"b": 1})
    assert [each.name for each in result.ranking] == ["a", "b"]
    assert [each.name for each in result.ranking_per_cost] == ["b", "a"]
    assert ts.improve(a).ranking[0].down == pytest.approx(1e-24, abs=0)


def test_standby_copies_follow_the_closed_forms():
    a, b = ts.Component("a", failure_rate=1), ts.Component("b", failure_rate=2)
    spares = ts.improve(a, "a", standby=True, copies=2, time=1)
    assert spares.reliability == pytest.approx(2.5 / math.e)
    whole = ts.improve(ts.series(a, b, name="s"), "s", standby=True, time=1)
    assert whole.reliability == pytest.approx(4 * math.exp(-3))
    pair = ts.improve(ts.parallel(a, b, name="s"), "s", standby=True, time=1)
    assert ts.analyze(pair.model).mttf == pytest.approx(2 * (1 + 1 / 2 - 1 / 3))
    starts = ts.series(a, ts.Component("start", reliability=0.9), name="s")
    expected = (0.9 * (1 + 0.9) + 0.1 * 0.9) / math.e
    assert ts.improve(starts, "s", standby=True, time=1).reliability == pytest.approx(expected)
    ranked = ts.improve(ts.series(a, b), standby=True, time=1).ranking[0]
    assert (ranked.name, ranked.up) == ("b", pytest.approx(3 * math.exp(-3)))


@pytest.mark.parametrize("name", ["plant", "storms", "trip", "diodes"])
def test_a_copy_of_the_whole_is_independent_and_can_be_saved(name, tmp_path):
    model = ts.load(EXAMPLES[name])
    result = ts.improve(model, model.name_of(model.top), time=100)
    down = result.unavailability
    assert down == pytest.approx(ts.analyze(model, time=100).unavailability ** 2, rel=1e-9, abs=0)
    ts.save(result.model, tmp_path / "new.yaml")
    assert len(ts.load(tmp_path / "new.yaml").components) == 2 * len(model.components)


def test_refusals():
    plant, diodes = ts.load(EXAMPLES["plant"]), ts.load(EXAMPLES["diodes"])
    for model, name, standby, words in [
        (plant, "diesel", False, "inside system 'supply'"),
        (plant, "pumps", True, "only without repair"),
        (plant, "pmups", False, "Did you mean 'pumps'"),
        (diodes, "d1", False, "failure modes"),
        (ts.Component("a", reliability=0.9), "a", True, "needs a failure rate"),
    ]:
        with pytest.raises(ts.InputError, match=words):
            ts.improve(model, name, standby=standby)


def test_with_repair_reliability_counts_the_repairs():
    result = ts.improve(ts.Component("a", failure_rate=1, repair_rate=8), "a", time=2)
    slow, fast = ((-11 + sign * math.sqrt(113)) / 2 for sign in (1, -1))
    survival = (slow * math.exp(2 * fast) - fast * math.exp(2 * slow)) / (slow - fast)
    assert result.judged_by == "availability" and result.reliability == pytest.approx(survival)
    assert result.before["reliability"] == pytest.approx(math.exp(-2))
