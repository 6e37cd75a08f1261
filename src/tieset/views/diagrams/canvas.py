"""Drawings as Matplotlib figures, which become PNG and PDF without any system package."""

import math

from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from tieset.views.diagrams.shapes import Group, Shape, Text
from tieset.views.style import figure_bytes, styled

_POINTS_PER_PIXEL = 0.75
_CODES = {"M": [Path.MOVETO], "L": [Path.LINETO], "C": [Path.CURVE4] * 3, "Z": [Path.CLOSEPOLY]}
_MOST_DOTS, _MOST_DOTS_A_SIDE = 40e6, 30_000


def picture(drawing: Group, picture_format: str) -> bytes:
    return figure_bytes(_figure(drawing), picture_format, _dots_per_inch(drawing))


def _dots_per_inch(drawing: Group) -> float:
    """Twice the screen's, or what keeps a huge drawing's bitmap within reason."""
    area, side = drawing.width * drawing.height, max(drawing.width, drawing.height)
    return 96 * min(2.0, math.sqrt(_MOST_DOTS / area), _MOST_DOTS_A_SIDE / side)


def _figure(drawing: Group) -> Figure:
    with styled():
        sheet = Figure((drawing.width / 96, drawing.height / 96))
        sheet.set_layout_engine("none")
        upright = Affine2D().scale(1 / drawing.width, -1 / drawing.height).translate(0, 1)
        transform = upright + sheet.transFigure
        for order, (item, x, y) in enumerate(drawing.placed()):
            if isinstance(item, Shape):
                sheet.add_artist(_patch(item, x, y)).set(transform=transform, zorder=order)
            elif isinstance(item, Text):
                sheet.text(
                    x + item.x,
                    y + item.y + 0.35 * item.size,
                    item.text,
                    size=item.size * _POINTS_PER_PIXEL,
                    color=item.colour,
                    weight="bold" if item.bold else "normal",
                    ha="center" if item.anchor == "middle" else "left",
                    transform=transform,
                    zorder=order,
                )
    return sheet


def _patch(shape: Shape, x: float, y: float) -> PathPatch:
    codes = [code for step in shape.steps for code in _CODES[step]]
    points = [(x + dx, y + dy) for dx, dy in (*shape.points, shape.points[0])]
    return PathPatch(
        Path(points[: len(codes)], codes),
        facecolor=shape.fill or "none",
        edgecolor=shape.stroke or "none",
        linewidth=shape.width * _POINTS_PER_PIXEL,
        linestyle=(0, (3.5, 3.5)) if shape.dashed else "solid",
        joinstyle="round",
        capstyle="round",
    )
