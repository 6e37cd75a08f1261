"""Documents as terminal text. Rich is slow to import, so it is called on for tables alone."""

import io
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator
from typing import Any

import click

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

_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "note": {"dim": True},
    "warning": {"fg": "yellow"},
    "title": {"bold": True, "underline": True},
    "heading": {"bold": True},
    "figure": {"bold": True, "fg": "cyan"},
}
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PIPE_WIDTH = 120


def printable(text: str) -> str:
    """Text without the control characters by which a label could drive the terminal."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", text)


def show(document: Document) -> None:
    width, is_terminal = shutil.get_terminal_size().columns, sys.stdout.isatty()
    colour = is_terminal and not os.environ.get("NO_COLOR")
    click.echo(plain_text(document, width if is_terminal else max(width, _PIPE_WIDTH), colour))


def plain_text(document: Document, width: int = 100, colour: bool = False) -> str:
    lines: list[str] = []
    previous: Block | None = None
    for block in (piece for whole in document for piece in _fitted(whole, width)):
        is_prose = all(isinstance(each, Paragraph | Formula) for each in (previous, block))
        if previous and (
            isinstance(block, Heading) or not (isinstance(previous, Heading) or is_prose)
        ):
            lines.append("")
        lines += _lines(block, width)
        previous = block
    return "\n".join(line if colour else click.unstyle(line).rstrip() for line in lines)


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


def _text(cell: Cell) -> str:
    return printable(cell_text(cell))


def _wrapped(text: str, style: str, width: int, indent: int = 0) -> list[str]:
    room = max(width - indent, 20)
    pieces = (textwrap.wrap(line, room, break_on_hyphens=False) for line in text.split("\n"))
    return [" " * indent + click.style(x, **_STYLES[style]) for piece in pieces for x in piece]


def _lines(block: Heading | Paragraph | Formula | Facts | Table, width: int) -> list[str]:
    match block:
        case Heading():
            return _wrapped(_text(block.text), "title" if block.level == 1 else "heading", width)
        case Paragraph():
            return _wrapped(_text(block.text), block.tone, width)
        case Formula():
            return _wrapped(_text(block.text), "plain", width, 4)
        case Facts():
            return list(_facts(block, width))
        case Table():
            return [f"  {line}" for line in _table(block, width - 2).splitlines()]


def _facts(block: Facts, width: int) -> Iterator[str]:
    rows = [list(map(_text, fact)) for fact in block.facts]
    labels = max((len(label) for label, _, _ in rows), default=0)
    values = max((len(value) for _, value, remark in rows if remark), default=0)
    for label, value, remark in rows:
        start, column = f"  {label:{labels}}  ", labels + 4
        if remark:
            start += click.style(f"{value:{values}}  ", **_STYLES["figure"])
            lines = _wrapped(remark, "note", width, column := column + values + 2)
        else:
            lines = _wrapped(value, "figure", width, column) or [""]
        yield from (start + lines[0][column:], *lines[1:])


def _table(table: Table, width: int) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
        border_style="dim",
        caption=f"… and {cell_text(table.omitted)} more" if table.omitted else None,
        caption_justify="left",
    )
    for title, numeric in zip(table.columns, numeric_columns(table), strict=True):
        grid.add_column(Text(_text(title)), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(Text(_text(cell)) for cell in row))
    text = io.StringIO()
    Console(file=text, width=width, color_system="standard", force_jupyter=False).print(grid)
    return text.getvalue()
