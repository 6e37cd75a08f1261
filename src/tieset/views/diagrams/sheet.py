"""A whole drawing: the kind that suits the part, under a title and above a legend."""

from collections.abc import Iterator
from typing import Literal

from tieset.errors import InputError
from tieset.model import Gate, Markov, Network, Part, Sets
from tieset.views.diagrams.blocks import block_diagram
from tieset.views.diagrams.cards import Cards, shade
from tieset.views.diagrams.chains import state_diagram
from tieset.views.diagrams.networks import MOST_LINKS, MOST_NODES, network_diagram
from tieset.views.diagrams.outline import Use
from tieset.views.diagrams.shapes import (
    ALARM,
    ALARM_TINT,
    FAINT,
    MUTED,
    Group,
    Item,
    Text,
    box,
    stacked,
    wrapped,
)
from tieset.views.diagrams.trees import fault_tree
from tieset.views.wording import counted, number

Kind = Literal["blocks", "tree", "network", "states"]
KIND_NAMES = {
    "blocks": "block diagram",
    "tree": "fault tree",
    "network": "network",
    "states": "state diagram",
}
_MARGIN = 16.0


def kind_for(part: Part, style: str | None = None) -> Kind:
    """The drawing that a part was written as, unless `style` asks for the other one."""
    if style not in (None, "blocks", "tree"):
        raise InputError(f"the style is 'blocks' or 'tree', not {style!r}.")
    if isinstance(part, Network | Markov):
        return "network" if isinstance(part, Network) else "states"
    if isinstance(part, Gate) and part.failures_needed is None:
        if style == "blocks":
            raise InputError(f"{part} is a {part.kind} gate, which only a fault tree can show.")
        return "tree"
    if style:
        return "tree" if style == "tree" else "blocks"
    is_tree = isinstance(part, Gate | Sets) and part.kind in ("or", "and", "vote")
    return "tree" if is_tree else "blocks"


def sheet(part: Part, kind: Kind, cards: Cards, room: int, title: str) -> Group:
    body = _body(Use(part), kind, cards, room)
    width = max(body.width, 380.0)
    heading = stacked(wrapped(Text(title, size=14, bold=True), width), "start")
    legend = list(_legend(cards, width))
    width = max(each.width for each in (heading, body, *legend))
    y = _MARGIN + (heading.height + 14 if title else 0)
    items: list[Item] = [heading.at(_MARGIN, _MARGIN)]
    items.append(body.at(_MARGIN + (width - body.width) / 2, y))
    y += body.height + (12 if legend else 0)
    for entry in legend:
        items.append(entry.at(_MARGIN, y + 5))
        y += entry.height + 5
    width, height = width + 2 * _MARGIN, y + _MARGIN
    paper = box(width, height, 0)._replace(stroke=None)
    return Group([paper, *items], width, height)


def _body(top: Use, kind: Kind, cards: Cards, room: int) -> Group:
    part = top.part
    if isinstance(part, Markov):
        return state_diagram(top, part, cards, room)
    if isinstance(part, Network):
        if len(part.node_names) > MOST_NODES or len(part.links) > MOST_LINKS:
            raise InputError(
                f"{part} is too large to draw: the limits are {MOST_NODES:,} nodes and "
                f"{MOST_LINKS:,} links. `tieset convert` writes GraphML for a graph viewer."
            )
        return network_diagram(top, cards, room)
    return (fault_tree if kind == "tree" else block_diagram)(top, cards, room)


def _legend(cards: Cards, width: float) -> Iterator[Group]:
    def words(text: str, room: float = width) -> Group:
        return stacked(wrapped(Text(text, size=10.5, colour=MUTED), room), "start")

    def keyed(key: Group, text: str) -> Group:
        said = words(text, width - key.width - 8)
        return Group([key, said.at(key.width + 8, 0)], key.width + 8 + said.width, said.height)

    marks = cards.marks
    if cards.shaded:
        steps = [box(12, 13, 0, shade(n / 5))._replace(stroke=FAINT, width=0.6) for n in range(6)]
        scale = Group([Group([step], x=12 * n) for n, step in enumerate(steps)], 72, 13)
        apart = "; common causes are not shaded" if cards.model.common_cause else ""
        yield keyed(scale, f"{marks.measure} from 0 to {number(cards.largest, 3)}{apart}")
    if marks.highlighted:
        swatch = box(20, 13, 3, ALARM_TINT)._replace(stroke=ALARM, width=2.0)
        yield keyed(Group([swatch], 20, 13), marks.highlight_caption)
    if marks.caption:
        yield words(marks.caption)
    if cards.folded:
        count = counted(len({use.part for use in cards.folded}), "subsystem")
        yield words(f"Drawn folded: {count}.")
    yield from map(words, cards.notes)
