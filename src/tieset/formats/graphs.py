"""NetworkX graphs and GraphML files. Edges and nodes carry a component's fields as attributes."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from tieset.errors import InputError, Place, listing, located
from tieset.files import FilePath, read_bytes, write_file
from tieset.formats.links import (
    FIELDS,
    TEXT_FIELDS,
    Connection,
    Item,
    Question,
    Terminals,
    direction_note,
    flat_network,
    network_model,
)
from tieset.formats.tables import plain_name, readings
from tieset.model import Model, Part
from tieset.model.component import FAILURE_FIELDS

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TRUE = ("true", "1", "yes")


def from_networkx(
    graph: Any,
    source: object = None,
    sink: object = None,
    *,
    terminals: Terminals = None,
    reliability: float | None = None,
    directed: bool | None = None,
) -> Model:
    """A network from any NetworkX graph.

    An edge or node fails as its attributes say (`reliability`, `failure_rate`, …), or as the
    part in its `component` attribute. `reliability` is for edges that have no value; nodes that
    have none never fail.
    """
    if not hasattr(graph, "is_directed"):
        raise InputError(f"from_networkx takes a NetworkX graph, not {type(graph).__name__}.")
    nodes = {str(node): _node_item(values, None) for node, values in graph.nodes(data=True)}
    if len(nodes) < len(graph):
        raise InputError("two nodes of the graph have the same name as text. Rename one.")
    one_way = graph.is_directed() if directed is None else directed
    if one_way and not graph.is_directed():
        raise InputError("an undirected graph has no directions. Use a DiGraph for one-way links.")
    connections = [
        Connection(str(start), str(end), _edge_item(values, None), one_way)
        for start, end, values in graph.edges(data=True)
    ]
    if graph.is_directed() and not one_way:
        connections = _without_mirrors(connections)
    question = Question(source, sink, terminals, reliability)
    model = network_model(connections, question, None, [direction_note(connections)], nodes)
    return replace(model, name=str(graph.name)) if graph.name else model


def _without_mirrors(connections: Iterable[Connection]) -> list[Connection]:
    """Where arcs are taken as two-way, an arc and its like in reverse are one link."""
    waiting: dict[tuple[str, str, str], int] = {}
    kept = []
    for each in connections:
        content = repr(each.item[:2] if isinstance(each.item, Item) else each.item)
        if waiting.get(mirror := (each.end, each.start, content)):
            waiting[mirror] -= 1
        else:
            key = (each.start, each.end, content)
            waiting[key] = waiting.get(key, 0) + 1
            kept.append(each)
    return kept


def _edge_item(attributes: Mapping[Any, Any], place: Place | None) -> Item | Part | None:
    named = {plain_name(str(key)): value for key, value in attributes.items() if value is not None}
    if str(named.get("perfect")).lower() in _TRUE:
        return None
    name = named.get("component", named.get("via"))
    if isinstance(name, Part):
        return name
    fields = {FIELDS[key]: value for key, value in named.items() if key in FIELDS and value != ""}
    for key, value in fields.items():
        if key == "label":
            fields[key] = str(value)
        elif isinstance(value, str) and key not in TEXT_FIELDS:
            # GraphML's numbers have a decimal point. Other text is left for the model to refuse.
            fields[key] = value if "," in value else readings(value).get(".", value)
    return Item(None if name is None else str(name), fields, place)


def _node_item(attributes: Mapping[Any, Any], place: Place | None) -> Item | Part | None:
    item = _edge_item(attributes, place)
    if isinstance(item, Item) and not (item.name or item.fields.keys() & FAILURE_FIELDS):
        return None
    return item


def read_graphml(
    path: FilePath,
    *,
    source: object = None,
    sink: object = None,
    terminals: Terminals = None,
    reliability: float | None = None,
    directed: bool | None = None,
) -> Model:
    """A network from GraphML. What must stay connected may be among the graph's attributes."""
    file = str(path)
    root, graph = _parse(file)
    keys = {key.get("id"): key for key in root.iterfind("{*}key")}

    def attributes(element: Any, kind: str) -> tuple[dict[str, str], Place]:
        place = Place(file, element.sourceline)
        texts = {
            name: key.findtext("{*}default")
            for name, key in keys.items()
            if key.get("for", "all") in (kind, "all")
        }
        for data in element.iterfind("{*}data"):
            if data.get("key") not in keys:
                raise InputError(f"the key {data.get('key')!r} is not declared. Add it.", place)
            texts[data.get("key")] = data.xpath("string()") if data.text else None
        named = ((keys[name].get("attr.name") or name, text) for name, text in texts.items())
        return {name: text.strip() for name, text in named if text and text.strip()}, place

    nodes = {node.get("id"): attributes(node, "node") for node in graph.iterfind("{*}node")}
    if None in nodes or len(nodes) < len(graph.findall("{*}node")):
        raise InputError("a node has no id, or the id of another. Give each its own.", Place(file))
    connections, arcs = [], False
    for edge in graph.iterfind("{*}edge"):
        values, place = attributes(edge, "edge")
        ends = edge.get("source"), edge.get("target")
        if unknown := [end for end in ends if end not in nodes]:
            raise InputError(f"the edge ends at {listing(unknown)}, which is no node's id.", place)
        one_way = edge.get("directed", str(graph.get("edgedefault") == "directed")).lower() in _TRUE
        arcs |= one_way
        one_way = one_way if directed is None else directed
        connections.append(Connection(*ends, _edge_item(values, place), one_way))
    if arcs and directed is False:
        connections = _without_mirrors(connections)
    settings, place = attributes(graph, "graph")
    if source is None and sink is None and terminals is None:
        source, sink = settings.get("source"), settings.get("sink")
        terminals = _terminals(settings.get("terminals"), place)
    model = network_model(
        connections,
        Question(source, sink, terminals, reliability),
        file,
        [direction_note(connections)],
        {name: _node_item(*found) for name, found in nodes.items()},
        settings.get("time_unit"),
    )
    time: Any = settings.get("mission_time")
    with located(place):
        time = time and readings(time).get(".", time)
        return replace(model, name=settings.get("name", model.name), mission_time=time)


def _terminals(text: str | None, place: Place) -> Terminals:
    if text is None or text == "all":
        return text
    try:
        return list(json.loads(text)) if text.startswith("[") else map(str.strip, text.split(","))
    except (ValueError, RecursionError):
        raise InputError('terminals must be all, or a list such as ["a", "b"].', place) from None


def _parse(file: str) -> tuple[Any, Any]:
    """The root and its one graph. NetworkX's reader refuses mixed directions and has no lines."""
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True)
    try:
        root: Any = etree.fromstring(read_bytes(file).lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        message = f"is not well-formed XML ({error.msg}). Correct it, or export it again."
        raise InputError(message, Place(file, error.lineno)) from None
    declared = root.getroottree().docinfo.internalDTD
    if declared is not None and declared.entities():
        raise InputError("declares XML entities, which are not read. Write them out.", Place(file))
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1:
        message = f"holds {len(graphs)} GraphML graphs. Give exactly one, with no groups in it."
        raise InputError(message, Place(file, graphs[1].sourceline if graphs else None))
    for element in root.iter("{*}hyperedge", "{*}locator"):
        message = "hyperedges and locators are not supported. Use plain nodes and edges."
        raise InputError(message, Place(file, element.sourceline))
    return root, graphs[0]


def write_graphml(model: Model, path: FilePath) -> None:
    """Write a network of components, with its terminals and the nodes that fail."""
    from lxml import etree

    network, components = flat_network(model, "GraphML")
    root = etree.Element("graphml", xmlns=_NAMESPACE)
    one_way = all(link.directed for link in network.links)
    graph = etree.SubElement(root, "graph", edgedefault="directed" if one_way else "undirected")
    declared: set[str] = set()

    def describe(element: Any, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if value is None:
                continue
            if (key := f"{element.tag}_{name}") not in declared:
                declared.add(key)
                kind = "string" if isinstance(value, str) else "double"
                about = {"id": key, "for": element.tag, "attr.name": name, "attr.type": kind}
                graph.addprevious(etree.Element("key", about))
            etree.SubElement(element, "data", key=key).text = str(value)

    def fields(part: Part) -> dict[str, Any]:
        return {"component": model.name_of(part), **components[model.name_of(part)]}

    settings = {key: getattr(model, key) for key in ("name", "time_unit", "mission_time")}
    ends = network.terminals
    settings |= {"source": network.source, "terminals": ends if ends == "all" else json.dumps(ends)}
    try:
        describe(graph, settings)
        for name in network.node_names:
            node = etree.SubElement(graph, "node", id=name)
            describe(node, fields(network.nodes[name]) if name in network.nodes else {})
        for link in network.links:
            edge = etree.SubElement(graph, "edge", source=link.start, target=link.end)
            if link.directed and not one_way:
                edge.set("directed", "true")
            describe(edge, fields(link.via) if link.via else {"perfect": "true"})
    except ValueError:
        raise InputError("XML cannot hold a name with control characters. Rename it.") from None
    write_file(
        path, etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)
    )
