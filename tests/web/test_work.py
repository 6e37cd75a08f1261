"""What lies under the screens: edits, forms, the store, uploads and the workers."""

import math
import os
import time
import warnings

import pytest

import tieset as ts
from tests import truth
from tests.views import gallery
from tieset.formats.model_writer import model_data
from tieset.model import Markov, Network, Origin, System
from tieset.web import edits, opening, tasks
from tieset.web.fields import FieldError
from tieset.web.forms import components, graphs, systems
from tieset.web.jobs import CANCELLED, Workers
from tieset.web.store import Store, Work


def paths(part, path=()):
    yield path
    for index, inner in enumerate(part.parts if isinstance(part, System) else ()):
        yield from paths(inner, (*path, index))


@pytest.mark.parametrize("name", gallery.MODELS)
def test_forms_that_are_not_touched_change_nothing(name):
    model = gallery.MODELS[name]()
    again = [
        components.write(model, components.read(model)),
        systems.write_settings(model, systems.read_settings(model)),
    ]
    for part in model.parts[-12:]:
        if isinstance(part, System):
            again.append(systems.write_one(model, part, systems.row_of(part)))
        if isinstance(part, Network):
            again.append(graphs.write_network(model, part, graphs.read_network(model, part)))
        if isinstance(part, Markov):
            again.append(graphs.write_chain(model, part, graphs.read_chain(part)))
    assert all(model_data(each) == model_data(model) for each in again)


@pytest.mark.parametrize("seed", range(15))
def test_adding_a_part_that_never_fails_in_series_changes_no_answer(seed):
    model = truth.random_model(seed, components=5, systems=3)
    perfect = ts.Component("new", reliability=1)
    for path in list(paths(model.top))[:12]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ts.TiesetWarning)
            grown, where = edits.add_beside(model, path, "series", perfect)
            assert edits.trail(grown, where)[-1] is perfect
            shrunk, _ = edits.delete(grown, where)
        assert "new" not in shrunk.defined
        assert len({truth.enumerate_chances(each) for each in (model, grown, shrunk)}) == 1


def test_a_system_cannot_go_inside_itself_and_the_last_part_stays():
    model = gallery.mixed()
    with pytest.raises(ts.InputError, match="inside itself"):
        edits.add_input(model, (1,), model.top)
    with pytest.raises(ts.InputError, match="at least one part"):
        edits.delete(ts.Model(ts.series(*gallery.fixed("a"))), (0,))


def test_a_rename_reaches_common_causes_and_repair_priorities():
    a, b = (ts.Component(name, failure_rate=1, mttr=1) for name in "ab")
    c, d = gallery.fixed("cd")
    top = ts.series(ts.dependent(ts.parallel(a, b), crews=1, priority=["b"]), c, d)
    model = ts.Model(top, common_cause=[ts.CommonCause("g", ["c", "d"], beta=0.1)])
    tables = components.read(model)
    for row in tables["components"]:
        row["name"] = row["name"].upper()
    renamed = components.write(model, tables)
    assert renamed.common_cause[0].members == ("C", "D")
    assert renamed.top.parts[0].priority == ("B",)


def test_an_edit_keeps_what_the_row_does_not_show_and_leaves_the_library():
    rate = ts.Uncertain("gamma", shape=2, scale=1e-3)
    unit = ts.Component("a", failure_rate=rate, origin=Origin("pump", 1))
    model = ts.Model(ts.series(unit, name="s"))
    edited = components.write_one(model, unit, components.row_of(unit) | {"mttr": "8"})
    assert edited.components["a"].failure_rate is rate
    assert (edited.components["a"].mttr, edited.components["a"].origin) == (8, None)


@pytest.mark.parametrize(
    ("typed", "key"),
    [({"first": "x"}, "first"), ({"way": "weibull"}, "second"), ({"name": "a"}, "name")],
)
def test_errors_name_their_cell(typed, key):
    model = gallery.mixed()
    tables = components.read(model)
    tables["components"][3] |= typed
    with pytest.raises(FieldError) as raised:
        components.write(model, tables)
    assert (raised.value.row, raised.value.key) == (3, key)


def test_a_stale_tab_writes_to_a_copy(tmp_path):
    store, first = Store(tmp_path / "work.sqlite"), Work()
    store.save(first, "one", "title")
    second = store.load(first.id)
    store.save(first, "first's", "title")
    assert store.is_behind(second)
    store.save_draft(second, "field", "typed")
    store.save(second, "second's", "title")
    assert [store.load(each.id).text for each in (first, second)] == ["first's", "second's"]
    assert store.load(second.id).drafts == {"field": "typed"} and not store.load(first.id).drafts
    assert store.text_at(first, -1) == store.text_at(second, -1) == "one"


def test_a_new_edit_ends_the_redo(tmp_path):
    store, work = Store(tmp_path / "work.sqlite"), Work()
    for text in "abc":
        store.save(work, text, "")
    store.save(work, "b", "", step=-1)
    store.save(work, "a", "", step=-1)
    assert store.text_at(work, 1) == "b"
    store.save(work, "d", "")
    assert (store.text_at(work, -1), store.text_at(work, 1)) == ("a", None)


def test_an_upload_cannot_refer_to_other_files(tmp_path):
    ts.save(ts.or_(*gallery.fixed("ab"), name="top"), tmp_path / "other.xml")
    (tmp_path / "times.csv").write_text("time\n1\n2\n4\n")
    fit = f"components: {{a: {{life: {{fit: {tmp_path}/times.csv, distribution: weibull}}}}}}"
    include = f'<opsa-mef><include file="{tmp_path}/other.xml"/></opsa-mef>'
    (tmp_path / "own.yaml").write_text(fit)
    assert "estimate" in opening.open_paths([tmp_path / "own.yaml"], None).text
    for name in ("m.yaml", "m.json", "m", "m.csv"):
        with pytest.raises(ts.InputError):
            opening.open_files({name: fit.encode()}, {}, None)
    with pytest.raises(ts.InputError, match="not a whole file in the model's folder"):
        opening.open_files({"m.xml": include.encode()}, {}, None)


def test_an_uploaded_sheet_of_lives_is_recognised():
    opened = opening.open_files({"x.csv": b"time;status\n1,5;F\n2,5;S\n"}, {}, None)
    assert opened.is_life_data and opened.text == "time;status\n1,5;F\n2,5;S\n"


def test_workers_outlive_a_job_that_dies_or_will_not_stop():
    workers = Workers()
    try:
        assert "stopped" in workers.start(os._exit, 1).outcome.result().error
        stubborn = workers.start(time.sleep, 600)
        while not stubborn.outcome.running():
            time.sleep(0.01)
        stubborn.cancel()
        assert stubborn.outcome.result().error == CANCELLED
        assert workers.start(pow, 2, 5).outcome.result().value == 32
    finally:
        workers.close()


def test_the_top_event_is_the_state_at_the_time_even_where_a_failure_can_mend_it():
    a, b = (ts.Component(name, failure_rate=1) for name in "ab")
    first = tasks.answer(ts.Model(ts.xor(a, b), mission_time=1), "").facts[0]
    assert first[:2] == ("Top event", pytest.approx(2 * math.exp(-1) * -math.expm1(-1)))


def test_refusals_point_to_screens_and_not_to_commands():
    pytest.importorskip("nicegui", reason="the workbench needs the extra 'web'")
    from tieset.web.widgets.common import sentence

    assert sentence("model:6: it has no chain. Use `tieset simulate`.") == (
        "Line 6 of the text: it has no chain. Use “Simulation” on the Uncertainty screen."
    )
    assert sentence("Add --simulate for a report.").startswith("Run “Simulation”")
