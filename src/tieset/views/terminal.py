"""Documents as terminal text."""

import io
import re
import sys

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from tieset.document import (
    Block,
    Cell,
    Document,
    Facts,
    Formula,
    Heading,
    Paragraph,
    Picture,
    Table,
    cell_text,
    numeric_columns,
)

_TONES = {"plain": "", "note": "dim", "warning": "yellow"}
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PIPE_WIDTH = 120


def printable(text: str) -> str:
    """Text without the control characters by which a label could drive the terminal."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", text)


def show(document: Document, console: Console | None = None) -> None:
    console = console or Console()
    if console.file is sys.stdout and not console.is_terminal:
        print(plain_text(document, max(console.width, _PIPE_WIDTH)))
        return
    previous: Block | None = None
    for block in (piece for whole in document for piece in _fitted(whole, console.width)):
        joined = isinstance(previous, Heading) or (
            isinstance(block, Paragraph | Formula) and isinstance(previous, Paragraph | Formula)
        )
        if previous is not None and (isinstance(block, Heading) or not joined):
            console.print()
        console.print(_renderable(block))
        previous = block


def plain_text(document: Document, width: int = 100) -> str:
    text = io.StringIO()
    show(document, Console(file=text, width=width, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _fitted(block: Block, width: int) -> list[Heading | Paragraph | Formula | Facts | Table]:
    """A table of numbers that is too wide becomes several, each with its first column."""
    if not isinstance(block, Table) or not all(numeric_columns(block)[1:]) or not block.columns[3:]:
        return [] if isinstance(block, Picture) else [block]
    lines = [block.columns, *block.rows]
    sizes = [
        2 + max(len(cell_text(cell)) for cell in column) for column in zip(*lines, strict=True)
    ]
    groups = [[0, 1]]
    for column in range(2, len(sizes)):
        if sum(sizes[each] for each in (*groups[-1], column)) > width:
            groups.append([0])
        groups[-1].append(column)
    return [
        Table(
            [block.columns[c] for c in group],
            [[row[c] for c in group] for row in block.rows],
            block.omitted,
        )
        for group in groups
    ]


def _text(cell: Cell, style: str = "") -> Text:
    return Text(printable(cell_text(cell)), style=style, overflow="fold")


def _renderable(block: Heading | Paragraph | Formula | Facts | Table) -> RenderableType:
    match block:
        case Heading():
            return _text(block.text, "bold underline" if block.level == 1 else "bold")
        case Paragraph():
            return _text(block.text, _TONES[block.tone])
        case Formula():
            return Padding.indent(_text(block.text), 4)
        case Facts():
            grid = Grid.grid(padding=(0, 2))
            for label, value, remark in block.facts:
                remarks = [_text(remark, "dim")] if remark else []
                grid.add_row(_text(label), _text(value, "bold cyan"), *remarks)
            return Padding(grid, (0, 0, 0, 2), expand=False)
        case Table():
            return Padding.indent(_table(block), 2)


def _table(table: Table) -> Grid:
    caption = f"… and {cell_text(table.omitted)} more" if table.omitted else None
    grid = Grid(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
        border_style="dim",
        caption=caption,
        caption_justify="left",
    )
    for title, numeric in zip(table.columns, numeric_columns(table), strict=True):
        grid.add_column(_text(title), justify="right" if numeric else "left")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid
