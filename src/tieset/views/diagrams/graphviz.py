"""Positions from Graphviz. It is given sizes and numbers only, never a user's text."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tieset.views.diagrams.shapes import Point

_ONE_AT_A_TIME = threading.Lock()  # Graphviz keeps global state
Attributes = Mapping[str, object]


class Route(NamedTuple):
    points: list[Point]  # of a Bézier spline
    tip: Point | None  # of its arrowhead
    label: Point | None


class Layout(NamedTuple):
    centres: list[Point]
    routes: list[Route]


def sized(width: float, height: float, **more: object) -> dict[str, object]:
    return {"width": width / 72, "height": height / 72, **more}


def label_room(width: float, height: float) -> str:
    """An empty edge label of a given size."""
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return f'<<table border="0" fixedsize="true" {size}><tr><td></td></tr></table>>'


def lay_out(
    program: str,
    nodes: Sequence[Attributes],
    edges: Sequence[tuple[int, int, Attributes]],
    **settings: object,
) -> Layout:
    import pygraphviz

    with _ONE_AT_A_TIME:
        graph = pygraphviz.AGraph(strict=False, directed=True)
        graph.graph_attr.update(settings)
        graph.node_attr.update(label="", shape="box", fixedsize="true")
        for index, attributes in enumerate(nodes):
            graph.add_node(index, **attributes)
        for index, (start, end, attributes) in enumerate(edges):
            graph.add_edge(start, end, key=str(index), **attributes)
        graph.layout(program)
        layout = Layout(
            [_point(graph.get_node(index).attr["pos"]) for index in range(len(nodes))],
            [_route(graph.get_edge(a, b, str(n)).attr) for n, (a, b, _) in enumerate(edges)],
        )
        graph.close()
    return layout


def _point(text: str) -> Point:
    x, y = text.split(",")[-2:]
    return float(x), -float(y)


def _route(attributes: Any) -> Route:
    words = (attributes.get("pos") or "").split(";")[0].split()
    tips = [_point(word) for word in words if word.startswith("e")]
    label = attributes.get("lp")
    return Route(
        [_point(word) for word in words if word[0] not in "es"],
        tips[0] if tips else None,
        _point(label) if label else None,
    )
