"""Every kind of part at the edges, and the command."""

import json
import math
from pathlib import Path

import pytest
from scipy import stats

import tieset as ts
from tieset import examples
from tieset.model import Constant

EXAMPLES = Path(examples.__file__).parent
TEST = ts.PeriodicTest(1.0)
KINDS = [
    {"reliability": 0},
    {"reliability": 1},
    {"unavailability": 0.25},
    {"failure_rate": 0},
    {"failure_rate": 0, "mttr": 1, "initial_failure_probability": 1},
    {"failure_rate": 0, "repair": ts.Exponential(0), "initial_failure_probability": 0.5},
    {"failure_rate": 0, "test": TEST, "mttr": 1, "initial_failure_probability": 1},
    {"failure_rate": 1e10},
    {"failure_rate": 1e10, "mttr": 1e-10},
    {"failure_rate": 1, "initial_failure_probability": 1},
    {"failure_rate": 1, "test": TEST},
    {"life": ts.Weibull(0.5, 1)},
    {"life": ts.Normal(1, 1e-9)},
    {"life": ts.Lognormal(0, 1)},
    {"life": stats.uniform(0, 1)},
    {"life": ts.Weibull(0.5, 1), "mttr": 0.1},
    {"life": ts.Weibull(2, 1), "mttr": 0.1, "test": TEST},
    {"failure_rate": 0, "repair": ts.Lognormal(0, 1), "initial_failure_probability": 0.5},
    {"modes": {"x": {"failure_probability": 1}, "y": {"failure_probability": 0}}},
    {"modes": {"x": {"failure_rate": 0}, "y": {"failure_rate": 0, "mttr": 1}}},
    {"modes": {"x": {"life": ts.Weibull(0.5, 1)}, "y": {"failure_rate": 1}}},
    {"modes": {"x": {"failure_rate": 1}, "y": {"failure_rate": 1, "mttr": 1}}},
]


@pytest.mark.parametrize("time", [None, 0, 2.5, 1e300])
@pytest.mark.parametrize("given", KINDS, ids=range(len(KINDS)))
def test_an_irrelevant_part_changes_nothing(given, time):
    """Nor may it bring a NaN, or a warning from NumPy."""
    unit, other = ts.Component("unit", **given), ts.Component("other", reliability=0.5)
    asked = {"time": time, "importance": True, "cut_sets": True, "subsystems": True}
    if "test" in given and time == 1e300:
        with pytest.raises(ts.TiesetError, match="tests"):
            ts.analyze(unit, **asked)
        return
    alone = ts.analyze(unit, **asked)
    beside = ts.analyze(ts.series(unit, ts.parallel(unit, other), name="top"), **asked)
    assert "nan" not in json.dumps([alone.to_dict(), beside.to_dict()]) + str(alone)
    assert time == 1e300 or not any("left out" in note for note in alone.notes)
    keys = ("availability", "reliability", "mean_unavailability", "mttf")
    first, second = (
        {k: float(x) for k, x in r.to_dict().items() if k in keys} for r in (alone, beside)
    )
    assert second == pytest.approx(first, rel=1e-9, abs=0)
    if alone.availability is not None:
        assert alone.availability + alone.unavailability == pytest.approx(1)
    assert beside.importance["other"].structural == 0
    assert not beside.importance["other"].birnbaum


@pytest.mark.parametrize("failed", [False, True])
def test_no_events_at_all(failed):
    asked = {"importance": True, "cut_sets": True, "tie_sets": True, "subsystems": True}
    result = ts.analyze(ts.or_(Constant(failed), name="top"), time=1, **asked)
    assert (result.unreliability, result.cut_sets.count) == (failed, failed)
    assert "Reliability" in str(result)
    assert ts.curves(result.model, [0, 1]).unavailability.tolist() == [failed] * 2


def test_a_rate_of_zero_lasts_for_ever():
    assert ts.analyze(ts.Component("unit", failure_rate=0)).mttf == math.inf


def test_a_constant_unavailability_needs_no_time_and_is_no_reliability():
    result = ts.analyze(ts.Component("unit", unavailability=0.25))
    assert (result.unavailability, result.reliability) == (0.25, None)


def test_the_top_event_is_shown_where_it_is_not_the_unreliability():
    a, b = (ts.Component(name, failure_rate=1) for name in "ab")
    assert "Unavailability" in str(ts.analyze(ts.xor(a, b), time=1))
    assert "Unavailability" not in str(ts.analyze(ts.or_(a, b), time=1))


def test_the_command_writes_its_files(tieset):
    files = ["--curves-csv", "curves.csv", "--points", 3, "--sets-csv", "sets.csv"]
    found = tieset("analyze", EXAMPLES / "trip.yaml", *files, "--b-life", "B1", "--json").json
    header, *rows = (x.split(",") for x in Path("curves.csv").read_text("utf-8-sig").splitlines())
    last = dict(zip(header, map(float, rows[-1]), strict=True))
    assert last["unavailability"] == found["unavailability"]
    assert last["reliability (approximate)"] == pytest.approx(found["reliability"])
    assert len(Path("sets.csv").read_text().splitlines()) == 1 + found["cut_sets"]["count"]
    assert "b_lives" in found["approximate"]


def test_ignoring_repair(tieset):
    bridge = EXAMPLES / "repairable-bridge.yaml"
    found = tieset("analyze", bridge, "--no-repair", "--json").json
    assert found["mttf"] == pytest.approx(49 / 60 / 2, rel=1e-10)
    assert "steady_state" not in found


@pytest.mark.parametrize(
    ("example", "flags", "message"),
    [
        ("lives", ["--b-life", "100"], "between 0 and 100"),
        ("lives", ["--b-life", "ten"], "percentages"),
        ("lives", ["--age", "-1"], "0 or more"),
        ("lives", ["--curves-csv", "c.csv", "--points", "1"], "--points"),
        ("repairable-bridge", ["--age", "1"], "--age needs --time"),
        ("diodes", ["--b-life", "10"], "fail over time"),
        ("diodes", ["--curves-csv", "c.csv"], "nothing in the model changes"),
    ],
)
def test_refusals(tieset, example, flags, message):
    run = tieset("analyze", EXAMPLES / f"{example}.yaml", *flags)
    assert run.status == 2
    assert message in " ".join(run.err.split())
