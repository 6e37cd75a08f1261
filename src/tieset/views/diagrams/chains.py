"""State diagrams of Markov chains."""

from collections import defaultdict

from tieset.model import Lifetime, Markov
from tieset.views.diagrams.cards import Cards
from tieset.views.diagrams.graphviz import label_room, lay_out, sized
from tieset.views.diagrams.outline import Use
from tieset.views.diagrams.shapes import (
    ACCENT,
    ALARM,
    ALARM_TINT,
    INK,
    MUTED,
    PAPER,
    WIRE,
    Group,
    Item,
    Text,
    arrowhead,
    box,
    cropped,
    curve,
    stacked,
    wrapped,
)
from tieset.views.wording import lifetime_text, number


def state_diagram(use: Use, chain: Markov, cards: Cards, room: int) -> Group:
    index = {state: n for n, state in enumerate(_nearest_states(chain, room))}
    if len(index) < len(chain.states):
        cards.note(
            f"Only the {len(index):,} states nearest the start are drawn, of {len(chain.states):,}."
        )
    down, values = set(chain.down), cards.marks.states if chain is cards.model.top else {}
    faces = [_state(use, state, chain, state in down, values.get(state, "")) for state in index]
    moves = [(n, m) for n, m in enumerate(chain.transitions) if m.start in index and m.end in index]
    labels = [_rate(move.rate) for _, move in moves]
    edges = []
    for (_, move), label in zip(moves, labels, strict=True):
        start, end = index[move.start], index[move.end]
        # Every edge is laid out away from the start, so that repairs do not disturb the ranks.
        room_for_label = label_room(label.width + 8, label.height + 2)
        edges.append((min(start, end), max(start, end), {"label": room_for_label, "dir": "none"}))
    nodes = [sized(face.width, face.height, style="rounded") for face in faces]
    layout = lay_out("dot", nodes, edges, rankdir="LR", nodesep=0.28, ranksep=0.5, nslimit=5)

    items: list[Item] = []
    for (position, move), label, route in zip(moves, labels, layout.routes, strict=True):
        onward = index[move.start] < index[move.end]
        points = route.points if onward else route.points[::-1]
        colour = WIRE if onward else ACCENT
        behind = next(point for point in reversed(points) if point != points[-1])
        inside: list[Item] = [curve(points)._replace(stroke=colour)]
        inside.append(arrowhead(behind, points[-1], colour))
        inside.append(
            (label if onward else _rate(move.rate, ACCENT)).centred(*route.label or behind)
        )
        data = {"transition": str(position), "from": move.start, "to": move.end}
        tip = f"{move.start} → {move.end}"
        items.append(Group(inside, data=use.data("transition") | data, tip=tip))
    items += [face.centred(*centre) for face, centre in zip(faces, layout.centres, strict=True)]
    return cropped(items)


def _nearest_states(chain: Markov, room: int) -> list[str]:
    """States breadth first from the start, while they and their transitions stay legible."""
    onward = defaultdict(list)
    for move in chain.transitions:
        onward[move.start].append(move.end)
    order = list(chain.initial_chances)
    seen = set(order)
    for state in order:
        fresh = [end for end in dict.fromkeys(onward[state]) if end not in seen]
        seen.update(fresh)
        order += fresh
    order += [state for state in chain.states if state not in seen]
    kept: set[str] = set()
    arrows = 0
    for state in order:
        arrows += 2 * sum(end in kept for end in onward[state])
        if len(kept) >= max(2, room // 2) or arrows > 2 * room:
            break
        kept.add(state)
    return order[: len(kept)]


def _rate(rate: float | Lifetime, colour: str = INK) -> Group:
    text = lifetime_text(rate) if isinstance(rate, Lifetime) else number(rate)
    return stacked(wrapped(Text(text, size=11, colour=colour), 150))


def _state(use: Use, state: str, chain: Markov, is_down: bool, value: str) -> Group:
    lines = wrapped(Text(state, bold=True), 130)
    remarks = ["down"] if is_down else []
    if chance := chain.initial_chances.get(state):
        remarks.append("start" if chance == 1 else f"start {number(chance)}")
    for detail in (", ".join(remarks), value):
        lines += wrapped(Text(detail, size=10.5, colour=MUTED), 130)
    words = stacked(lines)
    height = max(words.height + 18, 54.0)
    width = max(words.width + 28, height)
    face = box(width, height, 16, ALARM_TINT if is_down else PAPER)
    face = face._replace(stroke=ALARM if is_down else INK, width=2.2 if chance else 1.2)
    items: list[Item] = [face, words.centred(width / 2, height / 2)]
    return Group(items, width, height, data={**use.data("state"), "state": state}, tip=state)
