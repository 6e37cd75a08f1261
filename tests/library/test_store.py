import math
from pathlib import Path

import pytest

import tieset as ts
from tieset.errors import InputError, TiesetWarning
from tieset.formats.model_reader import read_model_text

PUMPS = """
time_unit: hour
components:
  pump: {failure_rate: 1e-3, label: Feed pump}
  spare: {reliability: 0.5}
systems:
  train: {parallel: [pump, spare]}
"""
TWICE = """
time_unit: hour
systems:
  left: {library: train}
  right: {library: train, revision: 1}
  plant: {series: [left, right]}
"""


def train(rate):
    return 1 - 0.5 * -math.expm1(-100 * rate)


def read(text, library):
    return read_model_text(text, None, library.resolve)


def names(entries):
    return [entry.name for entry in entries]


def test_two_references_are_independent_items(library):
    assert names(library.add(read(PUMPS, library))) == ["pump", "spare", "train"]
    model = read(TWICE, library)
    assert set(model.components) == {"left/pump", "left/spare", "right/pump", "right/spare"}
    assert ts.analyze(model, time=100).reliability == pytest.approx(train(1e-3) ** 2)


def test_a_pinned_revision_outlasts_changes_and_removal(library):
    library.add(read(PUMPS, library))
    stored = library.add(read(PUMPS.replace("1e-3", "2e-3"), library))
    assert ([entry.revision for entry in stored], stored.unchanged) == ([2, 1, 2], ("spare",))
    result = ts.analyze(read(TWICE, library), time=100)
    assert result.reliability == pytest.approx(train(2e-3) * train(1e-3))
    library.remove("train")
    assert library.resolve("train", 1, "t", "hour").origin == ("train", 1, True)
    with pytest.raises(InputError, match="was removed"):
        library.resolve("train")
    assert library.add(read(PUMPS, library))[-1].revision == 3


def test_a_system_says_when_its_parts_have_moved_on(library):
    library.add(read(PUMPS, library))
    library.update("pump", ts.Component("pump", failure_rate=2e-3))
    with pytest.warns(TiesetWarning, match="older revisions of 'pump'"):
        stale = library.resolve("train", time_unit="hour")
    assert ts.analyze(stale, time=100).reliability == pytest.approx(train(1e-3))
    assert library.update("train")[0][:3] == ("train", 2, "system")
    assert ts.analyze(library.model("train"), time=100).reliability == pytest.approx(train(2e-3))


def test_updating_a_system_keeps_its_shared_parts_shared(library):
    power, a, b = (ts.Component(name, reliability=0.9) for name in ("power", "a", "b"))
    trains = ts.series(power, a, name="one"), ts.series(power, b, name="two")
    library.add(ts.parallel(*trains, name="both"))
    library.add(ts.Component("power", reliability=0.5))
    library.update("both")
    assert ts.analyze(library.resolve("both")).reliability == pytest.approx(0.5 * 0.99)


def test_an_entry_in_use_is_not_removed_by_accident(library):
    library.add(read(PUMPS, library))
    library.add(read(TWICE, library))
    assert names(library.where_used("pump")) == ["plant", "train"]
    with pytest.raises(InputError, match="used by 'plant', 'train'"):
        library.remove("spare", "pump")
    assert len(library.search()) == 4
    library.remove("train", "plant", "pump")
    assert names(library.search()) == ["spare"]


def test_search(library):
    library.add(ts.Component("Pumpe_Süd", reliability=0.9, label="100% DUTY"), tags=["wet", "A b"])
    library.add(read(PUMPS, library), source="Handbook 7", tags=["wetter"])
    assert names(library.search("SÜD duty")) == names(library.search("%")) == ["Pumpe_Süd"]
    assert names(library.search(tags=["wet", "a B"])) == ["Pumpe_Süd"]
    assert names(library.search("handbook", kind="system")) == ["train"]
    assert library.search(limit=1).omitted == 3
    with pytest.raises(InputError, match="Did you mean 'train'"):
        library.show("trian")


@pytest.mark.parametrize(
    "text", ["'; DROP TABLE tieset_entries; --", "<script>", "=1+1", '"泵" :x %s']
)
def test_text_stays_text(library, text):
    library.add(ts.Component(text, reliability=0.9, label=f"{text}\0"), tags=[text], source=text)
    assert library.resolve(text).label == f"{text}\0"
    assert [(e.name, e.tags, e.source) for e in library.search(text)] == [(text, (text,), text)]


TIMED = {
    "rates": "components: {x: {failure_rate: 1e-3, mttr: 30, initial_failure_probability: 0.1}}",
    "means": "components: {x: {mttf: {uniform: {low: 100, high: 300}}, repair_rate: 0.1}}",
    "weibull": "components: {x: {life: {weibull: {shape: 2, scale: 300, location: 20}}}}",
    "normal": "components: {x: {life: {normal: {mu: 300, sigma: 50}}}}",
    "lognormal": "components: {x: {life: {lognormal: {median: 300, sigma: 1}}}}",
    "tested": "components: {x: {failure_rate: 1e-3, test: {interval: 100, first: 30}}}",
    "modes": """
components: {d: {modes: {open: {mttf: 900}, short: {mttf: 500}}}, e: {mttf: 400}}
systems: {x: {or: [d.open, {and: [d.short, e]}]}}""",
    "chain": """
systems:
  x: {markov: {initial: a, down: [b], transitions: [
    {from: a, to: b, rate: 0.01}, {from: b, to: a, rate: 0.02}]}}""",
    "standby": """
components: {a: {mttf: 300}, b: {mttf: 200, idle_failure_rate: 1e-3}}
systems: {x: {standby: [a, b], installation_rate: 0.1}}""",
    "dependent": """
components: {a: {mttf: 300, mttr: 50}, b: {mttf: 200, mttr: 90}}
systems:
  x: {dependent: {structure: {parallel: [a, b]}, crews: 1, priority: [b],
    environment: {storm_rate: 0.01, calm_rate: 0.1, failure_factor: {a: 9}}}}""",
    "common cause": """
components: {a: {mttf: 300}, b: {mttf: 300}, c: {mttf: 300}}
systems: {x: {parallel: [a, b]}, y: {series: [x, c]}}
common_cause: {g: {members: [a, b, c], alpha: [0.8, 0.15, 0.05]}}""",
    "network": """
components: {a: {mttf: 300}, n: {mttf: 900}}
systems: {x: {network: {source: 1, sink: 2, nodes: {1: n}, links: [{from: 1, to: 2, via: a}]}}}""",
}


@pytest.mark.parametrize("text", TIMED.values(), ids=TIMED)
def test_every_kind_of_part_is_converted_to_the_models_unit(text):
    library = ts.Library()
    original = read(f"time_unit: hours\n{text}", library)
    library.add(original)
    expected = ts.analyze(original.with_top("x"), time=240).unavailability
    in_days = library.resolve("x", name="copy", time_unit="day")
    assert ts.analyze(in_days, time=10).unavailability == pytest.approx(expected, rel=1e-8)


def test_common_causes_go_with_each_copy():
    library = ts.Library()
    outer = "systems: {l: {library: x}, r: {library: x}, two: {series: [l, r]}}"
    pair = read(TIMED["common cause"], library)
    library.add(pair)
    library.add(read(outer, library))
    expected = ts.analyze(pair.with_top("x"), time=100).reliability ** 2
    assert ts.analyze(library.model("two"), time=100).reliability == pytest.approx(expected)
    aging = TIMED["common cause"].replace("mttf: 300", "life: {lognormal: {mu: 5, sigma: 1}}")
    library.add(pair := read(aging, library))
    library.add(read(outer, library))
    expected = ts.analyze(pair.with_top("x"), time=100).reliability ** 2
    assert ts.analyze(library.model("two"), time=100).reliability == pytest.approx(expected)


def test_units_that_cannot_be_converted_are_refused(library):
    library.add(read(PUMPS, library))
    for unit in (None, "cycles"):
        with pytest.raises(InputError, match="'hour'"):
            library.resolve("pump", time_unit=unit)
        assert library.resolve("spare", time_unit=unit).reliability == 0.5
    library.add(ts.Component("bare", mttf=5))
    with pytest.warns(TiesetWarning, match="no time unit"):
        library.resolve("bare", time_unit="day")


def test_a_fit_keeps_its_data_and_covariance(library):
    times = [34, 136, 154, 189, 286]
    for kind in ("exponential", "weibull", "normal", "lognormal"):
        library.add(ts.Component(kind, life=ts.fit(times, [200], distribution=kind)), time_unit="d")
        stored = library.resolve(kind, time_unit="hour").life.fit
        direct = ts.fit([24 * time for time in times], [4800], distribution=kind).life.fit
        assert stored.parameters == pytest.approx(direct.parameters)
        assert stored.covariance == pytest.approx(direct.covariance)
        assert stored.data.lower == pytest.approx(direct.data.lower)


def test_export_and_import_keep_the_whole_history(library, tmp_path):
    library.add(read(PUMPS, library), tags=["wet"])
    library.add(read(PUMPS.replace("1e-3", "2e-3"), library))
    library.remove("train")
    text = library.export(tmp_path / "all.json")
    other = ts.Library(tmp_path / "other.sqlite")
    assert names(other.import_(tmp_path / "all.json")) == ["pump", "spare"]
    assert other.export() == text
    assert not library.import_(tmp_path / "all.json")
    (tmp_path / "all.json").write_text(text.replace("0.002", "0.003"))
    with pytest.raises(InputError, match="differs"):
        library.import_(tmp_path / "all.json")
    assert library.export() == text


def test_the_commands(url, tieset):
    Path("pumps.yaml").write_text(PUMPS)
    Path("twice.yaml").write_text(TWICE)
    assert (
        len(tieset("library", "add", "pumps.yaml", "--tag", "wet", "--json").json["entries"]) == 3
    )
    assert tieset("library", "add", "twice.yaml", "--as", "site").status == 0
    assert "Feed pump" in tieset("library", "list").out
    assert "spare" not in tieset("library", "search", "feed").out
    assert tieset("library", "show", "pump", "--json").json["used_by"] == ["site", "train"]
    assert "failure_rate 0.001" in tieset("library", "show", "site").out
    assert "site" in tieset("library", "where-used", "train").out
    assert "revision 1" in tieset("analyze", "twice.yaml", "--time", 100).out
    assert tieset("library", "remove", "train").status == 2
    assert tieset("library", "remove", "train", "--force").status == 0
    assert "failure_rate: 0.001" in tieset("library", "export", "pump").out
    assert tieset("library", "export", "-o", "all.json").status == 0
    assert "site" in tieset("library", "import", "all.json", "--library", "new.sqlite").out
    assert "library add" in tieset("library", "import", "pumps.yaml").err


@pytest.mark.parametrize("saving", [("add",), ("update", "pump")])
def test_two_people_edit_the_same_export(url, tieset, saving):
    Path("pumps.yaml").write_text(PUMPS)
    tieset("library", "add", "pumps.yaml")
    exported = tieset("library", "export", "pump").out
    Path("first.yaml").write_text(exported.replace("0.001", "0.002"))
    Path("second.yaml").write_text(exported.replace("0.001", "0.003"))
    assert tieset("library", *saving, "first.yaml").status == 0
    assert "started from revision 1" in tieset("library", *saving, "second.yaml").err
    assert tieset("library", *saving, "second.yaml", "--based-on", 2).status == 0
    assert tieset("library", "show", "pump", "--json").json["summary"] == "failure_rate 0.003"


def test_fit_save(url, tieset):
    Path("t.csv").write_text("Time (days)\n34\n136\n145+\n154\n189\n")
    assert "Name the distribution" in tieset("fit", "t.csv", "--save", "seal").err
    assert "revision 1" in tieset("fit", "t.csv", "--save", "seal", "--distribution", "weibull").out
    shown = tieset("library", "show", "seal", "--json").json
    assert (shown["time_unit"], shown["source"]) == ("day", "t.csv")
    flags = "--distribution", "weibull", "--time-unit", "hour"
    assert "Use one unit" in tieset("fit", "t.csv", "--save", "seal", *flags).err
