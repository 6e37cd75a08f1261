"""What drawings are made of. Lengths are CSS pixels, and y grows downwards."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

Point = tuple[float, float]

INK, MUTED, WIRE, FAINT = "#1b2733", "#4d5b6a", "#5f6f80", "#b9c4d0"
PAPER, PANEL, TINT = "#ffffff", "#f5f8fb", "#e6edf5"
ACCENT, ALARM, ALARM_TINT = "#0072b2", "#d55e00", "#fdeee2"

_ARC = 0.5523  # how far a Bézier curve's handles reach to follow a quarter circle
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Shape(NamedTuple):
    """A path. Of its `steps`, M and L take one point, C takes three and Z none."""

    steps: str
    points: Sequence[Point]
    fill: str | None = None
    stroke: str | None = WIRE
    width: float = 1.3
    dashed: bool = False


class Text(NamedTuple):
    """One line, whose middle is at the height `y`."""

    text: str
    x: float = 0.0
    y: float = 0.0
    size: float = 12.0
    colour: str = INK
    bold: bool = False
    anchor: Literal["start", "middle"] = "middle"

    @property
    def width(self) -> float:
        return self.size * sum(_advance(letter, self.bold) for letter in self.text)


@dataclass(frozen=True)
class Group:
    """Items that move together. `data` says what they stand for, and `tip` shows on hovering."""

    items: Sequence["Shape | Text | Group"]
    width: float = 0.0
    height: float = 0.0
    port: float = 0.0  # where wires meet it: down the sides of a block, along the top of a tree
    x: float = 0.0
    y: float = 0.0
    data: Mapping[str, str] = field(default_factory=dict)
    tip: str = ""

    def at(self, x: float, y: float) -> "Group":
        return replace(self, x=x, y=y)

    def centred(self, x: float, y: float) -> "Group":
        return self.at(x - self.width / 2, y - self.height / 2)

    def placed(self) -> Iterator[tuple["Item", float, float]]:
        """Everything inside in drawing order, with the origin that its coordinates start from."""
        stack: list[tuple[Item, float, float]] = [(self, 0.0, 0.0)]
        while stack:
            item, x, y = stack.pop()
            if isinstance(item, Group):
                x, y = x + item.x, y + item.y
                stack += [(inner, x, y) for inner in reversed(item.items)]
            yield item, x, y


Item = Shape | Text | Group


def line(*points: Point) -> Shape:
    return Shape("M" + "L" * (len(points) - 1), points)


def polygon(*points: Point, fill: str = PAPER) -> Shape:
    return Shape("M" + "L" * (len(points) - 1) + "Z", points, fill)


def curve(points: Sequence[Point]) -> Shape:
    return Shape("M" + "C" * (len(points) // 3), points)


def box(width: float, height: float, radius: float = 5.0, fill: str = PAPER) -> Shape:
    """A rectangle at the origin, with round corners."""
    near, handle = radius, radius * (1 - _ARC)
    points: list[Point] = [(near, 0), (width - near, 0)]
    points += [(width - handle, 0), (width, handle), (width, near), (width, height - near)]
    points += [(width, height - handle), (width - handle, height), (width - near, height)]
    points += [(near, height), (handle, height), (0, height - handle), (0, height - near)]
    points += [(0, near), (0, handle), (handle, 0), (near, 0)]
    return Shape("MLCLCLCLCZ", points, fill)


def circle(x: float, y: float, radius: float, fill: str = PAPER) -> Shape:
    round_box = box(2 * radius, 2 * radius, radius, fill)
    return round_box._replace(
        points=[(x - radius + dx, y - radius + dy) for dx, dy in round_box.points]
    )


def arrowhead(behind: Point, tip: Point, colour: str = WIRE) -> Shape:
    angle = math.atan2(tip[1] - behind[1], tip[0] - behind[0])
    barbs = [
        (tip[0] - 9 * math.cos(angle + turn), tip[1] - 9 * math.sin(angle + turn))
        for turn in (-0.38, 0.38)
    ]
    return polygon(tip, *barbs, fill=colour)._replace(stroke=None)


def legible(text: str) -> str:
    """One line without the characters that XML forbids."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", " ".join(text.split()))


def wrapped(text: Text, width: float, most: int = 3) -> list[Text]:
    """Lines that fit the width, broken between words where possible, ending in … if cut short."""
    rest, lines = legible(text.text)[:2000], list[str]()
    while rest and len(lines) < most:
        used, end = 0.0, 0
        while (
            end < len(rest) and (used := used + _advance(rest[end], text.bold)) * text.size <= width
        ):
            end += 1
        if end < len(rest):
            if len(lines) == most - 1:
                rest = rest[: end - 2] + "…"
            else:
                gap = max(rest.rfind(" ", 0, end + 1), *(rest.rfind(c, 0, end) for c in "_-./"))
                end = gap + 1 if gap > 0 else end
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return [text._replace(text=each) for each in lines]


def stacked(lines: Sequence[Text], anchor: Literal["start", "middle"] = "middle") -> Group:
    """Lines one below the other."""
    width = max((each.width for each in lines), default=0.0)
    x, y, items = width / 2 if anchor == "middle" else 0.0, 0.0, []
    for each in lines:
        items.append(each._replace(x=x, y=y + 0.65 * each.size, anchor=anchor))
        y += 1.3 * each.size
    return Group(items, width, y)


@cache
def _advance(letter: str, bold: bool) -> float:
    """A letter's width in DejaVu Sans, which is wider than any font a viewer will put for it."""
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.1
    return _advances(bold).get(ord(letter), 0.9)


@cache
def _advances(bold: bool) -> dict[int, float]:
    import matplotlib
    from matplotlib.ft2font import FT2Font

    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)))
    font.set_size(10, 72)
    # Latin, Greek, Cyrillic and common signs; the rest get a generous default.
    codes = (code for code in font.get_charmap() if code < 0x180 or 0x370 <= code < 0x460)
    return {code: font.load_char(code).linearHoriAdvance / 655360 for code in codes}


def cropped(items: Sequence[Item]) -> Group:
    """The items moved so that all of them just fit into a group at the origin."""
    points: list[Point] = []
    for item, x, y in Group(items).placed():
        if isinstance(item, Shape):
            points += [(x + dx, y + dy) for dx, dy in item.points]
        elif isinstance(item, Group) and item.width:
            points += [(x, y), (x + item.width, y + item.height)]
    xs, ys = zip(*points, strict=True)
    return Group([Group(items, x=-min(xs), y=-min(ys))], max(xs) - min(xs), max(ys) - min(ys))
