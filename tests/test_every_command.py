"""Every command on every kind of model: it agrees with `analyze`, or it refuses clearly."""

import pytest
from scipy import stats

import tieset as ts
from tests.views import gallery
from tieset.examples import example_files
from tieset.methods.explain import METHODS
from tieset.model import Constant

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RATE = ts.Uncertain("lognormal", mean=1e-3, error_factor=2)
PAIR = ("a", "b")


def unit(name, **fields):
    return ts.Component(name, **{"failure_rate": RATE} | fields)


def with_modes():
    diode = ts.Component("d", modes={key: {"failure_rate": RATE} for key in ("open", "short")})
    return ts.or_(diode.mode("open"), ts.and_(diode.mode("short"), unit("b")))


def common_cause():
    units = [unit(name) for name in "abc"]
    return ts.Model(ts.at_least(2, *units), common_cause=[ts.CommonCause("g", units, beta=0.1)])


def irrelevant():
    needed = unit("a")
    return ts.parallel(needed, ts.series(needed, unit("b")))


MODELS = {
    "network": lambda: gallery.bridge([unit(name, mttr=10) for name in "abcde"]),
    "modes": with_modes,
    "not and xor": lambda: ts.xor(unit("a"), ts.not_(unit("b"))),
    "standby": lambda: ts.standby(*map(unit, PAIR), switch_reliability=0.9),
    "crew": gallery.crew,
    "chain": gallery.chain,
    "common cause": common_cause,
    "tested": lambda: ts.parallel(*(unit(name, test=ts.PeriodicTest(30)) for name in PAIR)),
    "scipy": lambda: ts.series(unit("a"), ts.Component("b", life=stats.gamma(2, scale=100))),
    "bare": lambda: unit("a"),
    "always up": lambda: Constant(False, name="k"),
    "always down": lambda: Constant(True, name="k"),
    "irrelevant": irrelevant,
    "certain": lambda: ts.series(
        *gallery.fixed("a", 1), ts.parallel(*gallery.fixed("b", 0), unit("c"))
    ),
    "labels": gallery.hostile,
    "simulated only": lambda: ts.load(next(p for p in example_files() if p.stem == "compressors")),
}
CASES = [*((name, 100) for name in MODELS), ("network", 0), ("scipy", 0)]
AGREEING = [
    *(f"explain --method {method}" for method in METHODS if method != "difference-equations"),
    "optimize --max-units 1",
]
OTHERS = [
    "explain",
    "allocate --method all --target 0.999",
    "allocate --method all --target-availability 0.9999",
    "improve -o better.yaml",
    "improve --standby",
    "optimize --target 0.99 --max-units 2 --front",
    "assemble",
    "draw --values --importance birnbaum",
    "draw --style tree --cut-set 1",
]


@pytest.fixture
def ask(tieset, monkeypatch, name):
    """The JSON of a command on the named model, or None if that is refused."""
    built = MODELS[name]()
    model = built if isinstance(built, ts.Model) else ts.Model(built)
    monkeypatch.setattr("tieset.loading.load", lambda *_, **__: model)  # no file holds SciPy lives

    def run(command):
        done = tieset(*command.split(), "model.yaml", "--json")
        assert '"nan"' not in done.out and "encountered" not in done.err, command
        if done.status == 2:
            assert "error: " in done.err and done.err.endswith((".\n", "?\n")), done.err
            assert "has no failure mode" not in done.err  # which would blame a sound model
            return None
        return done.json

    return run


@pytest.mark.parametrize(("name", "time"), CASES)
def test_commands_agree_with_analyze_or_refuse(ask, name, time):
    simulated = ask(f"simulate --runs 2000 --time {time}")
    exact = ask(f"analyze --time {time}") or {}
    assert exact or name == "simulated only"
    keys = {"reliability", "unreliability", "availability", "unavailability", "failure_frequency"}
    keys = (keys & exact.keys()) - exact.get("approximate", {}).keys()

    for key in keys & simulated.keys():
        estimate, lower, upper = simulated[key].values()
        assert estimate == pytest.approx(exact[key], abs=upper - lower + 1e-12), key
    answers = {command: ask(f"{command} --time {time}") or {} for command in AGREEING}
    spreads = ask(f"uncertainty --samples 16 --time {time}") or {}
    answers["uncertainty"] = {key: spreads[key]["point"] for key in keys & spreads.keys()}
    swept = ask(f"sweep --vary time=1,{time}")
    answers["sweep"] = swept["rows"][1] if swept else {}
    for command, answer in answers.items():
        for key in keys & answer.keys():
            assert answer[key] == pytest.approx(exact[key], rel=1e-7, abs=1e-14), (command, key)
    assert answers["explain --method enumeration"] or not exact
    for command in OTHERS:
        ask(f"{command} --time {time}")


@pytest.mark.parametrize("name", MODELS)
def test_what_is_written_reads_back_the_same(ask, name, tmp_path):
    from tieset.formats.model_reader import read_model_text

    for ending in ("xml", "csv", "graphml"):
        ask(f"convert -o out.{ending}")
    assert ask("library add --as thing") or name == "scipy"
    if not ask("convert -o out.yaml"):
        assert name == "scipy"
    elif exact := ask("analyze --time 100"):
        written = read_model_text((tmp_path / "out.yaml").read_text(encoding="utf-8"), None)
        for model in (written, ts.Library().model("thing")):
            found = ts.analyze(model, time=100).unavailability
            assert found == pytest.approx(exact["unavailability"], rel=1e-12)


def test_lists_mean_the_same_in_every_command(tieset, tmp_path):
    tieset("examples", "x2", "lives")
    fitted = tieset("fit", "x2.csv", "--distribution", "weibull", "--b-life", "1,B5", "--json").json
    analysed = tieset("analyze", "lives.yaml", "--b-life", "1,B5", "--json").json
    assert list(fitted["fits"]["weibull"]["b_lives"]) == list(analysed["b_lives"]) == ["B1", "B5"]
    ts.save(ts.Model(ts.series(*gallery.fixed(["a,b", "c"]))), tmp_path / "m.yaml")
    improved = tieset("improve", "m.yaml", "--duplicate", r"a\,b,c", "--json").json
    assert improved["duplicated"] == ["a,b", "c"]
