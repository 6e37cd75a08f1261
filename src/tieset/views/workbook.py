"""Documents as the sheets of an xlsx workbook. Numbers keep all digits, and text stays text."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from tieset.document import Cell, Document, Facts, Heading, Picture, Table, cell_text

_MOST_ROWS, _MOST_LETTERS = 1_000_000, 32_000  # within the format's limits
_WIDEST = 60


def workbook(sheets: Mapping[str, Document], charted: str) -> bytes:
    """The sheet named `charted` gets a chart of its table's second column against the first."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for name, document in sheets.items():
            sheet = _Sheet(book, name)
            sheet.write(document)
            if name == charted:
                sheet.chart(next(block for block in document if isinstance(block, Table)))
    return stream.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self._book, self._name, self._sheet = book, name, book.add_worksheet(name)
        self._bold = book.add_format({"bold": True})
        self._head = book.add_format({"bold": True, "bottom": 1, "bg_color": "#e6edf5"})
        self._row = 0
        self._widths: dict[int, int] = {}

    def write(self, document: Document) -> None:
        for block in document:
            if isinstance(block, Table):
                self._table(block)
            elif isinstance(block, Facts):
                for fact in block.facts:
                    self._line(fact)
                self._row += 1
            elif not isinstance(block, Picture):
                style = self._bold if isinstance(block, Heading) else None
                self._line([block.text], style, sized=False)
        for column, width in self._widths.items():
            self._sheet.set_column(column, column, min(width + 3, _WIDEST))

    def chart(self, table: Table) -> None:
        chart = self._book.add_chart({"type": "scatter", "subtype": "straight"})
        times, values = ([self._name, 1, column, len(table.rows), column] for column in (0, 1))
        chart.add_series({"categories": times, "values": values, "line": {"color": "#0072b2"}})
        chart.set_title({"name": table.columns[1]})
        chart.set_x_axis({"name": "Time", "max": table.rows[-1][0]})
        chart.set_legend({"none": True})
        self._sheet.insert_chart(1, len(table.columns) + 1, chart)

    def _table(self, table: Table) -> None:
        rows = table.rows[: max(0, _MOST_ROWS - self._row)]
        if self._row == 0:
            self._sheet.freeze_panes(1, 0)
        self._line(table.columns, self._head)
        for row in rows:
            self._line(row)
        if omitted := table.omitted + len(table.rows) - len(rows):
            self._line([f"… and {cell_text(omitted)} more"], sized=False)
        self._row += 1

    def _line(self, cells: Sequence[Cell], style: Any = None, sized: bool = True) -> None:
        for column, cell in enumerate(cells):
            text = cell_text(cell)
            is_exact = isinstance(cell, int) and abs(cell) < 10**15
            if is_exact or (isinstance(cell, float) and math.isfinite(cell)):
                self._sheet.write_number(self._row, column, cell, style)
            elif text:  # write_string never makes a formula or a link of it
                text = str(cell) if isinstance(cell, int) and cell.bit_length() < 999 else text
                text = text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…"
                self._sheet.write_string(self._row, column, text, style)
            if sized:
                self._widths[column] = max(self._widths.get(column, 10), len(text))
        self._row += 1
