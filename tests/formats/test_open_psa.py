import gzip
import itertools
import math
from pathlib import Path

import pytest

import tieset as ts
from tests.formats.psa import TIME, call, event, gate, group, needs_scram, refs, scram, tree
from tests.truth import is_failed
from tieset.formats.open_psa import index
from tieset.sampling.inputs import uncertain_inputs

A, B, C = event("a", 0.1), event("b", 0.2), event("c", 0.3)
TOP = gate("top", call("or", refs("a", "b")))
SAMPLES = Path("/usr/share/scram/input")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text, **options):
    Path("t.xml").write_bytes(text.encode() if isinstance(text, str) else text)
    return ts.load("t.xml", **options)


def chance(model, time=None):
    return ts.analyze(model, time=time).unavailability


@pytest.mark.parametrize(
    ("tag", "counts", "attributes", "truth"),
    [
        ("and", (1, 2, 3), {}, all),
        ("or", (1, 2, 3), {}, any),
        ("not", (1,), {}, lambda x: not x[0]),
        ("nand", (1, 2, 3), {}, lambda x: not all(x)),
        ("nor", (1, 2, 3), {}, lambda x: not any(x)),
        ("xor", (1, 2, 3, 4), {}, lambda x: sum(x) % 2 == 1),
        ("iff", (2,), {}, lambda x: x[0] == x[1]),
        ("iff", (3,), {}, lambda x: (x[0] == x[1]) == x[2]),
        ("iff", (4,), {}, lambda x: ((x[0] == x[1]) == x[2]) == x[3]),
        ("imply", (2,), {}, lambda x: x[1] or not x[0]),
        ("atleast", (2, 3, 4), {"min": 2}, lambda x: sum(x) >= 2),
        ("cardinality", (2, 3, 4), {"min": 1, "max": 2}, lambda x: 1 <= sum(x) <= 2),
        ("cardinality", (1, 3), {"min": 0, "max": 0}, lambda x: not any(x)),
    ],
)
def test_connectives_follow_their_truth_tables(tag, counts, attributes, truth):
    for names in ("abcd"[:count] for count in counts):
        chances = [0.1, 0.2, 0.35, 0.45][: len(names)]
        model = load(
            tree(gate("top", call(tag, refs(*names), **attributes)), *map(event, names, chances))
        )
        expected = 0
        for states in itertools.product([False, True], repeat=len(names)):
            assert is_failed(model.top, set(itertools.compress(names, states))) == truth(states)
            pairs = zip(chances, states, strict=True)
            expected += truth(states) * math.prod(q if down else 1 - q for q, down in pairs)
        assert chance(model) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("inside", "on"),
    [("", False), ('<constant value="true"/>', True), ('<bool value="0"/>', False)],
)
def test_house_events_and_constants_in_nested_formulas(inside, on):
    formula = call("or", call("and", refs("h", "a"), '<constant value="true"/>'), refs("b"))
    model = load(tree(gate("top", formula), call("define-house-event", inside, name="h"), A, B))
    assert chance(model) == pytest.approx(0.28 if on else 0.2)


def test_private_names_hide_public_ones_inside_their_container_only():
    inner = call("define-component", event("a", 0.7), name="inner")
    own = gate("own", refs("a"), role="public"), event("a", 0.5), inner
    box = call("define-component", *own, name="box", role="private")
    top = gate("top", call("and", refs("a", "own", "box.inner.a", "t.box.a", "t.a")))
    model = load(tree(top, box, A))
    assert set(model.components) == {"a", "t.box.a", "t.box.inner.a"}
    assert chance(model) == pytest.approx(0.1 * 0.5 * 0.7)


def test_several_files_gzip_and_settings_in_any_order():
    setting = '<attributes><attribute name="tieset-mission-time" value="10"/></attributes>'
    data = call("model-data", event("a", call("exponential", 0.01, TIME)), B)
    Path("logic.xml").write_text(tree(TOP))
    Path("data.xml.gz").write_bytes(gzip.compress(call("opsa-mef", setting, data).encode()))
    for files in itertools.permutations(["logic.xml", "data.xml.gz"]):
        assert chance(ts.load(*files)) == pytest.approx(1 - 0.8 * math.exp(-0.1))


def test_includes_are_relative_to_their_file_and_read_once():
    Path("data").mkdir()
    Path("data/a.xml").write_text(call("opsa-mef", A, '<include file="b.xml"/>'))
    Path("data/b.xml").write_text(call("model-data", B, '<include file="a.xml"/>'))
    standard = '<x:include xmlns:x="http://www.w3.org/2001/XInclude" href="data/a.xml"/>'
    for include in ('<include file="data\\a.xml"/>', standard):
        assert chance(load(tree(TOP, include))) == pytest.approx(0.28)


def test_includes_stay_in_the_folder():
    Path("secret.xml").write_text(call("opsa-mef", A, B))
    Path("model").mkdir()
    Path("model/link.xml").symlink_to("../secret.xml")
    for name in (
        "../secret.xml",
        Path("secret.xml").resolve(),
        "link.xml",
        "absent.xml",
        "x" * 300,
    ):
        Path("model/t.xml").write_text(tree(TOP, f'<include file="{name}"/>'))
        with pytest.raises(
            ts.InputError, match=r"t.xml:3: .* not a whole file in the model's folder"
        ):
            ts.load("model/t.xml")


def test_a_chain_of_includes_ends_at_the_limit():
    for at in range(index.MOST_FILES + 1):
        Path(f"{at}.xml").write_text(call("opsa-mef", f'<include file="{at + 1}.xml"/>'))
    with pytest.raises(ts.InputError, match="over 1,000 files"):
        ts.load("0.xml")


def test_the_top_is_chosen_where_there_are_several():
    text = tree(TOP, gate("other", call("and", refs("a", "b"))), A, B)
    with pytest.raises(ts.InputError, match=r"t.xml: 'top', 'other' could each be the top"):
        load(text)
    assert chance(load(text, top="other")) == pytest.approx(0.02)


RATE = '<parameter name="rate"/>'
YES, NO = '<bool value="true"/>', '<bool value="false"/>'


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (call("exponential", RATE, TIME), 1 - math.exp(-0.1)),
        (call("exponential", RATE, 50), 1 - math.exp(-0.05)),
        (call("exponential", RATE, call("div", TIME, 2)), 1 - math.exp(-0.05)),
        (call("sub", 1, call("exp", call("mul", call("neg", RATE), TIME))), 1 - math.exp(-0.1)),
        (call("GLM", 0.2, RATE, 0.009, TIME), 0.1 + 0.1 * math.exp(-1)),
        (call("GLM", 0.2, RATE, 0.009, 100), 0.1 + 0.1 * math.exp(-1)),
        (call("GLM", 0.2, RATE, 0, TIME), 1 - 0.8 * math.exp(-0.1)),
        (call("Weibull", 200, 2, 20, TIME), 1 - math.exp(-0.16)),
        (call("Weibull", 200, 2, 120, TIME), 0),
        (call("periodic-test", RATE, 30, 5, TIME), 1 - math.exp(-0.005)),
        (call("periodic-test", RATE, 30, 10, TIME), 1 - math.exp(-0.03)),
        (call("periodic-test", RATE, 30, 200, TIME), 1 - math.exp(-0.1)),
        (call("periodic-test", RATE, 0, 30, 5, TIME), 1 - math.exp(-0.1)),
        (call("periodic-test", RATE, 1e4, 30, 5, TIME), 1 - math.exp(-0.005)),
        (call("sub", 1, 0.2, 0.3), 0.5),
        (call("div", 1, 2, 4), 0.125),
        (call("mean", 0.1, 0.2, 0.6), 0.3),
        (call("div", call("mod", 7, 4), call("pow", 2, 3), "<pi/>"), 3 / 8 / math.pi),
        (call("ite", call("and", YES, call("lt", 2, 1)), 0.1, 0.2), 0.2),
        (
            call(
                "switch", call("case", NO, 0.1), call("case", YES, 0.2), call("case", YES, 0.3), 0.4
            ),
            0.2,
        ),
        (call("uniform-deviate", 0.1, 0.3), 0.2),
        (call("exp", call("normal-deviate", -2, 0.1)), math.exp(-2)),
        (call("lognormal-deviate", 0.01, 3, 0.9), 0.01),
        (call("lognormal-deviate", -5, 1), math.exp(-4.5)),
        (call("gamma-deviate", 2, 0.1), 0.2),
        (call("beta-deviate", 1, 3), 0.25),
    ],
)
def test_expressions_at_another_time_than_the_default(value, expected):
    model = load(
        tree(gate("top", refs("a")), event("a", value), call("define-parameter", 1e-3, name="rate"))
    )
    assert chance(model, time=100) == pytest.approx(
        expected, rel=1e-4 if "10000" in value else 1e-12
    )


def test_an_error_factor_at_another_level_is_that_quantile():
    model = load(tree(event("a", call("lognormal-deviate", 0.01, 3, 0.9))))
    assert model.top.failure_probability.arguments[1] == pytest.approx(3 ** (1.644854 / 1.281552))


@pytest.mark.parametrize(
    ("model", "factors", "common"),
    [("beta-factor", [0.2], 0.02), ("MGL", [0.2], 0.02), ("alpha-factor", [0.75, 0.25], 0.04)],
)
def test_common_cause_groups(model, factors, common):
    read = load(tree(gate("top", call("and", refs("a", "b"))), group(model, "ab", 0.1, *factors)))
    assert chance(read) == pytest.approx(common + (1 - common) * (0.1 - common) ** 2)


def test_a_groups_uncertain_value_is_one_quantity():
    value = call("lognormal-deviate", 0.01, 3, 0.95)
    model = load(tree(TOP, group("beta-factor", "ab", value, 0.1)))
    assert len(uncertain_inputs(model)) == 1


def test_other_units_warn_once():
    parameters = (call("define-parameter", 0.1, name=name, unit="years-1") for name in "pq")
    with pytest.warns(ts.TiesetWarning, match=r"t.xml:2: the unit 'years-1'") as caught:
        load(tree(*parameters, A))
    assert len(caught) == 1


def named(name):
    return f'<attributes><attribute name="tieset-name" value="{name}"/></attributes>'


def valued(value):
    return [event("x", value)]


@pytest.mark.parametrize(
    ("definitions", "words"),
    [
        (['<define-event-tree name="e"/>'], "<define-event-tree> is not supported"),
        (["<define-substitution/>"], "<define-substitution> is not supported"),
        (['<define-alignment name="e"/>'], "<define-alignment> is not supported"),
        ([gate("g", call("inhibit", refs("a", "b")))], "<inhibit> is not supported"),
        ([gate("g", refs("aa"))], "'aa' is not defined. Did you mean 'a'"),
        ([gate("g", '<gate name="a"/>')], "used as a gate but defined as a basic-event"),
        ([gate("g", refs("g"))], "in a loop"),
        ([gate("g", refs("a", "b"))], "exactly one formula"),
        ([gate("g", "<or/>")], "no arguments"),
        ([gate("g", call("not", refs("a", "b")))], "takes one part"),
        ([gate("g", call("imply", refs("a")))], "takes two arguments"),
        ([gate("g", call("atleast", refs("a", "b"), min=3))], "3 of only 2"),
        ([gate("g", call("atleast", refs("a", "b"), min="1.5"))], "whole number"),
        ([gate("g", call("atleast", refs("a", "b"), min=1, max=1))], "attribute 'max'"),
        ([gate("g", call("cardinality", refs("a", "b"), min=2, max=1))], "can never hold"),
        ([gate("g", '<event name="a" negated="true"/>')], "attribute 'negated'"),
        ([gate("g", call("event", refs("b"), name="a"))], "holds a <event>"),
        ([gate("g", call("or", refs("a"), "b"))], "is followed by 'b'"),
        ([gate("g", refs("a"), role="secret")], "public or private"),
        (
            [
                gate("g", refs("x")),
                call("define-component", event("x", 0.1), name="c", role="private"),
            ],
            "as 't.c.x'",
        ),
        (['<define-house-event name="h" value="true"/>'], "attribute 'value'"),
        (['<define-house-event name="h">true</define-house-event>'], "holds 'true'"),
        ([call("define-house-event", 0.3, name="h")], "takes one <constant"),
        ([event("a", 0.1)], "defined twice, first at t.xml:2"),
        ([event("x", named("a") + '<float value="0.1"/>')], "both named 'a'"),
        (valued(""), "needs exactly one value"),
        (valued(call("mul", 1e-3, TIME)), "8.76 at the file's mission time, 8760"),
        (valued(1.5), "from 0 to 1"),
        (valued('<float value="0,1"/>'), "not '0,1'"),
        (valued(call("ite", call("lt", "<float value='nan'/>", 1), 0.1, 0.2)), "not 'nan'"),
        (valued('<float value="0.1" unit="fit"/>'), "attribute 'unit'"),
        (valued(call("div", 0, 0)), "not nan"),
        (valued(call("exponential", 1e-3)), "cannot take 1 argument"),
        (valued(call("exponential", -1e-3, TIME)), "0 or more"),
        (valued(call("histogram", 0, call("bin", 1, 0.1))), "<histogram> is not supported"),
        (valued('<extern-function name="f"/>'), "<extern-function> is not supported"),
        (valued(call("periodic-test", *[0.1] * 10, TIME)), "4 arguments, or with 5"),
        (valued(call("mul", 0.5, call("periodic-test", *[0.1] * 4, TIME))), "whole value"),
        (valued(call("lognormal-deviate", 0.1, 3, 95)), "between 0.5 and 1"),
        (valued('<parameter name="p"/>'), "parameter 'p' is not defined"),
        (
            [
                *valued('<parameter name="p" unit="fit"/>'),
                call("define-parameter", 0.1, name="p", unit="hours-1"),
            ],
            "in hours-1, not in fit",
        ),
        ([group("phi-factor", "xy", 0.1, 0.9, 0.1)], "phi-factor model is not supported"),
        ([group("beta-factor", "xy", 0.1, 0.1, 0.1)], "needs one factor"),
        ([group("beta-factor", "xy", 0.1, call("exponential", 1e-5, TIME))], "depend on the time"),
        ([group("MGL", "xy", 0.1, 0.1).replace("<factor>", '<factor level="3">')], "each level"),
        ([group("MGL", "xy", 0.1, 0.1).replace("basic-event", "gate")], "<gate> is not supported"),
        (
            [group("MGL", "xy", 0.1, 0.1).replace("<factors>", "<distribution/><factors>")],
            "exactly one <dis",
        ),
    ],
)
def test_refusals_name_the_file_and_line(definitions, words):
    with pytest.raises(ts.InputError) as refusal:
        load(tree(*definitions, A, B), top="a")
    assert words in str(refusal.value)
    assert refusal.value.place == ("t.xml", 3 if " twice" in words or "both" in words else 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<project/>", r"t.xml:1: begins with <project>"),
        ("<opsa-mef>\n<a>\n</opsa-mef>", r"t.xml:3: is not well-formed"),
        ("", "not well-formed"),
        ("<opsa-mef/>", "t.xml: defines no component"),
        (
            '<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "other.xml">]><opsa-mef>&e;</opsa-mef>',
            "entities",
        ),
        (
            '<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + tree(event("a", "<float value='0.&zero;1'/>")),
            "entities",
        ),
        (
            tree(gate("g", "<not>" * 300 + refs("a") + "</not>" * 300), A),
            "t.xml:2: is nested over 256",
        ),
    ],
)
def test_whole_files_are_refused(text, words):
    with pytest.raises(ts.InputError, match=words):
        load(text)


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("declared", ["", "UTF-8", "UTF-16", "windows-1252"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_that_an_editor_saved_again(declared, encoding):
    opening = f'\r\n<?xml version="1.0" encoding="{declared}"?>' if declared else ""
    text = tree(event("Kühler", "<label>zu <b>heiß</b></label><float value=' 0.1 '/>"))
    text = text.replace("<opsa-mef>", '<opsa-mef xmlns="urn:open-psa">')
    model = load((opening + text).encode(encoding))
    assert (model.top.name, model.top.label, chance(model)) == ("Kühler", "zu heiß", 0.1)


def test_formulas_nested_to_the_limit():
    value = "<neg>" * 250 + '<float value="0.1"/>' + "</neg>" * 250
    model = load(tree(gate("g", "<not>" * 251 + refs("a") + "</not>" * 251), event("a", value)))
    assert chance(model) == pytest.approx(0.9)


def test_a_chain_of_100_000_gates():
    gates = (gate(f"g{at}", call("or", refs(f"g{at + 1}", "a"))) for at in range(100_000))
    model = load(tree(*gates, event("g100000", 0.2), A))
    assert len(model.systems) == 100_000
    assert chance(model) == pytest.approx(0.28)


def sample(*names):
    if not SAMPLES.is_dir():
        pytest.skip("SCRAM's sample models are not installed")
    return [SAMPLES / f"{name}.xml" for name in names]


@needs_scram
@pytest.mark.parametrize(
    "names",
    [
        *("BSCU/BSCU", "HIPPS/HIPPS", "Lift/lift", "ne574/ne574", "SmallTree/SmallTree"),
        *(
            "Theatre/theatre",
            "ThreeMotor/three_motor",
            "TwoTrain/two_train",
            "TwoTrain/common_cause",
        ),
        "Baobab/baobab1 Baobab/baobab1-basic-events",
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Chinese/chinese Chinese/high-prob",
    ],
)
def test_scrams_samples_agree_as_read_and_as_written_again(names):
    files = sample(*names.split())
    for time in (8760, 1000):
        ((top, expected),) = scram(*files, time=time).items()
        model = ts.load(*files, top=top)
        assert chance(model, time) == pytest.approx(expected, rel=1e-5)
    ts.save(model, "again.xml")
    assert list(scram("again.xml", time=time).values()) == [expected]


@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("TwoTrain/substitutions", "define-substitution"),
        ("TwoTrain/two_train_alignment", "define-alignment"),
        ("ThreeMotor/event_tree", "define-initiating-event"),
        ("EventTrees/bcd", "define-initiating-event"),
    ],
)
def test_scrams_other_samples_are_refused_by_name(name, tag):
    with pytest.raises(ts.InputError, match=rf"xml:\d+: <{tag}> is not supported"):
        ts.load(*sample(name))


@needs_scram
def test_a_common_cause_splits_the_rate_where_scram_splits_the_probability():
    members = group("beta-factor", "ab", call("exponential", 1e-3, TIME), 0.2)
    members = members.replace("<factor>", '<factor level="2">')
    model = load(tree(gate("top", call("and", refs("a", "b"))), members))

    def both(common, alone):
        return pytest.approx(common + (1 - common) * alone**2, rel=1e-5)

    whole = -math.expm1(-1)
    assert chance(model, 1000) == both(-math.expm1(-0.2), -math.expm1(-0.8))
    assert scram("t.xml", time=1000)["top"] == both(0.2 * whole, 0.8 * whole)
