"""Fault trees, from the top event down, with the usual gate and event symbols."""

from collections.abc import Sequence
from dataclasses import replace

from tieset.model import Capacity, Constant, Gate, Part, Sets
from tieset.views.diagrams.cards import Cards
from tieset.views.diagrams.outline import Use, unfold
from tieset.views.diagrams.shapes import (
    INK,
    MUTED,
    PANEL,
    TINT,
    Group,
    Item,
    Shape,
    Text,
    box,
    circle,
    line,
    polygon,
    stacked,
)
from tieset.views.wording import number

_GAP, _DROP, _STEM = 16.0, 16.0, 8.0
_MOST_SIDE_BY_SIDE = 10  # a tree with more events lists them in columns
_COLUMN_LENGTH = 9

# Gates are 40 wide and 40 high. Their inputs arrive at x = 20.
# fmt: off
_AND = Shape("MLCCLZ", [(2, 40), (2, 18), (2, 8), (10, 0), (20, 0),
                        (30, 0), (38, 8), (38, 18), (38, 40)])
_OR = Shape("MCCCZ", [(2, 40), (2, 20), (6, 8), (20, 0), (34, 8),
                      (38, 20), (38, 40), (28, 31), (12, 31), (2, 40)])
# fmt: on
_XOR_ARC = Shape("MC", [(2, 45), (12, 36), (28, 36), (38, 45)], stroke=INK, width=1.2)
_NOT = polygon((20, 8), (36, 38), (4, 38))


def fault_tree(top: Use, cards: Cards, room: int) -> Group:
    unfold(top, _opens, room, cards.wanted)
    return _subtree(top, cards, compact=_leaf_count(top) > _MOST_SIDE_BY_SIDE)


def _opens(part: Part) -> bool:
    return isinstance(part, Gate | Sets | Capacity)


def _leaf_count(use: Use) -> int:
    return sum(map(_leaf_count, use.inner)) or 1


def _subtree(use: Use, cards: Cards, compact: bool) -> Group:
    if not use.inner:
        return _event(use, cards)
    if use.is_set and len(use.inner) == 1 and not use.left_out:
        return _subtree(use.inner[0], cards, compact)
    listed = [each for each in use.inner if compact and not each.inner]
    branches = [_subtree(each, cards, compact) for each in use.inner if each not in listed]
    rows = [_listed_event(each, cards, _share(use, each)) for each in listed]
    if use.left_out:
        more = cards.left_out(use)
        (rows if rows else branches).append(more if rows else replace(more, port=more.width / 2))
    if not listed and isinstance(use.part, Capacity):
        for index, each in enumerate(use.inner):
            branches[index] = _with_share(branches[index], _share(use, each))
    length = -(-len(rows) // -(-len(rows) // _COLUMN_LENGTH)) if rows else 1
    branches += [_column(rows[start : start + length]) for start in range(0, len(rows), length)]
    return _above(_gate(use, cards), branches)


def _share(gate: Use, use: Use) -> str:
    """What an input gives towards a demand."""
    part = gate.part
    return f"capacity {number(part.capacities[use.path[-1]])}" if isinstance(part, Capacity) else ""


def _with_share(branch: Group, share: str) -> Group:
    note = Text(share, branch.port + 5, 4, size=10.5, colour=MUTED, anchor="start")
    items: list[Item] = [line((branch.port, 0), (branch.port, 14)), note, branch.at(0, 14)]
    return Group(items, max(branch.width, note.x + note.width), branch.height + 14, branch.port)


def _above(head: Group, branches: Sequence[Group]) -> Group:
    starts = [0.0]
    for branch in branches:
        starts.append(starts[-1] + branch.width + _GAP)
    ports = [start + branch.port for start, branch in zip(starts, branches, strict=False)]
    middle = (ports[0] + ports[-1]) / 2
    nearest = min(ports, key=lambda port: abs(port - middle))
    middle = nearest if abs(nearest - middle) < 20 else middle
    shift = max(0.0, head.port - middle)
    bus = head.height + _DROP
    below: list[Item] = [line((middle, head.height - 8), (middle, bus))]
    below.append(line((ports[0], bus), (ports[-1], bus)))
    for start, port, branch in zip(starts, ports, branches, strict=False):
        below += [line((port, bus), (port, bus + _DROP)), branch.at(start, bus + _DROP)]
    width = shift + max(starts[-1] - _GAP, middle + head.width - head.port)
    height = bus + _DROP + max(branch.height for branch in branches)
    items = [Group(below, x=shift), head.at(shift + middle - head.port, 0)]
    return Group(items, width, height, shift + middle)


def _column(rows: Sequence[Group]) -> Group:
    items: list[Item] = []
    y = level = 0.0
    for row in rows:
        level = y + row.height / 2
        items += [line((1, level), (13, level)), row.at(13, y)]
        y += row.height + 8
    items.append(line((1, 0), (1, level)))
    return Group(items, 13 + max(row.width for row in rows), y - 8, 1)


def _described(symbol: Group, use: Use, cards: Cards) -> Group:
    """A symbol below the box that says what the event is."""
    words = stacked(cards.words(use))
    width, height = max(words.width + 16, 64.0), words.height + 14
    face = cards.dressed(box(width, height, 3), use.part)
    if use.inner and use.part not in cards.marks.highlighted:
        face = face._replace(fill=PANEL, dashed=False, width=min(face.width, 1.6))
    items: list[Item] = [
        line((width / 2, height), (width / 2, height + _STEM)),
        face,
        words.centred(width / 2, height / 2),
        symbol.at((width - symbol.width) / 2, height + _STEM),
    ]
    return Group(items, width, height + _STEM + symbol.height, width / 2)


def _gate(use: Use, cards: Cards) -> Group:
    symbol = _gate_symbol(use)
    if use.is_set:
        return symbol
    if use.name is not None or use.part.label:
        symbol = _described(symbol, use, cards)
    return replace(symbol, data=use.data("gate"), tip=cards.tip(use))


def _gate_symbol(use: Use) -> Group:
    part, extras, mark = use.part, list[Item](), ""
    if isinstance(part, Sets):
        outline = _OR if (part.kind == "cut_sets") != use.is_set else _AND
    elif isinstance(part, Gate) and part.kind == "not":
        outline, extras = _NOT, [circle(20, 4, 4)._replace(stroke=INK)]
    elif isinstance(part, Gate) and part.kind == "xor":
        outline, extras = _OR, [_XOR_ARC]
    elif isinstance(part, Gate) and part.kind in ("at_least", "vote"):
        outline, mark = _OR, f"{part.failures_needed}/{len(part.inputs)}"
    elif isinstance(part, Capacity):
        outline, mark = _OR, f"<{number(part.demand)}"
    else:
        outline = _AND if isinstance(part, Gate) and part.kind in ("parallel", "and") else _OR
    label = Text(mark, 20, 23, size=10, bold=True)
    if label.width > 28:  # too long for the inside
        label = label._replace(x=42, anchor="start")
    body = outline._replace(fill=TINT, stroke=INK, width=1.2)
    items: list[Item] = [line((20, 30), (20, 42)), body, *extras, *([label] if mark else [])]
    return Group(items, 40, 40, 20)


def _event_symbol(use: Use, cards: Cards, size: float) -> Group:
    """A circle for a basic event, a house for a constant, a triangle for a transfer."""
    half = size / 2
    if isinstance(use.part, Constant):
        shape = polygon((half, 0), (size, 0.4 * size), (size, size), (0, size), (0, 0.4 * size))
    elif use.folded:
        shape = polygon((half, 0), (size, size), (0, size))
    else:
        shape = circle(half, half, half)
    return Group([cards.dressed(shape, use.part)._replace(dashed=False)], size, size)


def _event(use: Use, cards: Cards) -> Group:
    event = _described(_event_symbol(use, cards, 28), use, cards)
    return replace(event, data=cards.identity(use, "event"), tip=cards.tip(use))


def _listed_event(use: Use, cards: Cards, share: str) -> Group:
    lines = cards.words(use) + ([Text(share, size=10.5, colour=MUTED)] if share else [])
    words = stacked(lines, "start")
    height = max(words.height, 22.0)
    items: list[Item] = [
        line((0, height / 2), (11, height / 2)),
        _event_symbol(use, cards, 22).centred(11, height / 2),
        words.at(28, (height - words.height) / 2),
    ]
    data = cards.identity(use, "event")
    return Group(items, 28 + words.width, height, data=data, tip=cards.tip(use))
