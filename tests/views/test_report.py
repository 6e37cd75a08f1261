import base64
import hashlib
import math
from xml.etree import ElementTree

import lxml.html
import numpy as np
import openpyxl
import pytest

import tieset as ts
from tests import truth
from tests.views import gallery
from tests.views.test_diagrams import assert_tidy, drawn_names, texts
from tieset.analysis.results import Analysis, Bounds
from tieset.views import fmeca
from tieset.views.plots import analysis_figure


def sections(report):
    page = lxml.html.fromstring(report.html)
    return {section.findtext(".//h2"): section for section in page.iter("section")}


def rows(section):
    head, *body = ([cell.text or "" for cell in row] for row in section.find(".//table").iter("tr"))
    return [dict(zip(head, row, strict=True)) for row in body]


@pytest.fixture(scope="module")
def station():
    return ts.report(gallery.station())


def test_the_answer_comes_first_and_the_record_last(station):
    assert list(sections(station)) == [
        *("Answer", "Diagram", "Curves", "Subsystems", "Cut sets", "Importance", "FMECA"),
        *("Inputs", "What is approximate", "Record"),
    ]
    record = sections(station)["Record"].text_content()
    assert ts.__version__ in record and station.inputs_sha256 in record


def test_the_page_needs_no_other_file(station):
    links = [link for _, _, link, _ in lxml.html.fromstring(station.html).iterlinks()]
    assert links and all(link.startswith(("#", "data:image/svg+xml")) for link in links)


def test_fmeca_of_blocks_and_common_causes(station):
    table = {row["Item"]: row for row in rows(sections(station)["FMECA"])}
    alone = {name: row["Alone fails the system"] for name, row in table.items()}
    common = "pump wear[pump_a, pump_b, pump_c]"
    assert {name for name, word in alone.items() if word == "yes"} == {"power", common}
    assert (alone["diesel_1"], alone["diesel_2"]) == ("if the switch-over fails", "no")
    assert table[common]["Brings down"] == "pumps"
    assert [table[name]["Rank"] for name in ("power", common, "pump_a", "pump_c")] == list("1233")


def test_fmeca_of_modes():
    table = rows(sections(ts.report(gallery.modes()))["FMECA"])
    found = {(r["Item"], r["Failure mode"].split()[0], r["Alone fails the system"]) for r in table}
    assert found == {(d, *m) for d in ("d1", "d2") for m in (("open", "no"), ("short", "yes"))}


@pytest.mark.parametrize("seed", range(60))
def test_effects_agree_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(fmeca, "_BATCH", 3)
    model = truth.random_model(seed)
    found = fmeca.effects(model)
    assert found.keys() == model.components.keys()
    inner = {n: s for n, s in model.systems.items() if s is not model.top}
    working = {n: s for n, s in inner.items() if not truth.is_failed(s, set())}
    for name, effect in found.items():
        assert effect.fails_system == truth.is_failed(model.top, {name})
        assert set(effect.brings_down) == {
            n for n in working if truth.is_failed(working[n], {name})
        }


@pytest.mark.parametrize("name", sorted(gallery.MODELS.keys() - {"station", "hostile", "grid"}))
def test_every_kind_of_model_has_a_report(name, tmp_path):
    model = gallery.MODELS[name]()
    report = ts.report(model)
    report.save(tmp_path / "report.xlsx")
    assert {"Answer", "Diagram", "FMECA", "Inputs"} <= sections(report).keys()
    assert "left out" not in report.html
    listed = {row[0] for row in openpyxl.load_workbook(tmp_path / "report.xlsx")["Inputs"].values}
    assert listed >= {*model.components, *model.systems}


@pytest.mark.parametrize("reliability", [0, 1])
def test_certain_components(reliability):
    report = ts.report(ts.series(*gallery.fixed("ab", reliability)))
    assert report.analysis.reliability == reliability
    assert [row["Item"] for row in rows(sections(report)["FMECA"])] == ["a", "b"]


@pytest.mark.parametrize(("model", "answer"), [("mixed", "at most"), ("bridge", "0.97848")])
def test_over_budget_the_report_says_what_it_can(tieset, tmp_path, monkeypatch, model, answer):
    def only_a_bare_number_fits(model, time, **more):
        if not more:
            return ts.analyze(model)
        shortfall = ts.BudgetError("only bounds are given.")
        return Analysis(
            top=model.top.name, model=model, bounds=Bounds(0.01, 0.3), _over_budget=shortfall
        )

    monkeypatch.setattr("tieset.views.report_sections.analyze", only_a_bare_number_fits)
    ts.save(gallery.MODELS[model](), "m.yaml")
    assert tieset("report", "m.yaml").status == 3
    opening = lxml.html.parse("report.html").find(".//section").text_content()
    assert answer in opening and "This report is incomplete" in opening


def test_time_zero_and_no_time():
    system = gallery.ageing().top
    assert ts.report(system, time=0).analysis.reliability == 1
    assert {"Curves", "Cut sets"} <= sections(ts.report(system)).keys()


def test_the_workbook_has_every_digit(tmp_path):
    ts.report(ts.Component("a", failure_rate=1e-3), time=700).save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book["Answer"]["B2"].value == pytest.approx(math.exp(-0.7), rel=1e-14)
    times, values = np.array([row[:2] for row in book["Curves"].values][1:]).T
    assert values == pytest.approx(np.exp(-1e-3 * times), rel=1e-14)


def test_labels_stay_text(tmp_path):
    report = ts.report(gallery.hostile())
    page = lxml.html.fromstring(report.html)
    assert not page.xpath("//script | //b") and page.findtext(".//title") == gallery.HOSTILE[0]
    assert {row["Item"] for row in rows(sections(report)["FMECA"])} == set(gallery.HOSTILE)
    for source in page.xpath("//img/@src"):
        picture = ElementTree.fromstring(base64.b64decode(source.partition(",")[2]))
        assert "=1+1" in "".join(picture.itertext())
        assert not [each for each in picture.iter() if each.tag.endswith("script")]
    report.save(tmp_path / "r.xlsx")
    cells = [c for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for r in sheet for c in r]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {cell.value for cell in cells} >= set(gallery.HOSTILE)


def test_the_hash_is_that_of_the_model_as_tieset_writes_it(tmp_path):
    model = gallery.ageing()
    ts.save(model, tmp_path / "model.yaml")
    digest = hashlib.sha256((tmp_path / "model.yaml").read_bytes()).hexdigest()
    assert ts.report(model).inputs_sha256 == digest != ts.report(model, time=1).inputs_sha256


def test_fits_and_scipy_lives_are_listed():
    from scipy.stats import gamma

    fitted = ts.Component("x", life=ts.fit([34, 136, 154], [145], distribution="weibull"))
    report = ts.report(ts.series(fitted, ts.Component("y", life=gamma(2, scale=500))), time=50)
    (row,) = rows(sections(report)["Fits"])
    assert (row["Component"], row["Failures"], row["Suspensions"]) == ("x", "3", "1")
    assert "gamma 2, scale 500" in report.html


def test_the_command_writes_both_formats_with_further_sections(tieset, tmp_path):
    rate = ts.Uncertain("lognormal", mean=1e-3, error_factor=3)
    pair = ts.parallel(ts.Component("a", failure_rate=rate), ts.Component("b", failure_rate=1e-3))
    ts.save(pair, "pair.yaml")
    further = "--working reduction --uncertainty --simulate --sweep b.failure_rate=1e-3,2e-3"
    run = tieset(
        "report", "pair.yaml", "--time", 100, "-o", "r.html", "-o", "r.xlsx", *further.split()
    )
    assert (run.status, run.err) == (0, "") and "Wrote r.html and r.xlsx" in run.out
    wanted = {"Working", "Uncertainty", "Sweep", "Simulation"}
    assert wanted <= set(lxml.html.parse("r.html").xpath("//h2/text()"))
    assert wanted <= set(openpyxl.load_workbook("r.xlsx").sheetnames)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report m.yaml -o r.doc", ".html or .xlsx"),
        ("report m.yaml --sweep a", "NAME=VALUES"),
        ("draw m.yaml -o d.gif", ".svg, .png or .pdf"),
        ("draw m.yaml --importance birnbam", "Did you mean 'birnbaum'"),
        ("draw m.yaml --cut-set 5", "only 4 cut sets"),
        ("draw m.yaml -o missing/d.svg", "cannot be written"),
    ],
)
def test_refusals_write_nothing(tieset, tmp_path, arguments, message):
    ts.save(gallery.bridge(), "m.yaml")
    run = tieset(*arguments.split())
    assert run.status == 2 and message in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["m.yaml"]


def test_results_on_a_diagram():
    diagram = ts.draw(gallery.mixed(), values=True, importance=True, cut_set=1)
    assert_tidy(diagram)
    assert {"P(up) = 0.9525", "importance 0.809", "The system: P(up) = 0.728048."} <= set(
        texts(diagram)
    )
    assert drawn_names(diagram, highlighted="true") == {"k"}


def test_a_common_cause_highlights_its_members():
    diagram = ts.draw(gallery.station(), cut_set=2)
    assert drawn_names(diagram, highlighted="true") == {"pump_a", "pump_b", "pump_c"}


def test_values_need_a_time():
    with pytest.raises(ts.InputError, match="--time"):
        ts.draw(gallery.ageing().top, values=True)


def test_plots_show_the_results():
    a, b = (ts.Component(name, failure_rate=rate) for name, rate in (("a", 1e-3), ("b", 3e-3)))
    model = ts.Model(ts.series(a, b), mission_time=500)
    figure = analysis_figure(ts.analyze(model, cut_sets=True, importance=True), ts.curves(model))
    reliability, hazard, importance, cuts = figure.axes
    times, values = reliability.lines[0].get_data()
    assert values == pytest.approx(np.exp(-4e-3 * times))
    assert hazard.lines[0].get_ydata() == pytest.approx(4e-3)
    assert [label.get_text() for label in importance.get_yticklabels()] == ["b", "a"]
    assert cuts.patches[0].get_width() == pytest.approx(math.expm1(-1.5) / math.expm1(-2))
    with pytest.raises(ts.InputError, match="nothing to plot"):
        analysis_figure(ts.analyze(gallery.mixed()), None)


def test_a_model_that_only_simulation_solves_has_a_report(tieset, tmp_path):
    tieset("examples", "compressors")
    assert "Add --simulate" in tieset("report", "compressors.yaml").err
    made = tieset("report", "compressors.yaml", "--simulate", "-o", "r.html", "-o", "r.xlsx")
    assert made.status == 0, made.err
    page = lxml.html.fromstring((tmp_path / "r.html").read_bytes()).text_content()
    assert "Simulation of 10,000 runs" in page and "Every figure is an estimate" in page
    assert "Nothing above is approximate" not in page
