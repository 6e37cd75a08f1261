"""Finding the columns of life data, in each of the layouts that engineers and their tools use."""

import re
from dataclasses import replace

from tieset.errors import InputError, listing, suggestion, warn
from tieset.formats.tables import Column, Table, plain_name, readings, spellings
from tieset.formats.time_units import is_clock_unit

COLUMNS = spellings(
    time="times, t, age, life, lifetime, duration, ttf, time to failure, times to failure, "
    "failure time, failure times, state end time, time to f or s, event time, time in service, "
    "operating time, operating hours, running hours, survival time",
    status="state, state f or s, f or s, f/s, censor, censoring, cens, censor code, "
    "censoring indicator, category, outcome, condition",
    failed="failure, failures, event, fail, is failed, dead, died, observed, number failed",
    censored="suspended, suspension, suspensions, right censored, is censored, survived, "
    "suspension times, number censored, number suspended",
    count="counts, frequency, freq, quantity, qty, number in state, number of units",
    lower="lower bound, lower time, left, from, interval start, start, start time",
    upper="upper bound, upper time, right, to, interval end, end, end time, stop",
    last_inspected="last inspection",
    entry="entry age, entry time, age at entry, truncation, left truncation, truncated",
    component="group, subset id",
)
_WORDS = spellings(
    F="failed, failure, fail, exact, dead",
    S="suspended, suspension, susp, c, censored, right censored, right, r, rc, survived, "
    "survivor, running, working, ok, alive, unfailed, not failed",
    L="left, left censored, lc, failed before",
    I="interval, interval censored, ic",
)
_USE = frozenset({"cycles", "km", "kilometers", "kilometres", "miles", "mileage", "revolutions"})
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median)\W*", re.IGNORECASE)
MARKED_TIME = re.compile(r"(?P<before>[<>]?)\s*(?P<number>.*?)\s*(?P<after>\+?)", re.DOTALL)


def status_word(text: str) -> str | None:
    """F, S, L or I, for a letter or word that means one of them."""
    return "S" if text == "+" else _WORDS.get(plain_name(text.casefold()))


def is_unit(word: str) -> bool:
    return word in _USE or (len(word) > 1 and is_clock_unit(word))


def _is_time(cell: str) -> bool:
    return bool(readings(cell.strip("<>+ ")))


def header_row(table: Table) -> int | None:
    """The last row before the numbers that names a known column, or failing that, any column."""
    rows = table.rows[:50]
    known = [sum(plain_name(cell) in COLUMNS for cell in row) for row in rows]
    texts = [at for at, row in enumerate(rows) if not any(map(_is_time, row))]
    named = [at for at in texts if known[at]]
    if named:
        return max(named, key=lambda at: (known[at], -at))
    first = next((at for at in range(len(rows)) if at not in texts), None)
    return first - 1 if first else None


def holds_life_data(table: Table) -> bool:
    return header_row(table) is not None and any(_is_time(cell) for cell in table.rows[-1])


def life_columns(
    table: Table, column: str | None, by: str | None
) -> tuple[Table, dict[str, Column]]:
    """The rows of data, and their columns by meaning."""
    table = _without_summaries(_headed(_upright(table)))
    keys = dict(COLUMNS)
    names = list(map(plain_name, table.header))
    for key, chosen in (("time", column), ("component", by)):
        if chosen is not None:
            if plain_name(chosen) not in names:
                hint = suggestion(chosen, table.header) or f" It has {listing(table.header)}."
                raise InputError(f"the table has no column {chosen!r}.{hint}", table.place())
            keys = {name: old for name, old in keys.items() if old != key} | {
                plain_name(chosen): key
            }
    columns, others = table.columns(keys)
    if "time" not in columns and "lower" not in columns:
        _find_times(table, columns, others)
    if not columns.keys() & {"status", "failed", "censored", "lower"}:
        # With a column of codes passed over, suspensions would count as failures.
        for other in [other for other in others if _holds_codes(other)][:1]:
            others.remove(columns.setdefault("status", other))
    if by is None and (names_of := columns.get("component")):
        distinct = len(set(names_of.cells))
        if distinct == 1 or distinct == len(table.rows):  # one kind, or serial numbers
            others.append(columns.pop("component"))
    notes = table.unused(others, [name for name in COLUMNS if len(name) > 4 and not column])
    if "count" not in columns and column is None:
        for other in others:
            if all(cell.isdigit() for cell in other.cells) and len(set(other.cells)) < len(
                table.rows
            ):
                warn(
                    f"the column {other.header!r} is unused. If it counts units, name it 'count'.",
                    table.place(),
                )
    return replace(table, notes=table.notes + notes), columns


def _holds_codes(column: Column) -> bool:
    cells = {cell.casefold() for cell in column.cells} - {""}
    return any(map(status_word, cells)) or cells <= {
        "0",
        "1",
        "yes",
        "no",
        "y",
        "n",
        "true",
        "false",
    }


def _find_times(table: Table, columns: dict[str, Column], others: list[Column]) -> None:
    """Settle which column holds the times, where none is named so."""
    numeric = [other for other in others if _is_time(other.cells[0])]
    worded = [
        other
        for other in numeric
        if any(
            is_unit(word) or word in ("time", "age", "life")
            for word in plain_name(other.header).split()
        )
        or is_unit(other.unit or "")
    ]
    listed = [columns[key] for key in ("failed", "censored") if key in columns]
    if "upper" in columns:
        columns["time"] = columns.pop("upper")
    elif listed and not worded and not any(set(each.cells) <= {"0", "1"} for each in listed):
        return  # the failure times in one column, and the suspension times in another
    elif len(found := worded or numeric or others) == 1:
        others.remove(columns.setdefault("time", found[0]))
    else:
        raise InputError(
            f"it is not clear which of the columns {listing(table.header)} holds the times. Name "
            "it 'time', or give --column.",
            table.place(),
        )


def _upright(table: Table) -> Table:
    """Data that is laid out across a row, or across labelled rows, turned into columns."""
    start = next((at for at, row in enumerate(table.rows[:50]) if any(map(_is_time, row))), None)
    if start is None:
        return table
    rows = table.rows[start:]
    above = table.rows[start - 1] if start else []
    if len(rows) > 5 or (len(above) > 1 and any(plain_name(cell) in COLUMNS for cell in above[1:])):
        return table
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in rows)
    rows = [row[margin:] for row in rows]
    if len(above) > 2 and plain_name(above[0]) in COLUMNS and status_word(above[1]):
        rows.insert(0, above)
    labelled = all(plain_name(row[0]) in COLUMNS or is_unit(plain_name(row[0])) for row in rows)
    one_row = len(rows) == 1 and sum(map(_is_time, rows[0])) > 1 and sum(map(bool, above)) < 2
    if not (one_row or (labelled and len(rows[0]) > 2)):
        return table
    width = max(map(len, rows))
    turned = [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]
    turned = [row for row in turned if any(row)]
    if above and _is_time(turned[0][0]):
        turned.insert(0, above[-1:])
    notes = (*table.notes, "The data is read across the row.")
    return replace(table, rows=turned, lines=[table.lines[start]] * len(turned), notes=notes)


def _headed(table: Table) -> Table:
    at = header_row(table)
    if at is not None and not re.fullmatch(r"[-+]?\d\S*", table.rows[at][0]):
        return table.below(at)
    width = max(map(len, table.rows))
    filled = {at: each for at in range(width) if any((each := table.column(at)).cells)}
    coded = [at for at in filled if all(map(status_word, set(filled[at].cells)))]
    if len(filled) - len(coded) != 1 or len(coded) > 1:
        raise InputError(
            "the table has no header, so its columns have no clear meaning. Add a first row such "
            "as 'time,status,count', or 'time' above one column with decimal commas.",
            table.place(0),
        )
    header = ["status" if at in coded else "time" if at in filled else "" for at in range(width)]
    return replace(table, header=header)


def _without_summaries(table: Table) -> Table:
    """A closing total or mean is not a unit."""
    end = len(table.rows)
    while end and any(_SUMMARY.fullmatch(cell) for cell in table.rows[end - 1]):
        end -= 1
    if not end:
        raise InputError("the table has no rows of times. Give at least one.", table.place())
    if end == len(table.rows):
        return table
    note = f"The summary from line {table.lines[end]} on is left out."
    return replace(table.only(range(end)), notes=(*table.notes, note))
