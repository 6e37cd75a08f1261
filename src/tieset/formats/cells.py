"""The cells of a CSV file, a workbook or pasted text, whichever way it was saved."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from tieset.errors import InputError, Place, warn
from tieset.files import MAX_FILE_BYTES
from tieset.formats.code_pages import code_page

MAX_CELLS = 50_000_000
WORKBOOK = "workbook"  # stands for the separator of cells that never were text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_COMMENT = re.compile(r"#(#| +[^\s,;|]|\s*$)")
_RULE = re.compile(r":?[-=]{3,}:?")
_GUARDED = re.compile(r"'(\s*[=+\-@].*)|=\"(.*)\"", re.DOTALL)
_ONE_NUMBER = re.compile(r"[-+]?(\d{1,3}([ .]\d{3})+|\d+)(,\d+)?([eE][-+]?\d+)? ?\+?")
_FAULTY_CELL = re.compile(  # an error, or a formula without its value
    rb'<c r="(\w+)"(?:[^>]* t="e"|(?![^>]*t="str")[^>]*><f>[^<]*</f><(?:/c|v ?/|v></v)>)'
)


class Grid(NamedTuple):
    """Trimmed cells, without empty rows and without empty cells at the ends of rows."""

    name: str | None  # of the sheet in a workbook
    rows: list[list[str]]
    lines: list[int]
    separator: str
    notes: tuple[str, ...] = ()


def read_grids(content: bytes | str, file: str) -> list[Grid]:
    """One grid for text, and one for each visible sheet of a workbook."""
    notes: tuple[str, ...] = ()
    if isinstance(content, bytes):
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _workbook_grids(content, Place(file))
        content, notes = _decode(content, Place(file))
    text = _tidy(content).replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    return [_grid(None, _split(text, separator, file), separator, notes)]


def _tidy(text: str) -> str:
    """So that names that look the same are the same."""
    return (
        text
        if text.isascii() and "\x1a" not in text
        else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    )


def _decode(content: bytes, place: Place) -> tuple[str, tuple[str, ...]]:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and (start := content[:400].rstrip(b"\0")).count(0) > len(start) / 8:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        lenient = content.decode(encoding, errors="replace")
        faults = lenient.count("\N{REPLACEMENT CHARACTER}")
        if encoding != "utf-8" or 2 * faults <= sum(not each.isascii() for each in lenient):
            line = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
            message = (
                f"is {encoding.upper()} text with a damaged character, or in another encoding. "
                "Retype the line, or save the file as UTF-8 or xlsx."
            )
            raise InputError(message, Place(place.file, line)) from None
        encoding = code_page(content)
        text = content.decode(encoding, errors="replace")
        notes = (
            f"The text is not UTF-8 and was read as {encoding}. If names look wrong, save it as "
            "UTF-8 or xlsx.",
        )
    text = text.rstrip("\0")
    if re.search(r"[\x00-\x08]", text):
        raise InputError("is neither text nor a workbook. Save it as CSV or xlsx.", place)
    return text, notes


def _separator(text: str) -> str:
    """The mark that splits most lines. It is "" for one column, and " " for aligned text."""
    filled = (line for line in text[:200_000].split("\n") if line.strip())
    lines = list(islice((line for line in filled if not _COMMENT.match(line)), 500))
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    titles = [line for line in lines if not _ONE_NUMBER.fullmatch(line.strip())]
    if titles and titles == lines[: len(titles)] != lines and not re.search("[,;\t|]", titles[-1]):
        return ""  # so commas under this header are decimal commas
    split = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    best = max(split, key=split.__getitem__)
    spaced = sum(len(line.split()) > 1 for line in lines)
    return " " if spaced > len(lines) / 2 > split[best] else best


def _split(text: str, separator: str, file: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for line, words in enumerate(text.split("\n"), 1):
            aligned = re.split(r"\s{2,}", words.strip())
            is_header = len(aligned) > 1 and not re.search(r"\d", words)
            yield (
                line,
                [words] if _COMMENT.match(words) else aligned if is_header else words.split(),
            )
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator or "\t", skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An unclosed quote would swallow the rows below it without a word.
            if reader.line_num > line and _swallowed(cells, separator):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        message = 'a quotation mark (") is not closed, or a cell is too long. Correct the line.'
        raise InputError(message, Place(file, line)) from None


def _swallowed(cells: list[str], separator: str) -> bool:
    """Whether a cell that runs over several lines holds what look like further rows."""
    marks = max(len(cells) - 1, 1)
    return any(
        line.count(separator) >= marks if separator else _ONE_NUMBER.fullmatch(line)
        for cell in cells
        for line in cell.split("\n")[1:]
    )


def _grid(
    name: str | None, found: Iterable[tuple[int, list[str]]], separator: str, notes: tuple[str, ...]
) -> Grid:
    rows: list[list[str]] = []
    lines, skipped = [], []
    for line, cells in found:
        row = [cell.strip() for cell in cells]
        while row and not row[-1]:
            row.pop()
        if not row:
            continue
        if _COMMENT.match(row[0]) and (row[0] != "#" or len(row) == 1):
            if rows and len(row) > 1:
                skipped.append(line)
        elif not all(_RULE.fullmatch(cell) for cell in row if cell):
            rows.append([_unguarded(cell) if cell[:1] in "'=" else cell for cell in row])
            lines.append(line)
    if skipped:
        notes += (f"Rows that begin with # are left out, first at line {skipped[0]}.",)
    return Grid(name, rows, lines, separator, notes)


def _unguarded(cell: str) -> str:
    """Text without the marks that keep a spreadsheet from taking it for a formula or number."""
    guarded = _GUARDED.fullmatch(cell)
    return (guarded[1] or guarded[2]) if guarded else cell


def _workbook_grids(content: bytes, place: Place) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_archive(content, place)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except (InputError, KeyboardInterrupt, MemoryError, Warning):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        message = f"is not a workbook that can be read ({error}). Save it again, or as CSV."
        raise InputError(message, place) from None
    return [
        _grid(name, enumerate((list(map(as_cell, row)) for row in rows), 1), WORKBOOK, ())
        for name, rows in sheets.items()
    ]


def as_cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else _tidy(str(value))


def _check_archive(content: bytes, place: Place) -> None:
    """Sheets are unpacked into full rectangles, and their faulty cells into empty ones."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_FILE_BYTES:
            limit = 2 * MAX_FILE_BYTES // 2**20
            raise InputError(f"unpacks to more than {limit} MB. Save the sheet as CSV.", place)
        for name in archive.namelist():
            if "worksheets/" not in name or not name.endswith(".xml"):
                continue
            sheet = archive.read(name)
            width = height = 0
            for cell in re.finditer(rb'c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>', sheet):
                column = sum((code - 64) * 26**power for power, code in enumerate(cell[1][::-1]))
                width, height = max(width, column), max(height, int(cell[2]))
            if width * height > MAX_CELLS:
                message = f"has a sheet that spans over {MAX_CELLS:,} cells. Delete the stray ones."
                raise InputError(message, place)
            if cell_name := _FAULTY_CELL.search(sheet):
                where = cell_name[1].decode()
                warn(
                    f"cell {where} holds an error or an uncalculated formula: it reads as empty.",
                    place,
                )
