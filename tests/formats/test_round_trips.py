import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

import tieset as ts
from tests.formats.psa import needs_scram, scram
from tests.truth import enumerate_chances, random_model
from tieset.analysis.common_cause import expand_common_cause
from tieset.examples import example_files
from tieset.formats.model_writer import model_text
from tieset.model import Constant, Operation
from tieset.model.expressions import MissionTime
from tieset.sampling.inputs import uncertain_inputs

pytestmark = pytest.mark.filterwarnings("ignore::tieset.TiesetWarning")
every_format = pytest.mark.parametrize("ending", ["yaml", "json", "xml"])
NAMES = [
    *("no", "010", "1e3", "null", "~", "<<", "a b", "a_b", "a.b", "a: b", "#a", "*a", "-", "a--b"),
    *(
        " a",
        "a\xa0",
        "a\xa0b",
        "é",
        "e\u0301",
        "a\nb",
        "a\n",
        "a\u2028b",
        "a\x85b",
        "'\"\\",
        "<&>",
        "泵",
        "阀",
        "\U0001f600",
    ),
    *("or_1", "or 1", "gate", "mission_time", "shared", "all", "\\ud83d\\ude00", "x" * 300),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def again(model, ending):
    ts.save(model, f"m.{ending}")
    return ts.load(f"m.{ending}")


def chance(model, **options):
    return ts.analyze(model, **options).unavailability


def units(count, **fields):
    return [ts.Component(f"u{at}", **fields) for at in range(count)]


def awkward():
    parts = [
        ts.Component(name, reliability=ts.Parameter(name, 0.5 + at / 100))
        for at, name in enumerate(NAMES)
    ]
    twins = [ts.Component(name, failure_probability=0.1) for name in ("twin 1", "twin 2")]
    top = ts.and_(ts.or_(*parts), *twins, name="the top", label="A <label> & more")
    return ts.Model(
        top, name="My plant", common_cause=[ts.CommonCause("the twins", twins, beta=0.1)]
    )


def for_open_psa():
    """A model of each kind that Open-PSA can hold, and that SCRAM means the same by."""
    rate = ts.Parameter("rate", ts.Uncertain("lognormal", mean=1e-4, error_factor=3))
    a, b, c = like = units(3, reliability=ts.Uncertain("uniform", low=0.8, high=0.9))
    laws = [
        {"failure_rate": rate},
        {"mttf": ts.Uncertain("gamma", shape=9, scale=1000)},
        {"failure_rate": rate, "mttr": 200},
        {"failure_rate": rate, "initial_failure_probability": 0.1},
        {"life": ts.Weibull(2, 3000, 100)},
        {"failure_rate": rate, "test": ts.PeriodicTest(300)},
        {"failure_rate": rate, "test": ts.PeriodicTest(300, 50), "mttr": 100},
        {"unavailability": Operation("mul", rate, MissionTime(1000))},
    ]
    tops = [ts.Component("only", **law) for law in laws]
    tops += [ts.vote(2, a, a, b), ts.xor(a, b, a, c), ts.xor(a), ts.series(a, a), ts.not_(a)]
    tops += [Constant(True), ts.or_(a, Constant(False)), ts.cut_sets([a]), ts.tie_sets([a], [a])]
    tops += [ts.network(links, 1, 2) for links in ([(1, 2)], [(1, 3, a), (2, 4, b)])]
    groups = [{"beta": 0.1}, {"mgl": [0.1, 0.3]}, {"mgl": [0.1]}, {"alpha": [0.8, 0.15, 0.05]}]
    return [
        *(ts.Model(top, mission_time=1000) for top in tops),
        *(
            ts.Model(ts.and_(a, b), common_cause=[ts.CommonCause("g", like, **g)], others=like)
            for g in groups
        ),
        awkward(),
    ]


@every_format
def test_random_structures(ending):
    for model in map(random_model, range(60)):
        assert chance(again(model, ending)) == pytest.approx(enumerate_chances(model)[1], abs=1e-14)


@every_format
def test_laws_groups_and_edges(ending):
    for model in for_open_psa():
        read = again(model, ending)
        assert chance(read) == pytest.approx(chance(model), rel=1e-12)
        assert chance(read, time=77) == pytest.approx(chance(model, time=77), rel=1e-12)


@needs_scram
def test_scram_takes_what_is_written_and_agrees():
    for model in [*for_open_psa(), *map(random_model, range(40))]:
        ts.save(model, "m.xml")
        (found,) = scram("m.xml", time=1000).values()
        assert found == pytest.approx(chance(model), rel=1e-5), Path("m.xml").read_text()


@pytest.mark.parametrize(
    "example", [p for p in example_files() if p.suffix != ".csv"], ids=lambda p: p.name
)
def test_examples_are_written_the_same_a_second_time(example):
    model = ts.load(example)
    for ending in ("yaml", "json"):
        read = again(model, ending)
        assert model_text(read) == model_text(model)
    if example.stem != "compressors":  # it can only be simulated
        assert chance(read) == pytest.approx(chance(model), rel=1e-12)


@every_format
def test_awkward_names(ending):
    model = again(awkward(), ending)
    assert list(model.components) == [*NAMES, "twin 1", "twin 2"]
    assert [float(model.find(name).fixed[0]) for name in NAMES] == pytest.approx(
        [0.5 + at / 100 for at in range(len(NAMES))]
    )
    assert (model.name, model.top.name, model.top.label) == (
        "My plant",
        "the top",
        "A <label> & more",
    )
    assert model.common_cause[0].name == "the twins"


@every_format
def test_shared_values_stay_shared_and_equal_ones_apart(ending):
    def uncertain():
        return ts.Uncertain("lognormal", mean=1e-3, error_factor=3)

    bare, named, namesake = uncertain(), *(ts.Parameter("my rate", uncertain()) for _ in "12")
    rates = [bare, bare, named, Operation("mul", 2.0, named), namesake, uncertain(), uncertain()]
    top = ts.series(*(ts.Component(str(at), failure_rate=rate) for at, rate in enumerate(rates)))
    model = again(ts.Model(top, mission_time=10), ending)
    assert len(uncertain_inputs(model)) == 5
    assert model.find("0").failure_rate is model.find("1").failure_rate
    assert model.find("2").failure_rate.name == "my rate"


@every_format
@pytest.mark.parametrize(
    ("time", "unit"), [(None, None), (None, "year"), (8760, "day"), (0, "hour")]
)
def test_the_mission_time_and_its_unit(ending, time, unit):
    model = ts.Model(ts.Component("a", mttf=9, mttr=1), mission_time=time, time_unit=unit)
    read = again(model, ending)
    assert (read.mission_time, read.time_unit) == (time, unit)


@every_format
def test_a_formula_of_the_time_needs_a_time(ending):
    read = again(ts.Component("a", unavailability=Operation("div", MissionTime(1), 100.0)), ending)
    assert chance(read, time=20) == pytest.approx(0.2)
    assert chance(read) is None


@every_format
def test_groups_of_one_name_are_both_kept(ending):
    parts = units(4, reliability=0.9)
    groups = [ts.CommonCause("g", pair, beta=0.5) for pair in (parts[:2], parts[2:])]
    assert len(again(ts.Model(ts.and_(*parts), common_cause=groups), ending).common_cause) == 2


@every_format
def test_deep_systems_and_formulas(ending):
    value = 0.1
    for _ in range(2000):
        value = Operation("neg", value)
    top = ts.Component("a", failure_probability=value)
    for _ in range(2001):
        top = ts.not_(top)
    assert chance(again(top, ending)) == pytest.approx(0.9)


@every_format
def test_a_small_complement_keeps_its_digits(ending):
    assert chance(again(ts.Component("a", reliability=0.999999999999), ending)) == 1e-12


@pytest.mark.parametrize("ending", ["yaml", "json"])
def test_a_fit_is_kept_with_its_data(ending):
    fit = ts.fit([34, 136, 154, 189], suspensions=[145, 200], distribution="weibull")
    life = again(ts.Component("a", life=fit), ending).top.life
    assert life == fit.life
    assert life.fit.to_dict() == fit.life.fit.to_dict()


def test_a_common_causes_share_of_any_life():
    fit = ts.fit([34, 136, 154, 189], distribution="weibull")
    for life in (ts.Lognormal(5, 1), fit):
        model = ts.Model(ts.parallel(*units(2, life=life)), mission_time=100)
        for name in ("a share", "a share of that"):
            group = ts.CommonCause(name, ["u0", "u1"], beta=ts.Parameter("beta", 0.1))
            model = expand_common_cause(replace(model, common_cause=[group]))
            assert chance(again(model, "yaml")) == pytest.approx(chance(model), rel=1e-12)


@pytest.mark.parametrize(
    ("top", "ending"),
    [
        (ts.standby(*units(2, mttf=9)), "xml"),
        (ts.markov([(1, 2, 0.1)], initial=1, down=[2]), "xml"),
        (ts.Component("a", modes={"open": {"mttf": 9}}), "xml"),
        (ts.Component("a", life=ts.Normal(9, 1)), "xml"),
        (ts.Component("a", life=ts.Weibull(2, 9), mttr=1), "xml"),
        (ts.capacity(dict.fromkeys(units(30, mttf=9), 1), 15), "xml"),
        (ts.Component("a", life=stats.gamma(2)), "yaml"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_and_the_old_file_stays(top, ending):
    file = Path(f"m.{ending}")
    file.write_text("old")
    with pytest.raises(ts.InputError, match="cannot"):
        ts.save(top, file)
    assert file.read_text() == "old"


def test_open_psa_warns_of_what_it_leaves_out():
    a, b = units(2, reliability=0.9, cost=math.pi)
    with pytest.warns(ts.TiesetWarning, match="parts that the top does not use and costs"):
        ts.save(replace(ts.Model(a), others=[b]), "m.xml")
