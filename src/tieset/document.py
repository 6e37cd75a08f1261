"""What a person is shown, apart from the medium: terminal, notebook, report or browser.

All strings here are plain text. Each renderer escapes them for its own medium.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

Cell = str | int | float | None


class Heading(NamedTuple):
    text: str
    level: int = 2


class Paragraph(NamedTuple):
    text: str
    tone: Literal["plain", "note", "warning"] = "plain"


class Fact(NamedTuple):
    label: str
    value: Cell
    remark: str = ""


class Facts(NamedTuple):
    """Headline figures."""

    facts: Sequence[Fact]


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    omitted: int = 0  # rows left out, which the renderers mention


class Formula(NamedTuple):
    text: str
    latex: str


class Picture(NamedTuple):
    """A drawing of Tieset's own making, left out where the medium cannot show it."""

    svg: str
    description: str


Block = Heading | Paragraph | Facts | Table | Formula | Picture
Document = Sequence[Block]


def cell_text(cell: Cell, digits: int = 6) -> str:
    """A cell as people read it. A probability below 1 is never rounded up to 1."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, int):
        return f"{cell:,}" if abs(cell) < 10**18 else f"{Decimal(cell):.{digits - 1}e}"
    if math.isinf(cell):
        return "∞" if cell > 0 else "-∞"
    if 0.999 < cell < 1:
        digits = min(16, digits - 3 - math.floor(math.log10(1 - cell)))
    if 10**digits <= abs(cell) < 1e10:
        return f"{cell:,.0f}"
    return f"{cell + 0.0:.{digits}g}".replace("e-0", "e-").replace("e+", "e")


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold numbers, and so align to the right."""
    return [
        any(isinstance(row[column], int | float) for row in table.rows)
        for column in range(len(table.columns))
    ]
