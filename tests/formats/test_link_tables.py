import math

import networkx as nx
import pytest

import tieset as ts
from tests.truth import all_states, is_failed
from tieset.errors import InputError, TiesetWarning
from tieset.formats.graphs import read_graphml, write_graphml
from tieset.formats.link_tables import read_link_table, write_link_table

BRIDGE = "from,to\na,b\na,c\nb,c\nb,d\nc,d\n"
MATRIX = ",a,b,c,d\na,0,1,1,0\nb,1,0,1,1\nc,1,1,0,1\nd,0,1,1,0\n"
TRIANGLE = ",a,b,c,d\na,0,1,1,0\nb,,0,1,1\nc,,,0,1\nd,,,,0\n"


def by_enumeration(model):
    parts = model.components
    return sum(
        math.prod(part.fixed[name in failed] for name, part in parts.items())
        for failed in all_states(list(parts))
        if not is_failed(model.top, failed)
    )


@pytest.fixture
def read(tmp_path):
    def read(text, reader=read_link_table, **flags):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        ends = {} if "terminals" in flags else {"source": "a", "sink": "d"}
        return reader(tmp_path / "t.csv", **ends | {"reliability": 0.9} | flags)

    return read


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        (BRIDGE, {}, 0.97848),
        (BRIDGE, {"directed": True}, 0.97119),
        (BRIDGE, {"terminals": "all"}, 0.97686),
        ("Plant 3\n\n" + BRIDGE.replace("from,to", "BEGIN NODE,End_Node"), {}, 0.97848),
        ("from,to\na,d\na,d\n", {}, 0.99),
        ("from,to\na,d\nd,a\n", {"directed": False}, 0.9),
        ("from,to,component\na,b,x\nb,d,x\n", {}, 0.9),
        ("from,to,reliability (%)\na,b,50\nb,d,\n", {}, 0.45),
        ("from,to,perfect\na,b,yes\nb,d,\n", {}, 0.9),
        ("from,to,directed\nd,a,yes\nd,a,no\n", {}, 0.9),
        (MATRIX, {}, 0.97848),
        (MATRIX.replace(",a,b,c,d", ",A,B,C,D"), {}, 0.97848),
        ("a,b,d\n0,0.5,0\n0.5,0,0.8\n0,0.8,0\n", {}, 0.4),
        (",source,sink\nsource,0,1\nsink,1,0\n", {"source": "source", "sink": "sink"}, 0.9),
        ("from,to,reliability\n,,%\na,Su\u0308d,50\nSüd,d,80\n", {}, 0.4),
        ("Title\n" + MATRIX.replace(",a,b", "node,a,b"), {}, 0.97848),
        (TRIANGLE, {"directed": False}, 0.97848),
        (TRIANGLE, {"directed": True}, 0.97119),
        (",a,b,d\na,1,X,0\nb,X,1,1\nd,0,1,1\n", {}, 0.9),
        (";a;d\na;0;0,8\nd;0,7;0\n", {}, 0.8),
        ("0,1,0\n1,0,1\n0,1,0\n", {"source": 1, "sink": 3}, 0.81),
        (",a,b,d\na,0,1,0\nb,1,0,0\nd,0,0,0\n", {"terminals": "all"}, 0),
    ],
)
def test_tables_and_matrices(read, text, flags, expected):
    model = read(text, **flags)
    assert by_enumeration(model) == pytest.approx(expected)
    assert any("-way" in note for note in model.notes)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (BRIDGE, {"reliability": None}, ":2: .*--reliability"),
        (BRIDGE, {"reliability": 90}, "--reliability must be"),
        (BRIDGE, {"sink": None}, "--source and --sink"),
        (BRIDGE, {"sink": "z"}, "node 'z'"),
        (BRIDGE + "c,b\n", {}, ":4: .*--directed or --two-way"),
        (BRIDGE + "c\n", {}, ":7: .*node is missing"),
        (TRIANGLE, {}, "triangular"),
        (",a,d\na,0,0.9\nd,O.9,0\n", {}, ":3: .*not a number"),
        (MATRIX.replace("d,0,1", "d,0,7"), {}, ":5: .*'7'"),
        ("from,to,reliabilty\na,d,0.5\n", {}, "not clear|Did you mean"),
        ("from,to,probability\na,d,0.5\n", {}, "not clear"),
        ("from,to,failure rate (FIT)\na,d,5\n", {}, "cannot be converted"),
        ("from,to,reliability\na,d,1.5\n", {}, ":2: .*0 to 1"),
        ("from,to,component,mttf\na,b,x,1\nb,d,x,2\n", {}, ":3: .*one physical item"),
        ("x,y\n1,2\n", {}, "neither a link table"),
    ],
)
def test_refusals(read, text, flags, words):
    with pytest.raises(InputError, match=words):
        read(text, **flags)


def test_units_in_headers_are_converted(read):
    model = read("from,to,MTTR (h),Failure rate (per year),km\na,d,12,2,40\n")
    assert (model.time_unit, model.components["a-d"].mttr) == ("hour", 12)
    assert model.components["a-d"].failure_rate == pytest.approx(2 / 8760)
    assert "Columns not used: 'km'." in model.notes


def test_a_lifetime_in_a_cell(read):
    model = read('from,to,life\na,d,"weibull: {shape: 2, scale: 90}"\n')
    assert model.components["a-d"].life == ts.Weibull(2, 90)


def mixed_network(**more):
    shared = ts.Component("=1+1", failure_rate=1e-4, mttr=3, label="<b>Süd</b>")
    aging = ts.Component("010", life=ts.Weibull(2, 90))
    links = [("a", "b", shared), ts.link("b", "a", aging, directed=True), ("b", "d")]
    return ts.Model(ts.network([*links, ("a", "d", shared)], "a", "d", **more), time_unit="hour")


def content(model):
    links = [(*link[:2], link.directed, link.via and link.via.name) for link in model.top.links]
    parts = {name: part.given() for name, part in model.components.items()}
    return links, parts, model.top.source, model.top.terminals, model.time_unit


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_written_table_reads_back(tmp_path, name):
    with pytest.warns(TiesetWarning, match="--source a --sink d"):
        write_link_table(mixed_network(), tmp_path / name)
    model = read_link_table(tmp_path / name, source="a", sink="d")
    assert content(model) == content(mixed_network())


def test_written_graphml_reads_back(tmp_path):
    model = mixed_network(nodes={"b": ts.Component("router", reliability=0.5)})
    write_graphml(model, tmp_path / "g.graphml")
    assert content(read_graphml(tmp_path / "g.graphml")) == content(model)


@pytest.mark.parametrize("write", [write_graphml, write_link_table])
def test_what_a_format_cannot_hold_is_refused(tmp_path, write):
    part = ts.Component("x", reliability=0.9)
    unsure = ts.Component("y", failure_rate=ts.Uncertain("uniform", low=1, high=2))
    for inner in (ts.series(part), unsure):
        with pytest.raises(InputError, match="Save it as YAML"):
            write(ts.Model(ts.network([("a", "b", inner)], "a", "b")), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_networkx_both_ways(tmp_path):
    graph = nx.MultiGraph([(0, 1), (0, 1, {"reliability": 0.5}), (1, 2)])
    graph.nodes[1]["failure_probability"] = 0.2
    model = ts.from_networkx(graph, 0, 2, reliability=0.9)
    assert by_enumeration(model) == pytest.approx(0.95 * 0.8 * 0.9)
    nx.write_graphml(graph, tmp_path / "in.graphml")
    again = read_graphml(tmp_path / "in.graphml", source=0, sink=2, reliability=0.9)
    assert by_enumeration(again) == pytest.approx(0.95 * 0.8 * 0.9)
    write_graphml(model, tmp_path / "out.graphml")
    assert nx.read_graphml(tmp_path / "out.graphml").number_of_edges() == 3


def test_arcs_in_both_directions_taken_as_two_way_are_one_link():
    arcs = nx.path_graph(3).to_directed()
    model = ts.from_networkx(arcs, 0, 2, reliability=0.9, directed=False)
    assert by_enumeration(model) == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE g [<!ENTITY e SYSTEM "t.csv">]><graphml><graph>&e;</graph></graphml>', "entit"),
        ("<graphml><graph>", "well-formed"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ('<graphml><graph>\n<edge source="a" target="d"/></graph></graphml>', ":2: .*no node's"),
    ],
)
def test_graphml_refusals(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text, read_graphml)


def test_a_matrix_with_a_misspelt_node_names_it(read):
    with pytest.raises(InputError, match=r"Only along the top: 'c'\. Only down the side: 'see'"):
        read(MATRIX.replace("\nc,", "\nsee,"))
