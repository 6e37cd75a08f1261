import itertools
from xml.etree import ElementTree

import pytest

import tieset as ts
from tests import truth
from tests.views import gallery
from tieset.model import Mode
from tieset.views.diagrams.shapes import Group, Text


def drawn_names(diagram, **attributes):
    groups = ElementTree.fromstring(diagram.svg).iter("{http://www.w3.org/2000/svg}g")
    wanted = {f"data-{key}": value for key, value in attributes.items()}.items()
    return {g.get("data-name") for g in groups if wanted <= g.attrib.items()} - {None}


def texts(diagram):
    root = ElementTree.fromstring(diagram.svg)
    return [each.text for each in root.iter("{http://www.w3.org/2000/svg}text")]


def assert_tidy(diagram):
    """No word lies on another word or outside the sheet, and no block on another block."""
    sheet, words, blocks = diagram._drawing, [], []
    for item, x, y in sheet.placed():
        if isinstance(item, Text):
            left = x + item.x - (item.width / 2 if item.anchor == "middle" else 0)
            words.append((left, y + item.y - item.size / 2, item.width, item.size, item.text))
        elif isinstance(item, Group) and item.data.get("kind") in ("block", "event", "state"):
            blocks.append((x, y, item.width, item.height, item.tip))
    for x, y, width, height, name in words + blocks:
        assert 0 <= x <= sheet.width - width and 0 <= y <= sheet.height - height, name
    for boxes in (words, [block for block in blocks if block[2]]):
        for a, b in itertools.combinations(boxes, 2):
            gaps = [max(a[n] - b[n] - b[n + 2], b[n] - a[n] - a[n + 2]) for n in (0, 1)]
            assert max(gaps) >= -0.01, (a, b)


@pytest.mark.parametrize("name", gallery.MODELS)
def test_nothing_overlaps_or_is_clipped(name):
    assert_tidy(ts.draw(gallery.MODELS[name]()))
    assert_tidy(ts.draw(gallery.MODELS[name](), style="tree"))


@pytest.mark.parametrize("seed", range(40))
def test_every_component_is_drawn_or_inside_something_folded(seed):
    model = truth.random_model(seed)
    diagram = ts.draw(model)
    assert_tidy(diagram)
    hidden = {name for fold in diagram.folded for name in model.with_top(fold).components}
    assert set(model.components) <= drawn_names(diagram) | hidden


def test_the_kind_follows_how_the_model_was_written():
    kinds = [ts.draw(gallery.MODELS[name]()).kind for name in ("mixed", "tree", "bridge", "chain")]
    assert kinds == ["blocks", "tree", "network", "states"]


def test_a_vote_counts_failures_in_a_tree_and_successes_in_a_block_diagram():
    system = ts.at_least(3, *gallery.fixed("abcd"))
    assert "3/4" in texts(ts.draw(system))
    assert "2/4" in texts(ts.draw(system, style="tree"))


def test_a_state_diagram_shows_states_and_rates():
    assert {"both", "spare lost", "0.001", "0.25"} <= set(texts(ts.draw(gallery.chain())))


def test_a_highlight_opens_the_subsystems_around_it():
    model = gallery.large_tree()
    assert "e3333" not in drawn_names(ts.draw(model))
    assert drawn_names(ts.draw(model, highlight=["e3333"]), highlighted="true") == {"e3333"}


def test_modes_are_drawn_by_name():
    model = gallery.modes()
    assert drawn_names(ts.draw(model)) >= {p.name for p in model.parts if isinstance(p, Mode)}


def test_deep_and_wide_models_stay_small():
    deep = ts.Component("base", reliability=0.9)
    for level in range(5000):
        join = ts.series if level % 2 else ts.parallel
        deep = join(deep, ts.Component(f"c{level}", reliability=0.9))
    wide = ts.or_(*gallery.fixed(range(5000)))
    for system in (deep, wide):
        diagram = ts.draw(system)
        assert len(drawn_names(diagram)) <= 60
        assert diagram.folded or diagram.omissions


def test_labels_stay_text():
    diagram = ts.draw(gallery.hostile())
    tags = {each.tag.split("}")[1] for each in ElementTree.fromstring(diagram.svg).iter()}
    assert tags == {"svg", "g", "path", "text", "title"}
    assert set(gallery.HOSTILE) <= drawn_names(diagram) & set(texts(diagram))


@pytest.mark.parametrize(
    ("ending", "start"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_saving(tmp_path, ending, start):
    ts.draw(gallery.station()).save(tmp_path / f"station.{ending}")
    assert (tmp_path / f"station.{ending}").read_bytes().startswith(start)


def test_a_letter_that_no_font_has_is_reported(tmp_path):
    with pytest.warns(ts.TiesetWarning, match="no installed font"):
        ts.draw(ts.Component("\U000e0fff", reliability=1)).save(tmp_path / "odd.png")


def test_notebooks_show_models_and_diagrams():
    model = gallery.mixed()
    assert model._repr_svg_() == ts.draw(model)._repr_svg_() == ts.draw(model).svg


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"style": "bubbles"}, "'blocks' or 'tree'"),
        ({"highlight": ["midle"]}, "Did you mean 'middle'"),
        ({"max_parts": 0}, "1 or more"),
        ({"time": 5}, "matters only with"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ts.InputError, match=message):
        ts.draw(gallery.mixed(), **options)
