import json
import math
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

import tieset as ts
from tieset.examples import example_files
from tieset.formats.schema import model_schema

EVERY_KEY = Path(__file__).with_name("every_key_v1.yaml")
PARTS = "components: {a: {reliability: 0.9}, b: {reliability: 0.8}}\n"
exp = math.exp
# The availability of each part of that file at its mission time, worked out by hand.
AVAILABILITIES = {
    **{"fixed": 0.9, "demand": 0.8, "formula": 0.9, "diode": 0.7, "stored": 0.7, "copied": 0.7},
    "rated": (0.1 + 0.002 * exp(-10.2)) / 0.102,
    "mean": 0.1 / 0.102 + (0.5 - 0.1 / 0.102) * exp(-10.2),
    **{"tested": exp(-0.005), "constant_rate": exp(-0.1), "worn": exp(-0.16)},
    **{
        "bell": 0.5,
        "shared": 0.5**0.25,
        "skewed": 0.5,
        "measured": exp(-0.2),
        "remembered": exp(-0.5),
    },
    **{"series": 0.81, "parallel": 0.981, "at_least": 0.729, "vote": 0.999, "or": 0.7},
    **{"and": 0.99, "not": 0.1, "xor": 0.82, "capacity": 0.981, "constant": 1},
    **{"cut_sets": 0.891, "tie_sets": 0.981, "one_way": 0.81, "ring": 0.972},
    **{"chain": (exp(-0.1) + exp(-0.25)) / 2, "cold": 1.5 * exp(-1)},
    **{"by_beta": 0.98 * (1 - 0.08**2), "by_mgl": 0.98 * (1 - 0.08**2)},
    "by_alpha": 0.96 * (1 - 0.06**2),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text, name="m.yaml"):
    Path(name).write_bytes(text.encode() if isinstance(text, str) else text)
    return ts.load(name)


@pytest.fixture
def every_key():
    Path("lives.csv").write_text("component,time,status\nseal,50,1\nseal,150,1\nhose,9,1\n")
    ts.Library().add(ts.Component("relay", reliability=0.7))
    return ts.load(shutil.copy(EVERY_KEY, "."))


@pytest.mark.parametrize("saved_as", [None, "again.yaml", "again.json", "again.yml.gz"])
def test_a_version_1_file_with_every_key_keeps_its_meaning(every_key, saved_as):
    model = every_key
    if saved_as:
        ts.save(model, saved_as)
        model = ts.load(saved_as)
    found = {name: ts.analyze(model.with_top(name)).availability for name in AVAILABILITIES}
    assert found == pytest.approx(AVAILABILITIES, rel=1e-7)
    assert (model.name, model.time_unit, model.top.label) == ("Every key", "hour", "Two in a row")
    swapped, stormy = model.find("swapped"), model.find("stormy")
    assert (swapped.installation_rate, swapped.crews, swapped.failures_while_down) == (2, 1, False)
    assert (stormy.crews, stormy.priority, stormy.failures_while_down) == (1, ("line_2",), False)
    assert stormy.environment == ts.Environment(0.01, 0.5, {"line_1": 10}, False)
    assert model.find("slow").repair == ts.Lognormal(2, 0.5)
    assert model.find("chain").groups == {"alive": ("new", "old")}
    assert model.find("stored").origin == model.find("copied").origin == ("relay", 1, True)
    assert model.find("fixed").cost == 5
    assert (
        model.find("rated").failure_rate.arguments[0].arguments[1]
        is model.find("constant_rate").life.rate
    )
    for name in ("measured", "remembered"):
        fit = model.find(name).life.fit
        assert (fit.covariance[0, 0], fit.data.failures) == (pytest.approx(0.5), 2)


def test_the_schema_takes_the_examples_and_what_is_written(every_key, tieset):
    schema = tieset("schema").json
    jsonschema.Draft202012Validator.check_schema(schema)
    ts.save(every_key, "again.json")
    files = [EVERY_KEY, Path("again.json"), *(p for p in example_files() if p.suffix == ".yaml")]
    for file in files:
        jsonschema.validate(yaml.safe_load(file.read_text("utf-8")), schema)


@pytest.mark.parametrize(
    "data",
    [
        {"component": {}},
        {"components": {"a": {"reliabilty": 0.9}}},
        {"systems": {"s": {"vote": 2}}},
        {"systems": {"s": {"series": ["a"], "parallel": ["a"]}}},
    ],
)
def test_the_schema_catches_mistakes(data):
    assert not jsonschema.Draft202012Validator(model_schema()).is_valid(data)


def test_names_stay_text_and_numbers_are_decimal():
    model = load(
        "components: {no: {mttf: 010}, 010: {mttf: 1e2}, 10: {mttf: 1_000}, null: {mttf: .5}}\n"
        "systems: {1e3: {series: [no, 010, 10, null]}}\n"
    )
    lives = {name: unit.mttf for name, unit in model.components.items()}
    assert (model.top.name, lives) == ("1e3", {"no": 10, "010": 100, "10": 1000, "null": 0.5})


def test_json_as_programs_write_it():
    name = "pump \U0001f600\u2028\x7f\\ud83d"
    data = {"name": None, "time_unit": None, "mission_time": None}
    data["components"] = {name: {"reliability": 0.9, "label": None}}
    for options in ({}, {"ensure_ascii": False}, {"indent": "\t"}, {"separators": (",", ":")}):
        model = load(json.dumps(data, **options), "m.json")
        assert (model.top.name, model.top.label, model.name, model.time_unit) == (name, *[None] * 3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_and_windows_line_ends(encoding):
    assert load("components:\r\n  Kühler: {mttf: 5}\r\n".encode(encoding)).top.name == "Kühler"


def test_a_guessed_encoding_is_warned_of():
    with pytest.warns(ts.TiesetWarning, match="m.yaml:2: is not UTF-8"):
        assert load("components:\n  Kühler: {mttf: 5}".encode("cp1252")).top.name == "Kühler"


def test_differences_that_nobody_sees_make_no_new_node():
    links = "[{from: s, to: e\u0301\xa01\xa0, via: a}, {from: é 1, to: t, via: b}]"
    model = load(PARTS + f"systems: {{n: {{network: {{source: s, sink: t, links: {links}}}}}}}")
    assert ts.analyze(model).availability == pytest.approx(0.72)


def system(spec):
    return f"systems: {{s: {spec}}}"


def component(spec):
    return f"  x: {spec}"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tieset: 2", "has format 2"),
        ("sytems: {}", "Did you mean 'systems'"),
        ("mission_time: -1", "0 or more"),
        ("mission_time: 10 h", "must be a number"),
        ("top: c", "'c', is not defined"),
        ("parameters: {p: q, q: p}", "'p' → 'q' → 'p'"),
        ("parameters: {1e3: 5}", "cannot be named '1e3'"),
        ("parameters: {mission_time: 5}", "cannot be named 'mission_time'"),
        ("parameters: {p: {div: [1, 0]}}", "finite"),
        ("parameters: {p: {exp: [1, 2]}}", "cannot take 2 arguments"),
        ("common_cause: {g: {members: [a, z], beta: 0.1}}", "lists 'z'"),
        ("common_cause: {g: {members: [a, b], beta: mission_time}}", "only an unavailability"),
        ("--- {name: second}", "several documents"),
        ("\tname: tab", "not tabs"),
        ("name:\xa0a: b: c", "no-break spaces"),
        ("name: *nowhere", "refers to no finished"),
        ("  a: {mttf: 5}", "'a' is given twice, first on line 2"),
        (component("0.9"), "must be a mapping"),
        (component("{reliability: 0,9}"), "decimal point"),
        (component("{reliability:0.9}"), "space after the colon"),
        (component("{reliability: 90%}"), "must be a number"),
        (component("{reliability: .nan}"), "must be a number"),
        (component("{reliability: 1.1}"), "from 0 to 1"),
        (component("{reliability: 0.99999999999999999999}"), "rounded to 1"),
        (component("{reliability: }"), "not nothing"),
        (component("{mttf: 5, failure_rate: 1}"), "Keep only one"),
        (component("{life: {exponential: {rate: 1}, share: 0}}"), "above 0"),
        (component("{life: {weibull: {shape: 2}}}"), "takes 'shape', 'scale'"),
        (component("{life: {weibull: {shape: 2, scale: mission_time}}}"), "only an unavailability"),
        (component("{life: {lognormal: {mu: 1, median: 2, sigma: 1}}}"), "in place of 'mu'"),
        (component("{life: {exponential: {rate: 1}, estimate: {}}}"), "damaged"),
        (system("{series: [a, !not b]}"), "tag '!not'"),
        (system("{series: [a, ! b]}"), "tag '!'"),
        (system("{series: [a, bb]}"), "Did you mean 'b'"),
        (system("{series: [a, s]}"), "in a loop"),
        (system("{series: a}"), "must be a list"),
        (system("{series: []}"), "has no parts"),
        (system("{series: [a], parallel: [b]}"), "exactly one of"),
        (system("{series: [a, {library: relay}]}"), "without a name"),
        (system("{vote: 1.5, of: [a, b]}"), "whole number"),
        (system("{vote: 2}"), "needs 'of'"),
        (system("{constant: true}"), "failed or working"),
        (system("{network: {links: [{from: 1, to: 2}], source: 1, sink: 3}}"), "node '3'"),
        (system("{markov: {initial: u, down: d, transitions: [{from: u, to: d}]}}"), "rate or a"),
        (system("{[a]: b}"), "a key must be a name"),
    ],
)
def test_refusals_name_the_file_and_line(line, words):
    text = f"components:\n  a: {{reliability: 0.9}}\n  b: {{reliability: 0.9}}\n{line}\n"
    with pytest.raises(ts.InputError) as refusal:
        load(text + ("top: a" if line.startswith("common") else ""))
    assert words in str(refusal.value)
    assert refusal.value.place == ("m.yaml", 4)


@pytest.mark.parametrize(
    "other", ["  d.open: {mttf: 1}", "systems: {d.open: {not: d}}", "systems: {d: {not: d}}"]
)
def test_a_name_means_one_thing(other):
    with pytest.raises(ts.InputError, match=r"m.yaml:\d: the name 'd(.open)?' is taken by both"):
        load(f"components:\n  d: {{modes: {{open: {{mttf: 1}}}}}}\n{other}")


def test_an_estimate_belongs_to_its_distribution():
    text = EVERY_KEY.read_text().split("  measured:")[1].split("  diode:")[0]
    text = "components:\n  remembered:" + text.split("  remembered:")[1]
    with pytest.raises(ts.InputError, match="for exponential, not normal"):
        load(text.replace("exponential: {rate: 0.005}", "normal: {mu: 9, sigma: 1}"))
    with pytest.raises(ts.InputError, match="estimate is damaged"):
        load(text.replace("[[0.5]]", "[[-0.5]]"))


def test_nesting_works_up_to_the_limit():
    def nested(depth):
        return PARTS + system("{not: " * depth + "a" + "}" * depth)

    assert ts.analyze(load(nested(298))).availability == pytest.approx(0.9)
    for depth in (299, 100_000):
        with pytest.raises(ts.InputError, match=r"m.yaml:2: is nested over 300"):
            load(nested(depth))


def test_aliases_count_towards_the_limits():
    wide = "".join(f"a{at + 1}: &a{at + 1} [{f'*a{at}, ' * 9}]\n" for at in range(20))
    deep = "".join(f"a{at + 1}: &a{at + 1} [*a{at}]\n" for at in range(400))
    for text, words in ((wide, "over 5,000,000 values"), (deep, "nested over 300")):
        with pytest.raises(ts.InputError, match=words):
            load("a0: &a0 x\n" + text)


def test_reading_keeps_to_the_memory_budget():
    for name, text in (("m.yaml", f"[{'a, ' * 200_000}]"), ("m.xml", "<a/>" * 200_000)):
        with pytest.raises(ts.BudgetError, match="reading the model"), ts.Budget(megabytes=20):
            load(text, name)


def test_a_chain_of_100_000_gates():
    gates = "".join(f"  g{at}: {{or: [g{at + 1}, a]}}\n" for at in range(99_999))
    model = load(f"{PARTS}systems:\n{gates}  g99999: {{or: [b]}}\n")
    assert len(model.systems) == 100_000
    assert ts.analyze(model).availability == pytest.approx(0.72)
