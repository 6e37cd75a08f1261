"""Drawings as SVG. It holds no ids, styles or scripts, so any number can share a page."""

from html import escape

from tieset.views.diagrams.shapes import Group, Item, Shape, Text, legible

_FONTS = "'Helvetica Neue', Helvetica, Arial, 'Liberation Sans', sans-serif"
_POINTS_TAKEN = {"M": 1, "L": 1, "C": 3, "Z": 0}


def svg(drawing: Group, description: str) -> str:
    width, height = _number(drawing.width), _number(drawing.height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" aria-label="{_escaped(description)}" '
        f'font-family="{_FONTS}" stroke-linejoin="round" stroke-linecap="round">\n'
        f"{_element(drawing)}\n</svg>\n"
    )


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _escaped(text: str) -> str:
    return escape(legible(text))


def _attribute(value: str) -> str:
    """A name as it is, spaces and all, so that a program reading it finds the part again."""
    return "".join(f"&#{ord(c)};" if c in "\t\n\r" else _escaped(c) or c for c in value)


def _element(item: Item) -> str:
    match item:
        case Shape():
            return _path(item)
        case Text():
            weight = ' font-weight="600"' if item.bold else ""
            return (
                f'<text x="{_number(item.x)}" y="{_number(item.y + 0.35 * item.size)}" '
                f'font-size="{item.size:g}" fill="{item.colour}" text-anchor="{item.anchor}"'
                f"{weight}>{_escaped(item.text)}</text>"
            )
        case Group():
            attributes = "".join(f' data-{k}="{_attribute(v)}"' for k, v in item.data.items())
            if item.x or item.y:
                attributes += f' transform="translate({_number(item.x)} {_number(item.y)})"'
            tip = "\n".join(map(_escaped, item.tip.splitlines()))
            inside = "\n".join(map(_element, item.items))
            inside = f"<title>{tip}</title>{inside}" if tip else inside
            return f"<g{attributes}>{inside}</g>" if attributes or tip else inside


def _path(shape: Shape) -> str:
    points = (f"{_number(x)},{_number(y)}" for x, y in shape.points)
    steps = "".join(
        step + " ".join(next(points) for _ in range(_POINTS_TAKEN[step])) for step in shape.steps
    )
    stroke = f' stroke="{shape.stroke}" stroke-width="{shape.width:g}"' if shape.stroke else ""
    dashes = ' stroke-dasharray="5 4"' if shape.dashed else ""
    return f'<path d="{steps}" fill="{shape.fill or "none"}"{stroke}{dashes}/>'
