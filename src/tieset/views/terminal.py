"""Documents as terminal text."""

import re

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
    if console is None:
        console = Console()
        if not console.is_terminal:
            console.width = max(console.width, _PIPE_WIDTH)
    previous: Block | None = None
    for block in document:
        if isinstance(block, Picture):
            continue
        joined = isinstance(previous, Heading) or (
            isinstance(block, Paragraph | Formula) and isinstance(previous, Paragraph | Formula)
        )
        if previous is not None and (isinstance(block, Heading) or not joined):
            console.print()
        console.print(_renderable(block))
        previous = block


def plain_text(document: Document, width: int = 100) -> str:
    console = Console(width=width, color_system=None, force_jupyter=False)
    with console.capture() as captured:
        show(document, console)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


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
                grid.add_row(_text(label), _text(value, "bold cyan"), _text(remark, "dim"))
            return Padding.indent(grid, 2)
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
