"""Forms and tables as rows of text, and what is wrong with what was typed in them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from tieset.errors import InputError

Row = dict[str, str]  # by column. "id", where present, is the row's name before it was edited
Tables = dict[str, list[Row]]


class Column(NamedTuple):
    key: str
    label: str
    hint: str = ""  # shown while the cell is empty
    options: Mapping[str, str] | None = None  # the labels of a fixed choice, by value
    suggestions: Sequence[str] = ()
    is_check: bool = False  # ticked is "yes"
    wide: bool = False


class Spot(NamedTuple):
    table: str
    row: int
    key: str


class FieldError(InputError):
    def __init__(self, message: str, key: str, table: str | None = None, row: int = 0) -> None:
        super().__init__(message)
        self.key, self.table, self.row = key, table, row


@contextmanager
def in_row(table: str, row: int, key: str = "") -> Iterator[None]:
    """Say which row the errors inside are about; `key` is for those that name no field."""
    try:
        yield
    except InputError as error:
        raise FieldError(error.message, getattr(error, "key", key), table, row) from None


def filled(rows: Sequence[Row]) -> list[tuple[int, Row]]:
    """The rows that are not blank, numbered."""
    return [(n, row) for n, row in enumerate(rows) if any(map(str.strip, row.values()))]


def shown(value: float | None) -> str:
    """A number with every digit it has, so that reading it back changes nothing."""
    return "" if value is None else repr(float(value)).removesuffix(".0").replace("e-0", "e-")


def text(row: Row, key: str, needed: str = "") -> str:
    """A field's text. `needed` is what to say if it is blank."""
    typed = row.get(key, "").strip()
    if needed and not typed:
        raise FieldError(needed, key)
    return typed


def number(row: Row, key: str, needed: str = "Give a number.") -> float:
    return _number(text(row, key, needed), key)


def optional_number(row: Row, key: str) -> float | None:
    return number(row, key) if text(row, key) else None


def optional_whole(row: Row, key: str) -> int | None:
    value = optional_number(row, key)
    if value is not None and not value.is_integer():
        raise FieldError(f"{row[key]} is not a whole number.", key)
    return None if value is None else int(value)


def names(row: Row, key: str) -> list[str]:
    return [name.strip() for name in text(row, key).split(",") if name.strip()]


def numbers(row: Row, key: str) -> list[float]:
    return [_number(each, key) for each in names(row, key)]


def by_name(row: Row, key: str) -> dict[str, float]:
    pairs = [each.rpartition("=") for each in names(row, key)]
    if not all(name for name, *_ in pairs):
        raise FieldError("Write it like a=2, b=3.", key)
    return {name.strip(): _number(value.strip(), key) for name, _, value in pairs}


def _number(typed: str, key: str) -> float:
    try:
        value = float(typed.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise FieldError(f"{typed!r} is not a number. Write it like 0.95 or 2e-4.", key)
    return value
