"""Published examples, the choice of method, refusals, and the forms of the output."""

import json
import math
from itertools import product

import pytest
import sympy

import tieset as ts
from tieset.examples import example_files
from tieset.methods.explain import METHODS

EXAMPLES = {path.stem: path for path in example_files() if path.suffix != ".csv"}


def example(name):
    return ts.load(EXAMPLES[name])


def step(result, title):
    return next(each for each in result.steps if title in each.title)


def parts(names, reliability=0.9):
    return [ts.Component(name, reliability=reliability) for name in names]


def grid(size):
    cells = list(product(range(size), repeat=2))
    pairs = [((x, y), to) for x, y in cells for to in ((x + 1, y), (x, y + 1)) if to in cells]
    links = [(*pair, part) for pair, part in zip(pairs, parts(range(len(pairs))), strict=True)]
    return ts.network(links, cells[0], cells[-1])


def test_the_bridge_as_published():
    bridge = example("bridge")
    assert ts.explain(bridge, "tie-sets").sums == pytest.approx([3.078, 3.87099, 2.36196, 0.59049])
    assert len(step(ts.explain(bridge, "modified-cut-sets"), "modified cut").table.rows) == 7
    assert ts.explain(bridge, "polynomial").coefficients == (0, 0, 2, 2, -5, 2)
    counts = ts.explain(bridge, "enumeration")
    assert counts.working_states == counts.failed_states == (0, 0, 2, 8, 5, 1)
    loops = [each.text.split(".")[0] for each in ts.explain(bridge, "loops").steps[2:5]]
    assert loops == ["Terms: 4", "Terms: 5", "Terms: 2"]


def test_nelson_reduces_from_55_tie_sets_to_one():
    result = ts.explain(example("nelson"))
    assert [result.counts[when]["tie_sets"] for when in ("before", "after")] == [55, 1]
    assert result.reliability == pytest.approx(0.972302, abs=1e-6)


def test_karpinski_and_gatareks_blocks():
    items = dict(zip("123456789", parts("123456789"), strict=True))
    cuts = ["13", "23", "4", "57", "67", "589", "689", "789"]
    result = ts.explain(ts.cut_sets(*([items[name] for name in cut] for cut in cuts)))
    assert result.reliability == pytest.approx(0.863899992, rel=1e-12)
    assert "{1, 2, 3}, {4}, {5, 6, 7, 8, 9}" in step(result, "series blocks").text
    assert step(result, "5, 6 in series") and step(result, "8, 9 in parallel")


def test_singh_and_billintons_bridge():
    bridge = example("repairable-bridge")
    result = ts.explain(bridge, "cut-sets", time=math.inf)
    assert result.unavailability == pytest.approx(4.150801221e-5, rel=1e-9)
    assert result.failure_frequency == pytest.approx(0.03644142302, rel=1e-9)
    assert step(result, "frequency").table.rows[0][2] == pytest.approx(0.03644515402, rel=1e-9)


def test_equivalent_rates():
    a, b = (ts.Component(n, failure_rate=r, repair_rate=10 * r) for n, r in (("a", 1), ("b", 2)))
    assert "λ(a) + λ(b) = 3" in str(ts.explain(ts.series(a, b)))
    assert "μ(a) + μ(b) = 30" in str(ts.explain(ts.parallel(a, b)))


def test_difference_equations():
    moves = [("s0", "s1", 0.01), ("s0", "s2", 0.001), ("s1", "s3", 0.1), ("s2", "s3", 0.01)]
    chain = ts.markov(moves, initial="s0", down=["s3"])
    result = ts.explain(chain, time=3, steps=1000)
    found = [state.probability for state in result.states.values()]
    assert found == pytest.approx([0.967538, 0.025478, 0.002907, 0.004077], abs=1e-6)
    assert 1 - result.states["s3"].exact == pytest.approx(0.995919728931)
    assert "reliability" in result.approximate
    with pytest.raises(ts.InputError, match=r"too large to be stable.*--steps 30 or more"):
        ts.explain(chain, time=300, steps=29)
    assert ts.explain(chain, time=300, steps=30).reliability > 0
    assert ts.explain(chain, time=0).reliability == 1


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("bridge", "decomposition"),
        ("nelson", "reduction"),
        ("mccalley", "cut-sets"),
        ("diodes", "enumeration"),
        ("generators", "difference-equations"),
    ],
)
def test_the_teachers_choice(name, method):
    assert ts.explain(example(name)).method == method


@pytest.mark.parametrize("name", ["diodes", "lives", "plant", "storms", "tank", "trip"])
@pytest.mark.parametrize("time", [0, 500])
def test_every_kind_of_part(name, time):
    model = example(name)
    truth, answers = ts.analyze(model, time=time), 0
    for method in [name for name in METHODS if name not in ("bounds", "difference-equations")]:
        try:
            result = ts.explain(model, method, time=time)
        except ts.InputError as error:
            assert "Use --method" in str(error)
            continue
        answers += 1
        assert result.unavailability == pytest.approx(truth.unavailability, rel=1e-10, abs=0)
        assert result.reliability in (None, pytest.approx(truth.reliability))
        assert result.failure_frequency in (None, pytest.approx(truth.failure_frequency))
        assert json.dumps(result.to_dict()) and result.to_latex() and result.to_markdown()
    assert answers >= 3


def test_refusals_name_a_method_that_works():
    with pytest.raises(ts.InputError, match=r"55 minimal tie sets.*Use --method reduction"):
        ts.explain(example("nelson"), "tie-sets")
    with pytest.raises(ts.InputError, match=r"cannot be drawn as links.*--method reduction"):
        ts.explain(ts.at_least(2, *parts("abc")), "loops")
    with pytest.raises(ts.InputError, match=r"16,777,216 states"):
        ts.explain(grid(4), "enumeration")
    with pytest.raises(ts.InputError, match="Did you mean 'cut-sets'"):
        ts.explain(example("bridge"), "cutsets")
    with pytest.raises(ts.InputError, match="Did you mean 'X5'"):
        ts.explain(example("bridge"), key="x5")
    with pytest.raises(ts.InputError, match="--key belongs to"):
        ts.explain(example("bridge"), "loops", key="X5")
    with pytest.raises(ts.InputError, match="Give --time"):
        ts.explain(ts.Component("a", failure_rate=1))


def test_long_working_is_shortened_visibly():
    result = ts.explain(grid(4), "decomposition", listed=5)
    assert result.reliability == pytest.approx(ts.analyze(grid(4)).reliability, rel=1e-12)
    assert len(result.steps) <= 12 and "more steps" in str(result)
    assert "… and 27 more" in str(ts.explain(example("bridge"), "enumeration", listed=5))


def test_polynomial_as_sympy():
    result, common = ts.explain(example("bridge"), "polynomial"), sympy.Symbol("R")
    expected = 2 * common**2 + 2 * common**3 - 5 * common**4 + 2 * common**5
    function = result.to_sympy()
    assert result.to_sympy(common=True) == expected
    assert function.subs(dict.fromkeys(function.free_symbols, common)) == expected


def test_names_stay_text():
    result = ts.explain(ts.series(*parts(["<b>x_1</b>", r"\input{y} 50% $z|"])))
    assert "<b>" not in result._repr_html_()
    assert r"\<b\>x\_1" in result.to_markdown()
    assert r"\textbackslash{}input\{y\} 50\% \$z" in result.to_latex()
    assert r"\input" not in result.to_latex()


@pytest.mark.parametrize(
    ("ending", "mark"), [("md", "| X1 |"), ("tex", r"R_{\text{X5}}"), ("html", "<td")]
)
def test_the_command_writes_each_form(tieset, tmp_path, ending, mark):
    run = tieset("explain", EXAMPLES["bridge"], "-o", f"out.{ending}", "--json")
    assert run.json["reliability"] == pytest.approx(0.97848)
    assert mark in (tmp_path / f"out.{ending}").read_text(encoding="utf-8")
    assert tieset("explain", EXAMPLES["bridge"], "-o", "out.doc").status == 2


@pytest.mark.parametrize("branches", [2, 3])
def test_disjoint_products_of_long_sets_are_refused_before_they_are_written_out(branches):
    units = ([ts.Component(f"{b}.{n}", reliability=0.9) for n in range(1500)] for b in "abc")
    lines = [ts.series(*each) for each in units][:branches]
    with pytest.raises(ts.InputError, match="would run to more than"):
        ts.explain(ts.parallel(*lines), "disjoint-products")
