"""Reliability block diagrams, from left to right."""

from collections.abc import Sequence
from dataclasses import replace

from tieset.model import Capacity, Dependent, Gate, Network, Part, Sets, Standby
from tieset.views.diagrams.cards import Cards
from tieset.views.diagrams.networks import network_block
from tieset.views.diagrams.outline import Use, unfold
from tieset.views.diagrams.shapes import (
    FAINT,
    INK,
    MUTED,
    PANEL,
    PAPER,
    WIRE,
    Group,
    Item,
    Text,
    box,
    circle,
    line,
    stacked,
    wrapped,
)
from tieset.views.wording import kind_text, number

_ALONG, _ACROSS, _STUB, _PADDING = 24.0, 14.0, 18.0, 14.0
_ROW_WIDTH = 1150.0  # a longer series continues on the next row
_MOST_LINKS_INLINE = 12


def block_diagram(top: Use, cards: Cards, room: int) -> Group:
    unfold(top, _opens, room, cards.wanted)
    body = _laid_out(top, cards, framed=False)
    width = body.width + 2 * _ALONG + 10
    items: list[Item] = [
        line((5, body.port), (5 + _ALONG, body.port)),
        line((width - 5 - _ALONG, body.port), (width - 5, body.port)),
        body.at(5 + _ALONG, 0),
        *(circle(x, body.port, 4.5, INK)._replace(stroke=None) for x in (5, width - 5)),
    ]
    return Group(items, width, body.height)


def _opens(part: Part) -> bool:
    if isinstance(part, Network):
        two_ends = part.source is not None and len(part.terminal_names) == 1
        return two_ends and len(part.links) <= _MOST_LINKS_INLINE and bool(part.parts)
    if isinstance(part, Gate):
        return part.failures_needed is not None
    return isinstance(part, Capacity | Sets | Standby | Dependent)


def _laid_out(use: Use, cards: Cards, narrowest: float = 64.0, framed: bool = True) -> Group:
    if not use.inner:
        return cards.block(use, narrowest)
    body = _arranged(use, cards)
    if use.is_set:
        return body
    remark = kind_text(use.part) if isinstance(use.part, Standby | Dependent | Capacity) else ""
    if remark or (framed and (use.name is not None or use.part.label)):
        body = _framed(body, use, cards, remark)
    return Group([body], body.width, body.height, body.port, data=use.data("system"))


def _arranged(use: Use, cards: Cards) -> Group:
    part = use.part
    if isinstance(part, Network):
        return network_block(use, cards)
    in_series = isinstance(part, Dependent) or (
        (part.kind == "cut_sets") != use.is_set
        if isinstance(part, Sets)
        else isinstance(part, Gate) and part.kind in ("series", "or")
    )
    # Blocks above each other look best with one width.
    leaves = [] if in_series else [each for each in use.inner if not each.inner]
    narrowest = max((stacked(cards.words(leaf)).width + 16 for leaf in leaves), default=0.0)
    pieces = [_laid_out(each, cards, max(narrowest, 64.0)) for each in use.inner]
    if use.left_out:
        pieces.append(cards.left_out(use))
    if in_series:
        return _series(pieces)
    if isinstance(part, Standby):
        return _joined(_parallel(pieces, spares_from=part.running), _switch())
    if isinstance(part, Capacity):
        sizes = [number(part.capacities[each.path[-1]]) for each in use.inner]
        return _joined(_parallel(pieces, sizes), _voter(f"≥{number(part.demand)}"))
    if isinstance(part, Gate) and part.kind in ("at_least", "vote"):
        working = len(part.inputs) - (part.failures_needed or 0) + 1
        return _joined(_parallel(pieces), _voter(f"{working}/{len(part.inputs)}"))
    return pieces[0] if len(pieces) == 1 else _parallel(pieces)


def _series(pieces: Sequence[Group]) -> Group:
    total = sum(piece.width + _ALONG for piece in pieces)
    row_count = -(-total // _ROW_WIDTH)
    rows: list[list[Group]] = [[]]
    used = 0.0
    for piece in pieces:
        if rows[-1] and used + piece.width / 2 > total / row_count and len(rows) < row_count:
            rows.append([])
            used = 0.0
        rows[-1].append(piece)
        used += piece.width + _ALONG
    return _row(pieces) if len(rows) == 1 else _snake([_row(row) for row in rows])


def _row(pieces: Sequence[Group], gap: float = _ALONG) -> Group:
    port = max(piece.port for piece in pieces)
    items: list[Item] = []
    x = 0.0
    for piece in pieces:
        if x:
            items.insert(0, line((x - gap, port), (x, port)))
        items.append(piece.at(x, port - piece.port))
        x += piece.width + gap
    return Group(items, x - gap, port + max(piece.height - piece.port for piece in pieces), port)


def _snake(rows: Sequence[Group]) -> Group:
    """Rows read like lines of text. The wire returns between them, and at last up to the port."""
    right = max(row.width for row in rows) + 2 * _STUB
    port = rows[0].port
    items: list[Item] = []
    y = 0.0
    for row in rows:
        level, below = y + row.port, y + row.height + _STUB
        before = [(0, y - _STUB)] if y else []
        after = [(right, below), (0, below)]
        if row is rows[-1]:
            after = [(right + _STUB, level), (right + _STUB, port), (right + 2 * _STUB, port)]
        items.append(line(*before, (0, level), (_STUB, level)))
        items.append(line((_STUB + row.width, level), (right, level), *after))
        items.append(row.at(_STUB, y))
        y = below + _STUB
    # The first row's wire starts at the left edge, clear of the returning ones.
    body = Group(items, x=_STUB)
    return Group([line((0, port), (_STUB, port)), body], right + 3 * _STUB, y - 2 * _STUB, port)


def _parallel(
    pieces: Sequence[Group], remarks: Sequence[str] = (), spares_from: int | None = None
) -> Group:
    notes = [Text(remark, size=10.5, colour=MUTED) for remark in remarks]
    extra = max((note.width for note in notes), default=0.0)
    inner = max(piece.width for piece in pieces)
    width = inner + 2 * _STUB + extra
    items: list[Item] = []
    levels, y = [], 0.0
    for index, piece in enumerate(pieces):
        x, level = _STUB + (inner - piece.width) / 2, y + piece.port
        waits = spares_from is not None and index >= spares_from
        items.append(line((0, level), (x, level)))
        items.append(line((x + piece.width, level), (width, level))._replace(dashed=waits))
        items.append(piece.at(x, y))
        if index < len(notes):
            items.append(notes[index]._replace(x=width - (_STUB + extra) / 2, y=level - 8))
        levels.append(level)
        y += piece.height + _ACROSS
    port = (levels[0] + levels[-1]) / 2
    nearest = min(levels, key=lambda level: abs(level - port))
    port = nearest if abs(nearest - port) < 14 else port  # a near miss would look like a slip
    for x in (0, width):
        items.append(line((x, levels[0]), (x, levels[-1])))
        items.append(circle(x, port, 2.4, WIRE)._replace(stroke=None))
    return Group(items, width, y - _ACROSS, port)


def _joined(branches: Group, symbol: Group) -> Group:
    return _row([branches, symbol], gap=12)


def _voter(text: str) -> Group:
    label = Text(text, size=11, bold=True)
    radius = max(16.0, label.width / 2 + 5)
    ring = circle(radius, radius, radius)._replace(stroke=INK)
    return Group([ring, label._replace(x=radius, y=radius)], 2 * radius, 2 * radius, radius)


def _switch() -> Group:
    items: list[Item] = [
        circle(16, 16, 16)._replace(stroke=INK),
        line((25, 16), (9, 10))._replace(stroke=INK, width=1.6),
        circle(25, 16, 1.8, INK),
        circle(9, 10, 1.8, INK),
        circle(9, 22, 1.8),
    ]
    return Group(items, 32, 32, 16)


def _framed(body: Group, use: Use, cards: Cards, remark: str) -> Group:
    """A panel around a system, headed by its name."""
    room = max(body.width, 170.0)
    heading = " · ".join(filter(None, [use.name, use.part.label]))
    lines = wrapped(Text(heading, size=11, bold=True, colour=MUTED), room, most=2)
    for detail in (remark, *cards.details(use)):
        lines += wrapped(Text(detail, size=10.5, colour=MUTED), room, most=2)
    words = stacked(lines, "start")
    top = words.height + 16
    width, height = max(body.width, words.width) + 2 * _PADDING, top + body.height + _PADDING
    x, port = (width - body.width) / 2, top + body.port
    panel = box(width, height, 9, PANEL)._replace(stroke=FAINT, width=1.0)
    if use.depth % 2 == 0 and use.depth:
        panel = panel._replace(fill=PAPER)
    if use.part in cards.marks.highlighted:
        panel = cards.dressed(panel, use.part)
    items: list[Item] = [
        panel,
        words.at(_PADDING - 3, 8),
        line((0, port), (x, port)),
        line((x + body.width, port), (width, port)),
        body.at(x, top),
    ]
    return replace(Group(items, width, height, port), tip=cards.tip(use))
