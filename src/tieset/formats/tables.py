"""Tables as people save them: finding the header among title rows, and reading numbers."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Self

from tieset.errors import InputError, Place, listing, suggestion, warn
from tieset.files import FilePath, read_bytes
from tieset.formats.cells import WORKBOOK, read_grids
from tieset.formats.time_units import is_clock_unit

MISSING = frozenset({"", "-", "–", "—", "*", "na", "n/a", "#n/a", "nan", "null", "none"})
_TITLE_ROWS = 50
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_GROUPING = "[ '’\xa0\u202f\u2009]"
# A number in each convention: a decimal point or a decimal comma, with optional thousands.
_STYLES = {
    mark: re.compile(
        rf"[-+]?([1-9]\d{{0,2}}(({_GROUPING}|\{other})\d{{3}})+|\d*)(\{mark}\d*)?(e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_WIDE = str.maketrans("−．，＋－％", "-.,+-%")
_YES, _NO = {"1", "yes", "y", "true", "t", "x"}, {"0", "no", "n", "false", "f"}


def plain_name(header: str) -> str:
    """A header without its case, punctuation and bracketed unit: "MTTF_1 (h)" is "mttf 1"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _UNIT.sub("", header))
    return " ".join(re.findall(r"[^\W_]+", words.casefold()))


def readings(text: str) -> dict[str, float]:
    """What a cell is worth with a decimal point, and with a decimal comma, where it is a number."""
    text = text.lower().translate(_WIDE)
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    found = {}
    for mark, style in _STYLES.items():
        if len(text) < 400 and style.fullmatch(text) and re.match(r"[-+]?[.,]?\d", text):
            digits = re.sub(rf"[^-+e\d{mark}]", "", text).replace(",", ".")
            # Moving the point in the text keeps 99.9% exactly 0.999.
            mantissa, _, power = digits.partition("e")
            value = float(f"{mantissa}e{int(power or 0) - 2 * percent}")
            if math.isfinite(value):
                found[mark] = value
    return found


@dataclass(frozen=True)
class Column:
    header: str
    cells: list[str]
    table: "Table" = field(repr=False)

    @property
    def unit(self) -> str | None:
        """What the header has in brackets."""
        found = _UNIT.search(self.header)
        return found[1].strip() if found and found[1].strip() not in MISSING else None

    def number(self, row: int) -> float | None:
        """A cell's number, or None where it is empty."""
        text = self.cells[row]
        found = readings(text)
        if not found:
            if text.casefold() in MISSING:
                return None
            raise self.error(row, f"{text!r} is not a number. Correct it.")
        if len(set(found.values())) == 1:
            value = next(iter(found.values()))
        else:
            value = found[self._decimal_mark(row)]
        return value / 100 if self.unit == "%" and not text.endswith("%") else value

    def numbers(self, missing: float | None = None) -> list[float]:
        """All the numbers. An empty cell is `missing`, and without that an error."""
        whole = "".join(self.cells)
        separator = self.table.separator
        unsure = separator in (";", WORKBOOK) and any(
            cell[-4:-3] == "." and (separator == ";" or cell[-1] == "0") for cell in self.cells
        )
        if not unsure and self.unit != "%" and re.fullmatch(r"[-+.\deE]*", whole):
            try:  # the common case, many times faster
                values = [float(cell) if cell else missing for cell in self.cells]
                if None not in values and math.inf not in values and -math.inf not in values:
                    return values  # type: ignore[return-value]
            except ValueError:
                pass
        known: dict[str, float] = {}
        for row, cell in enumerate(self.cells):
            if cell not in known:
                if (value := self.number(row)) is None and (value := missing) is None:
                    raise self.error(row, "the number is missing. Fill it in, or remove the row.")
                known[cell] = value
        return [known[cell] for cell in self.cells]

    def flag(self, row: int) -> bool | None:
        """A cell's yes or no, or None where it is empty."""
        word = self.cells[row].casefold()
        if word and word not in _YES | _NO:
            raise self.error(row, f"write yes or no, not {self.cells[row]!r}.")
        return word in _YES if word else None

    def error(self, row: int, message: str) -> InputError:
        opening = f"in column {self.header!r}, " if self.header else ""
        return InputError(opening + message, self.table.place(row))

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the column's unmistakable numbers use."""
        return {
            mark for cell in set(self.cells) if len(found := readings(cell)) == 1 for mark in found
        }

    def _decimal_mark(self, row: int) -> str:
        """Settle a number like 1,234 by its neighbours, or else by the file's separator."""
        text, separator = self.cells[row], self.table.separator
        # A workbook's own numbers come with a point, and never end in 0 after it. Its text may.
        is_own = separator == WORKBOOK and "." in text and not text.endswith("0")
        if "." in text and not self._marks and (is_own or separator not in (";", WORKBOOK)):
            return "."
        if not self._marks and "," in text and separator in (",", ";"):
            self._marks.add(mark := "." if separator == "," else ",")
            warn(f"{text!r} is read as {readings(text)[mark]:.12g}.", self.table.place(row))
        if len(self._marks) == 1 and not (is_own and "," in self._marks):
            return next(iter(self._marks))
        small, large = sorted(readings(text).values(), key=abs)
        raise self.error(
            row,
            f"{text!r} could be {small:g} or {large:g}. Write {text}0 or {large:g} to say which.",
        )


@dataclass(frozen=True)
class Table:
    """Rows of trimmed text, each with its line in the file. Empty rows are gone."""

    file: str
    rows: list[list[str]] = field(repr=False)
    lines: list[int] = field(repr=False)
    separator: str = WORKBOOK
    notes: tuple[str, ...] = ()  # how it was read, where that is not obvious
    header: Sequence[str] = ()  # set by `below`
    header_line: int | None = None

    def place(self, row: int | None = None) -> Place:
        """Of a row, or of the header."""
        return Place(self.file, self.header_line if row is None else self.lines[row])

    def find_header(self, is_header: Callable[[list[str]], bool]) -> int | None:
        """The first row whose cells, as plain names, pass the test."""
        rows = enumerate(self.rows[:_TITLE_ROWS])
        return next((at for at, row in rows if is_header(list(map(plain_name, row)))), None)

    def below(self, header_row: int) -> Self:
        """The rows under a header, without repeats of it. None may be wider than the header."""
        header = self.rows[header_row]
        kept = [at for at in range(header_row + 1, len(self.rows)) if self.rows[at] != header]
        if kept and len(units := self.rows[kept[0]]) <= len(header) and _are_units(units):
            del kept[0]
            header = [
                f"{name} ({unit.strip('()[]')})" if unit not in MISSING else name
                for name, unit in zip_longest(header, units, fillvalue="")
            ]
        for at in kept:
            if len(self.rows[at]) > len(header) and self.separator != WORKBOOK:
                raise InputError(
                    f"the row has more cells than the header's {len(header)}, ending in "
                    f"{self.rows[at][-1]!r}. Name every column, and put numbers that hold a "
                    "comma in quotes.",
                    self.place(at),
                )
        return replace(self.only(kept), header=header, header_line=self.lines[header_row])

    def only(self, rows: Sequence[int]) -> Self:
        return replace(
            self, rows=[self.rows[at] for at in rows], lines=[self.lines[at] for at in rows]
        )

    def column(self, position: int) -> Column:
        cells = [row[position] if position < len(row) else "" for row in self.rows]
        return Column(self.header[position] if position < len(self.header) else "", cells, self)

    def columns(self, keys: Mapping[str, str]) -> tuple[dict[str, Column], list[Column]]:
        """The known columns by key, and the others. `keys` gives the key of each plain name."""
        known: dict[str, Column] = {}
        others = []
        for position, header in enumerate(self.header):
            column = self.column(position)
            if (key := keys.get(plain_name(header))) is None:
                others += [column] if any(column.cells) else []
            elif known.setdefault(key, column) is not column:
                both = listing([known[key].header, header])
                message = f"the columns {both} both give the {key}. Rename or remove one."
                raise InputError(message, self.place())
        return known, others

    def unused(self, columns: Sequence[Column], names: Collection[str]) -> tuple[str, ...]:
        """A note on the columns that are left out. One that looks like a misspelling is refused."""
        from difflib import get_close_matches

        for column in columns:
            if get_close_matches(name := plain_name(column.header), names, 1, cutoff=0.85):
                raise InputError(
                    f"the column {column.header!r} is not known.{suggestion(name, names)} "
                    "Correct it, or give it a clearly different name to have it left out.",
                    self.place(),
                )
        headers = listing(column.header or "(no header)" for column in columns)
        return (f"Columns not used: {headers}.",) if columns else ()


def _are_units(row: list[str]) -> bool:
    """Whether the row under a header gives the columns' units."""
    # One letter alone could as well be a node's name.
    shortest = 1 if row[0] in MISSING or len(row) == 1 else 3
    return all(
        cell in MISSING
        or cell == "%"
        or re.fullmatch(r"[(\[]\D*[)\]]|[(\[]?1/\w+[)\]]?", cell)
        or (len(cell) >= shortest and is_clock_unit(cell))
        for cell in row
    )


def spellings(**names: str) -> dict[str, str]:
    """Keys by plain name, for `Table.columns`, from `key="other name, another"`."""
    return {
        plain_name(name): key
        for key, others in names.items()
        for name in (key, *others.split(","))
        if name
    }


def read_table(path: FilePath, wanted: Callable[[Table], bool] | None = None) -> Table:
    """A CSV or other text table, or a workbook's sheet. "-" is standard input.

    Of several sheets, `wanted` picks the right one, unless the path ends in "#" and its name.
    """
    file, sheet = str(path), None
    if named := re.fullmatch(r"(.+\.(?:xls[xmb]?|ods))#(.+)", file, re.IGNORECASE):
        file, sheet = (file, None) if Path(file).exists() else (named[1], named[2])
    return parse_table(read_bytes(file), "standard input" if file == "-" else file, wanted, sheet)


def parse_table(
    content: bytes | str,
    file: str = "pasted text",
    wanted: Callable[[Table], bool] | None = None,
    sheet: str | None = None,
) -> Table:
    """The same, from a file's content or pasted text."""
    grids = [grid for grid in read_grids(content, file) if grid.rows]
    if not grids:
        raise InputError("is empty. Give a table with a header row.", Place(file))
    tables = {
        grid.name or "": Table(
            f"{file}#{grid.name}" if len(grids) > 1 else file,
            grid.rows,
            grid.lines,
            grid.separator,
            grid.notes + ((f"Read from the sheet {grid.name!r}.",) if len(grids) > 1 else ()),
        )
        for grid in grids
    }
    if sheet is not None:
        if sheet not in tables:
            raise InputError(f"has no sheet {sheet!r}, only {listing(tables)}.", Place(file))
        return tables[sheet]
    names = [name for name in tables if len(tables) == 1 or not wanted or wanted(tables[name])]
    if len(names) != 1:
        names = names or list(tables)
        message = f"has the sheets {listing(names)}. Choose one, as in '{file}#{names[0]}'."
        raise InputError(message, Place(file))
    return tables[names[0]]
