"""Tables for design: the choices for a series of subsystems, and a stock of components."""

import re
import unicodedata
from typing import Any

from tieset.design.assembly import Stock, as_stock
from tieset.design.choices import FAILURE_KEYS, UNITS, Choices, as_choices
from tieset.errors import InputError, Place, listing
from tieset.files import FilePath
from tieset.formats.tables import Column, Table, plain_name, read_table, readings, spellings

_FAILURE = {
    "reliability": "r, rel",
    "failure_probability": "unreliability, q",
    "failure_rate": "lambda, λ",
    "mttf": "",
}
_CHOICES = spellings(
    subsystem="sub system, stage",
    choice="type, option, alternative, component, name",
    k="needed, required",
    min_units="",
    max_units="",
    **_FAILURE,
)
_STOCK = spellings(name="component, item, serial, id", kind="type", **_FAILURE)
_USUAL_RESOURCES = ("cost", "price", "weight", "volume")
_MULTIPLE = re.compile(r"\d\d|\de|fit|fpmh|ppm|mil|thous", re.IGNORECASE)
_TEXT = ("subsystem", "choice", "name", "kind")


def read_choices(path: FilePath) -> Choices:
    return choices_of(read_table(path, lambda table: _header(table, _CHOICES) is not None))


def read_stock(path: FilePath) -> Stock:
    return stock_of(read_table(path, lambda table: _header(table, _STOCK) is not None))


def choices_of(table: Table) -> Choices:
    """A row for each type on offer. Every other column of numbers is a resource."""
    table = _body(table, _CHOICES, "subsystem, choice, reliability, cost")
    known, others = table.columns(_CHOICES)
    if "subsystem" not in known:
        raise InputError("the table has no column 'subsystem'. Add it.", table.place())
    table.unused(others, [name for name in _CHOICES if len(name) > 5])  # refuses misspellings
    unused = []
    for column in others:
        name = plain_name(column.header).replace(" ", "_")
        numeric = 2 * sum(bool(readings(cell)) for cell in column.cells) >= len(table.rows)
        if not name or not (numeric or name in _USUAL_RESOURCES):
            unused.append(column)
        elif name == UNITS or known.setdefault(name, column) is not column:
            message = f"the column {column.header!r} has a name that is taken. Rename it."
            raise InputError(message, table.place())
    return as_choices(*_rows(table, known), (*table.notes, *table.unused(unused, ())))


def stock_of(table: Table) -> Stock:
    table = _body(table, _STOCK, "name, kind, reliability")
    known, others = table.columns(_STOCK)
    notes = table.unused(others, [name for name in _STOCK if len(name) > 3])
    return as_stock(*_rows(table, known), (*table.notes, *notes))


def _header(table: Table, keys: dict[str, str]) -> int | None:
    return table.find_header(lambda names: any(keys.get(name) in FAILURE_KEYS for name in names))


def _body(table: Table, keys: dict[str, str], example: str) -> Table:
    if (header := _header(table, keys)) is None:
        message = f"has no column of {listing(FAILURE_KEYS)}. Give it a header such as: {example}."
        raise InputError(message, Place(table.file))
    if not (table := table.below(header)).rows:
        raise InputError("has no rows under its header. Add them.", table.place())
    return table


def _rows(table: Table, columns: dict[str, Column]) -> tuple[list[dict[str, Any]], list[Place]]:
    def value(key: str, column: Column, row: int) -> str | float | None:
        return column.cells[row] or None if key in _TEXT else column.number(row)

    for key, column in columns.items():
        if key in ("subsystem", "kind"):
            _check_spellings(column)
        elif key in FAILURE_KEYS and _MULTIPLE.search(column.unit or ""):
            message = f"the column {column.header!r} is scaled. Give plain numbers."
            raise InputError(message, table.place())
    numbers = range(len(table.rows))
    rows = [
        {k: found for k, column in columns.items() if (found := value(k, column, row)) is not None}
        for row in numbers
    ]
    return rows, [table.place(row) for row in numbers]


def _check_spellings(column: Column) -> None:
    """A slip in a group's name would silently make another group."""
    first: dict[str, str] = {}
    for row, cell in enumerate(column.cells):
        bare = " ".join(unicodedata.normalize("NFKC", cell).casefold().strip(".,; ").split())
        if (earlier := first.setdefault(bare, cell)) != cell:
            message = f"{cell!r} is nearly {earlier!r}. Write them alike, or clearly differently."
            raise column.error(row, message)
