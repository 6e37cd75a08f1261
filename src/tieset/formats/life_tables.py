"""Life data from sheets and data frames, and the lifetime that a model fits to a sheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tieset.errors import InputError, Place, listing, located, warn
from tieset.files import FilePath
from tieset.formats.cells import as_cell
from tieset.formats.life_layouts import (
    MARKED_TIME,
    holds_life_data,
    is_unit,
    life_columns,
    status_word,
)
from tieset.formats.tables import MISSING, Column, Table, plain_name, read_table, readings
from tieset.formats.time_units import conversion, standard_unit
from tieset.life.fitting import fit
from tieset.life.results import LifeFit
from tieset.model import FloatArray, Lifetime
from tieset.model.life_data import LifeData, RowError

_ANSWERS = dict.fromkeys(("1", "yes", "y", "true"), True) | dict.fromkeys(
    ("0", "no", "n", "false"), False
)
_ENDLESS = ("inf", "+inf", "infinity", "∞")
Rows = tuple[FloatArray, FloatArray, FloatArray, Any]  # lower, upper, count, and the table's row


def read_life_data(
    source: Any, failed_code: object = None, column: str | None = None, by: str | None = None
) -> dict[str | None, LifeData]:
    """The data by component, or under None where the sheet is not split.

    `source` is a path, a table, a data frame or a dictionary of columns.
    """
    table, columns = life_columns(_as_table(source), column, by)
    notes = list(table.notes)
    code = None if failed_code is None else as_cell(failed_code)
    lower, upper, count, rows = _rows(columns, code, notes)
    if "count" in columns:
        count = count * np.array(columns["count"].numbers())[rows]
    entry = np.array(columns["entry"].numbers(0.0))[rows] if "entry" in columns else 0 * count
    groups: dict[str | None, Any] = {None: slice(None)}
    if names := columns.get("component"):
        if "" in names.cells:
            raise names.error(names.cells.index(""), "the name is missing. Fill it in.")
        groups = {}
        for at, row in enumerate(rows.tolist()):
            groups.setdefault(names.cells[row], []).append(at)
    unit = _time_unit(columns)
    found = {}
    for name, members in groups.items():
        kept = np.arange(rows.size)[members]
        kept = kept[count[kept] != 0]
        try:
            with located(Place(table.file)):
                values = lower[kept], upper[kept], count[kept], entry[kept]
                found[name] = LifeData(*values, table.file, tuple(notes), unit)
        except RowError as error:
            raise InputError(error.message, table.place(int(rows[kept[error.row]]))) from None
    return found


def _as_table(source: Any) -> Table:
    if isinstance(source, Table):
        return source
    if not (isinstance(source, Mapping) or hasattr(source, "columns")):
        return read_table(source, holds_life_data)
    names = list(source if isinstance(source, Mapping) else source.columns)
    try:
        cells = [[as_cell(value).strip() for value in source[name]] for name in names]
        body = [
            ["" if c in ("nan", "<NA>") else c for c in row] for row in zip(*cells, strict=True)
        ]
    except (TypeError, ValueError):
        raise InputError("the columns must be lists of equal length.") from None
    return Table("the data", [list(map(str, names)), *body], list(range(len(body) + 1)))


def _time_unit(columns: Mapping[str, Column]) -> str | None:
    units = {}
    for key in ("time", "lower", "upper", "last_inspected", "entry"):
        if column := columns.get(key):
            words = filter(is_unit, plain_name(column.header).split())
            if unit := column.unit or next(words, None):
                units[standard_unit(unit)] = column
    if len(units) > 1:
        message = f"the times are in different units, {listing(units)}. Convert them to one."
        raise InputError(message, next(iter(units.values())).table.place())
    return next(iter(units), None)


def _rows(columns: Mapping[str, Column], code: str | None, notes: list[str]) -> Rows:
    codes = [columns[key] for key in ("status", "failed", "censored") if key in columns]
    times = columns.get("time") or columns.get("lower")
    if times is None:
        return _listed_times(columns)
    table, ends = times.table, columns.get("upper")
    every = np.arange(len(table.rows))
    if "lower" in columns and (
        "time" in columns or (codes and "start" in plain_name(times.header))
    ):
        raise InputError(
            f"the column {columns['lower'].header!r} could be the age at which watching began, or "
            "the start of an interval that holds the failure. Name the columns 'entry' and 'time' "
            "for the first, or 'time' and 'upper' for the second.",
            table.place(),
        )
    if code is not None and not codes:
        raise InputError("--failed-code needs a status column, and there is none.", table.place())
    if ends and not codes:
        return *_intervals(times, ends, "lower" in columns), np.ones(every.size), every
    if "status" not in columns and len(codes) == 2:
        count = np.array([each.numbers(0.0) for each in codes]).ravel()
        lower = np.tile(times.numbers(), 2)
        notes.append(f"The columns {listing(each.header for each in codes)} count units.")
        return (
            lower,
            np.where(np.arange(lower.size) < every.size, lower, np.inf),
            count,
            np.tile(every, 2),
        )
    if len(codes) > 1:
        headers = listing(each.header for each in codes)
        raise InputError(f"the columns {headers} each give the status. Keep one.", table.place())
    time, marks = _marked_times(times)
    kinds = np.array(_statuses(columns, codes[0], code, notes) if codes else [""] * every.size)
    if (clash := (marks != "") & (kinds != "") & (marks != kinds)).any():
        row = int(clash.argmax())
        raise times.error(row, f"{times.cells[row]!r} contradicts its status. Correct one of them.")
    kinds = np.where(marks != "", marks, kinds)
    return *_ends(columns, time, kinds), np.ones(every.size), every


def _listed_times(columns: Mapping[str, Column]) -> Rows:
    """Failure times in one column, and suspension times in another."""
    found = [
        (time, time if key == "failed" else np.inf, row)
        for key in ("failed", "censored")
        if key in columns
        for row, time in enumerate(columns[key].numbers(np.nan))
        if not np.isnan(time)
    ]
    lower, upper, rows = np.array(found).reshape(-1, 3).T
    return lower, upper, np.ones(rows.size), rows.astype(int)


def _intervals(starts: Column, ends: Column, open_ended: bool) -> tuple[FloatArray, FloatArray]:
    """Start and end, as Minitab has them: no start is failed before, and no end is suspended."""
    for row, (start, end) in enumerate(zip(starts.cells, ends.cells, strict=True)):
        if not end and not open_ended:
            raise ends.error(
                row, "an empty cell could mean failed or suspended. Add a status column."
            )
        if start.casefold() in MISSING and end.casefold() in MISSING:
            raise starts.error(row, "the row has neither a start nor an end. Give one.")
    return np.array(starts.numbers(0.0)), _end_numbers(ends, np.inf)


def _end_numbers(ends: Column, missing: float) -> FloatArray:
    cells = ["" if cell.casefold() in _ENDLESS else cell for cell in ends.cells]
    return np.array(replace(ends, cells=cells).numbers(missing))


def _marked_times(times: Column) -> tuple[FloatArray, Any]:
    """The times, and the status that a mark gives: 145+ and >145 are S, and <145 is L."""
    marks, cells = [""] * len(times.cells), list(times.cells)
    for row, cell in enumerate(cells):
        if cell.endswith("+") or cell.startswith(("<", ">")):
            parts = MARKED_TIME.fullmatch(cell)
            if parts and not (parts["before"] and parts["after"]):
                marks[row], cells[row] = "L" if parts["before"] == "<" else "S", parts["number"]
    return np.array(replace(times, cells=cells).numbers()), np.array(marks)


def _statuses(
    columns: Mapping[str, Column], codes: Column, code: str | None, notes: list[str]
) -> list[str]:
    def plain(text: str) -> str:
        return as_cell(readings(text).get(".", text)).casefold()

    distinct = list(dict.fromkeys(codes.cells))
    if code is not None and len(distinct) > 1 and plain(code) not in map(plain, distinct):
        message = (
            f"--failed-code is {code!r}, but the column {codes.header!r} holds {listing(distinct)}."
        )
        raise InputError(message, codes.table.place())
    # Under "failures" or "number failed", a 0 may be a count rather than a suspension.
    name = plain_name(codes.header)
    asks = codes is not columns.get("status") and not (name.endswith("s") or "number" in name)
    meanings = {}
    for cell in filter(None, distinct):
        word = status_word(cell)
        if code is not None and cell.casefold() not in MISSING:
            word = "F" if plain(cell) == plain(code) else word or "S"
        elif word is None and plain(cell) in _ANSWERS and asks:
            word = "F" if _ANSWERS[plain(cell)] == (codes is columns.get("failed")) else "S"
        if word is None:
            raise codes.error(
                codes.cells.index(cell),
                f"{cell!r} could mean failed or suspended: tools disagree. Say which code means "
                "failed with --failed-code, or write F and S.",
            )
        meanings[cell] = word
    if "" in distinct:
        if set(meanings.values()) - {"S"}:
            raise codes.error(codes.cells.index(""), "the status is missing. Write F or S.")
        notes.append("Rows without a status are read as failures.")
    for word, meaning in (("F", "failed"), ("S", "suspended")):
        if coded := [cell for cell in meanings if meanings[cell] == word != status_word(cell)]:
            notes.append(f"In the column {codes.header!r}, {listing(coded)} is read as {meaning}.")
    return [meanings.get(cell, "") for cell in codes.cells]


def _ends(
    columns: Mapping[str, Column], time: FloatArray, kinds: Any
) -> tuple[FloatArray, FloatArray]:
    """The earliest and the latest time at which each unit's life may have ended."""
    lower, upper = np.where(kinds == "L", 0.0, time), np.where(kinds == "S", np.inf, time)
    between = kinds == "I"
    if checked := columns.get("last_inspected"):
        last = np.array(checked.numbers(np.nan))
        known = ~np.isnan(last) & (kinds != "S")
        lower, between = np.where(known, last, lower), between & ~known
    if ends := columns.get("upper"):
        end = _end_numbers(ends, np.nan)
        if (stray := ~between & ~np.isnan(end) & (end != time)).any():
            raise ends.error(
                int(stray.argmax()), "an upper time needs the status I. Correct the row."
            )
        upper, between = np.where(between, end, upper), between & np.isnan(end)
    if between.any():
        place = next(iter(columns.values())).table.place(int(between.argmax()))
        raise InputError("the status I needs the interval's end, in a column 'upper'.", place)
    return lower, upper


def fitted_lifetime(
    path: FilePath,
    distribution: str | None = None,
    units: int | None = None,
    end_time: float | None = None,
    failed_code: object = None,
    component: str | None = None,
    time_unit: str | None = None,
) -> Lifetime:
    """The life for `life: {fit: path}`, in the model's `time_unit` if the sheet names another."""
    groups = read_life_data(path, failed_code)
    if component not in groups:
        names = [name for name in groups if name is not None]
        way_out = f"Choose one of {listing(names)}" if names else "Add a 'component' column"
        message = f"has no data for {component!r}" if component else "holds several components"
        raise InputError(f"{message}. {way_out}.", Place(str(path)))
    with located(Place(str(path))):
        data = groups[component].with_unlisted(units, end_time)
        if time_unit and data.time_unit:
            if (factor := conversion(data.time_unit, time_unit)) is None:
                raise InputError(
                    f"its times are in {data.time_unit!r}, which cannot be converted to the "
                    f"model's {time_unit!r}. Use one unit in both."
                )
            data = data.rescaled(factor, time_unit)
    result = fit(data, distribution=distribution)
    assert isinstance(result, LifeFit)
    life = result.life
    if result.fitted[str(result.best)].rejected:
        warn(
            f"the data speaks against the {result.best} distribution. See `tieset fit`.", data.place
        )
    return life
