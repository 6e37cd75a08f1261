"""Networks, with the source on the left. Larger ones lose their links' boxes, then names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieset.model import FloatArray, Network
from tieset.views.diagrams.cards import Cards
from tieset.views.diagrams.graphviz import Attributes, Layout, lay_out, sized
from tieset.views.diagrams.outline import Use
from tieset.views.diagrams.shapes import (
    ACCENT,
    ALARM,
    FAINT,
    INK,
    MUTED,
    PAPER,
    TINT,
    WIRE,
    Group,
    Item,
    Point,
    Shape,
    Text,
    arrowhead,
    box,
    cropped,
    curve,
    line,
    stacked,
    wrapped,
)

MOST_NODES, MOST_LINKS = 1_000, 5_000  # the layout takes the square of the nodes
_MOST_MAJORISED = 150  # beyond, stochastic descent is nearly as even and much faster
_MOST_ROUTED = 120  # finding curves around the nodes takes the cube of their number


def network_diagram(use: Use, cards: Cards, room: int) -> Group:
    return _drawn(use, cards, room)[0]


def network_block(use: Use, cards: Cards) -> Group:
    """A two-terminal network as a piece of a block diagram."""
    body, (left, right) = _drawn(use, cards, room=100)
    width = body.width + 12
    leads = [
        line((0, left[1]), left),
        line(right, (body.width + 6, right[1]), (body.width + 6, left[1]), (width, left[1])),
    ]
    return Group([*leads, body], width, body.height, left[1])


def _drawn(use: Use, cards: Cards, room: int) -> tuple[Group, list[Point]]:
    network = use.part
    assert isinstance(network, Network)
    index = {name: number for number, name in enumerate(network.node_names)}
    uses = (use.holding(part, number) for number, part in enumerate(network.parts))
    vias = [next(uses) if link.via else None for link in network.links]
    hardware = dict(zip(network.nodes, uses, strict=True))
    boxed, named = len(vias) <= min(0.6 * room, MOST_NODES / 3), len(index) <= 3.5 * room
    if not boxed:
        cards.note("Links are drawn without their boxes, for lack of room.")
    ends = [network.source] if network.source else []
    ends += network.terminals if network.terminals != "all" else ()

    faces = [
        _node(name, hardware.get(name), cards, name in ends, named, boxed, use) for name in index
    ]
    # A link with a box is two edges that meet at it, so that Graphviz keeps the boxes apart too.
    edges: list[tuple[int, int, Attributes]] = []
    pieces: list[tuple[range, int | None]] = []
    for link, via in zip(network.links, vias, strict=True):
        start, end, first = index[link.start], index[link.end], len(edges)
        last: Attributes = {"dir": "forward" if link.directed else "none"}
        if boxed and via:
            faces.append(cards.block(via, narrowest=30, brief=len(vias) > 0.4 * room))
            edges += [(start, len(faces) - 1, {"dir": "none"}), (len(faces) - 1, end, last)]
        else:
            edges.append((start, end, {**last, "len": 1.5 if boxed else 1}))
        pieces.append((range(first, len(edges)), len(faces) - 1 if boxed and via else None))
    axis = [index[name] for name in ends] if len(ends) == 2 else []
    layout = _placed(faces, edges, axis, boxed, routed=len(edges) <= _MOST_ROUTED)

    items: list[Item] = []
    for number, (link, via, (own, face)) in enumerate(
        zip(network.links, vias, pieces, strict=True)
    ):
        wires = [shape for edge in own for shape in _wire(layout, edge, via, cards, bare=not face)]
        data = {**use.data("link"), "link": str(number), "from": link.start, "to": link.end}
        tip = f"{link.start} {'→' if link.directed else '–'} {link.end}"
        inside: list[Item] = list(wires)
        if via and not face:
            inside = [Group(wires, data=cards.identity(via, "block"))]
        items.append(Group(inside, data=data, tip=f"{tip}\n{cards.tip(via)}" if via else tip))
    # Boxes go in a second group of their link, above all wires.
    for link_group, (_, face) in zip(list(items), pieces, strict=True):
        if face and isinstance(link_group, Group):
            items.append(replace(link_group, items=[faces[face].centred(*layout.centres[face])]))
    items += [faces[n].centred(*layout.centres[n]) for n in range(len(index))]
    body = cropped(items)
    shift = body.items[0]
    assert isinstance(shift, Group)
    return body, [(layout.centres[n][0] + shift.x, layout.centres[n][1] + shift.y) for n in axis]


def _node(
    name: str, part: Use | None, cards: Cards, is_end: bool, named: bool, boxed: bool, network: Use
) -> Group:
    lines = []
    if named or is_end:
        colour = PAPER if is_end and not part else INK
        lines = wrapped(Text(name, size=11, colour=colour, bold=is_end), 130, most=2)
    details = [cards.title(part), *cards.details(part)] if part and boxed else []
    for detail in (each for each in details if each != name):
        lines += wrapped(Text(detail, size=10.5, colour=MUTED), 130, most=2)
    words = stacked(lines)
    height = words.height + 8
    width = max(words.width + (12 if lines else 0), height)
    face = box(width, height, min(height / 2, 11.2), ACCENT if is_end else TINT)
    face = face._replace(stroke=ACCENT if is_end else WIRE, width=1.0)
    if part:
        face = cards.dressed(box(width, height, 2), part.part)
        if is_end and part.part not in cards.wanted:
            face = face._replace(stroke=ACCENT, width=3.0)
    items: list[Item] = [face, words.centred(width / 2, height / 2)]
    if part:
        items = [Group(items, data=cards.identity(part, "block"))]
    tip = f"{name}\n{cards.tip(part)}" if part else name
    return Group(items, width, height, data={**network.data("node"), "node": name}, tip=tip)


def _placed(
    faces: Sequence[Group],
    edges: Sequence[tuple[int, int, Attributes]],
    axis: Sequence[int],
    boxed: bool,
    routed: bool,
) -> Layout:
    """Spread the nodes evenly, turn the result, then push apart what overlaps."""
    mode = "major" if len(faces) <= _MOST_MAJORISED else "sgd"
    loose = {"overlap": "true", "splines": "none", "start": 1, "mode": mode}
    spread = lay_out("neato", [{}] * len(faces), edges, **loose)
    points = _turned(np.array(spread.centres), axis)
    starts, ends = np.array([edge[:2] for edge in edges]).T
    points /= np.median(np.hypot(*(points[starts] - points[ends]).T)) or 1.0
    # Dense networks, and hubs, need longer links.
    busiest = np.bincount([*starts, *ends]).max()
    points *= max(1.0, len(edges) / len(faces) / 1.5, np.sqrt(busiest / 4))
    width, height = np.mean([(face.width, face.height) for face in faces], axis=0)
    points *= (width + 42, height + 44) if boxed else (1.1 * width + 26, 1.1 * height + 30)
    nodes = [
        sized(face.width, face.height, pos=f"{x:.1f},{-y:.1f}")
        for face, (x, y) in zip(faces, points, strict=True)
    ]
    splines = "true" if routed else "line"
    gap = "+11" if boxed else "+6"
    return lay_out("nop", nodes, edges, overlap="vpsc", splines=splines, sep=gap, esep="+3")


def _turned(points: FloatArray, axis: Sequence[int]) -> FloatArray:
    """Lying on its long side, or in a small network with its two ends level."""
    points = points - points.mean(axis=0)
    along = np.linalg.svd(points, full_matrices=False)[2][0]
    if axis:
        between = points[axis[1]] - points[axis[0]]
        if len(points) <= 40 and between.any():
            along = between / np.hypot(*between)
        elif between @ along < 0:
            along = -along
    turned: FloatArray = points @ np.array([along, [-along[1], along[0]]]).T
    # What was written first goes on top, as in a textbook.
    first = next((y for y in turned[:, 1] if abs(y) > 10), 0.0)
    return turned * (1, -1 if first > 0 else 1)


def _wire(layout: Layout, edge: int, via: Use | None, cards: Cards, bare: bool) -> list[Shape]:
    route = layout.routes[edge]
    if not route.points:
        return []
    wire = curve(route.points)
    if via and via.part in cards.wanted:
        wire = wire._replace(stroke=ALARM, width=3.2 if bare else 2.0, dashed=bare)
    elif via and bare and cards.marks.importance:
        share, cards.shaded = cards.fraction(via.part), True
        wire = wire._replace(stroke=ACCENT if share > 0.02 else FAINT, width=1.1 + 5 * share)
    heads = [arrowhead(route.points[-1], route.tip, wire.stroke or WIRE)] if route.tip else []
    return [wire, *heads]
