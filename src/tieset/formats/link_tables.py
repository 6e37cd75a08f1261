"""Link tables: one row for each link of a network."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tieset.errors import InputError, Place, listing, warn
from tieset.files import FilePath, replacing, write_csv
from tieset.formats.links import (
    FIELDS,
    TEXT_FIELDS,
    Connection,
    Item,
    Question,
    Terminals,
    direction_note,
    flat_network,
    network_model,
)
from tieset.formats.matrices import as_matrix, read_matrix, unmatched_names
from tieset.formats.tables import Column, Table, plain_name, read_table, spellings
from tieset.formats.time_units import conversion, standard_unit
from tieset.model import Model

_COLUMNS = FIELDS | spellings(
    start="from, from node, begin, begin node, start node, source, source node, node 1, node1, "
    "node a, origin",
    end="to, to node, end node, target, target node, sink, node 2, node2, node b, destination",
    component="via, component name, component id",
    directed="one way",
    perfect="",
)
# Left out, these would change the answer unseen.
_UNCLEAR = re.compile(
    r"\b(p|q|r|prob\w*|reliab\w*|(un)?availab\w*|fail\w*|mt[bt][fr]|rate|fit|direction|bidirectional"
    r"|two way)\b"
)
_POWER_OF_TIME = {
    "mttf": 1,
    "mttr": 1,
    "failure_rate": -1,
    "repair_rate": -1,
    "idle_failure_rate": -1,
}


def read_link_table(
    path: FilePath,
    *,
    source: object = None,
    sink: object = None,
    terminals: Terminals = None,
    reliability: float | None = None,
    directed: bool | None = None,
) -> Model:
    """A network from a link table or a connection matrix."""
    table = read_table(path, lambda sheet: _header(sheet) is not None or bool(as_matrix(sheet)))
    return link_table_model(table, Question(source, sink, terminals, reliability), directed)


def link_table_model(table: Table, question: Question, directed: bool | None) -> Model:
    header = _header(table)
    # A matrix may have nodes named "source" and "sink", or "start" and "end".
    matrix = as_matrix(table)
    if matrix and (header is None or table.rows[-1][0] in table.rows[header]):
        return read_matrix(matrix, question, directed)
    if header is None:
        raise InputError(
            "is neither a link table nor a connection matrix. A link table has a header with "
            "'from' and 'to'; a matrix has the same nodes along its top and down its side. "
            + (unmatched_names(table) or f"The first row holds {listing(table.rows[0])}."),
            table.place(0),
        )
    table = table.below(header)
    columns, others = table.columns(_COLUMNS)
    for column in others:
        if _UNCLEAR.search(plain_name(column.header)):
            raise InputError(
                f"the meaning of the column {column.header!r} is not clear. Name it reliability, "
                "failure_probability, failure_rate, mttf, repair_rate, mttr or directed, or "
                "remove it.",
                table.place(),
            )
    notes = [*table.notes, *table.unused(others, _COLUMNS)]
    time_unit, factors = _time_factors(columns)
    if set(factors.values()) - {1}:
        notes.append(f"Times and rates are converted to the unit {time_unit!r}.")
    connections = [_connection(columns, row, factors, directed) for row in range(len(table.rows))]
    if "directed" not in columns and not directed:
        connections = _settle_mirrors(table, connections, directed, notes)
    notes.insert(0, direction_note(connections))
    return network_model(connections, question, table.file, notes, time_unit=time_unit)


def _header(table: Table) -> int | None:
    return table.find_header(lambda names: {"start", "end"} <= set(map(_COLUMNS.get, names)))


def _time_factors(columns: Mapping[str, Column]) -> tuple[str | None, dict[str, float]]:
    """The first unit of time in the headers, and what brings each column to it."""
    common, factors = None, {}
    for key, column in columns.items():
        if key in _POWER_OF_TIME and column.unit:
            unit = re.sub(r"^(failures|repairs|1)?\s*(/|per )\s*|\^?-1$|⁻¹$", "", column.unit)
            common = common or standard_unit(unit)
            factor = conversion(unit, common)
            if factor is None or not unit.isalpha() or unit.lower() in ("fit", "fits", "fpmh"):
                raise InputError(
                    f"the unit of the column {column.header!r} cannot be converted. Give all "
                    "times and rates in plain units, such as (hours) and (per year).",
                    column.table.place(),
                )
            factors[key] = factor ** _POWER_OF_TIME[key]
    return common, factors


def _connection(
    columns: Mapping[str, Column], row: int, factors: Mapping[str, float], directed: bool | None
) -> Connection:
    start, end = columns["start"], columns["end"]
    for column in (start, end):
        if not column.cells[row]:
            raise column.error(row, "the node is missing. Fill it in, or remove the row.")
    fields: dict[str, Any] = {}
    for key, column in columns.items():
        if key in TEXT_FIELDS and column.cells[row]:
            fields[key] = column.cells[row]
        elif key in FIELDS.values() and (number := column.number(row)) is not None:
            fields[key] = number * factors.get(key, 1)
    name = columns["component"].cells[row] if "component" in columns else None
    item: Item | None = Item(name, fields, start.table.place(row))
    if "perfect" in columns and columns["perfect"].flag(row):
        if name or fields.keys() - {"label"}:
            raise columns["perfect"].error(row, "a perfect link has no component and no values.")
        item = None
    one_way = columns["directed"].flag(row) if "directed" in columns else None
    one_way = bool(directed) if one_way is None else one_way
    return Connection(start.cells[row], end.cells[row], item, one_way)


def _settle_mirrors(
    table: Table, connections: list[Connection], directed: bool | None, notes: list[str]
) -> list[Connection]:
    """Deal with pairs of nodes that are listed in both directions, where links are two-way."""
    pairs = {each[:2] for each in connections if each.start != each.end}
    mirrored = [at for at, each in enumerate(connections) if (each.end, each.start) in pairs]
    if not mirrored:
        return connections
    start, end, *_ = connections[mirrored[0]]
    both = f"{start!r} and {end!r} are linked in both directions"
    if directed is None:
        raise InputError(
            f"{both}, so the rows could be one-way or two-way links. Give --directed or --two-way.",
            table.place(mirrored[0]),
        )

    def content(each: Connection) -> str:
        return repr(each.item[:2]) if isinstance(each.item, Item) else ""

    forward = Counter((each.start, each.end, content(each)) for each in connections)
    if forward == Counter((each.end, each.start, content(each)) for each in connections):
        notes.append("Every link is listed in both directions, and each such pair counts once.")
        return [each for each in connections if each.start <= each.end]
    if any(isinstance(item := connections[at].item, Item) and not item.name for at in mirrored):
        warn(
            f"{both}, and each row counts as a link of its own. If they are one link, remove a "
            "row or give both the same component.",
            table.place(mirrored[0]),
        )
    return connections


def write_link_table(model: Model, path: FilePath) -> None:
    """Write a network of components as CSV, or as a workbook if the name ends in .xlsx."""
    network, components = flat_network(model, "a link table")
    if network.nodes:
        raise InputError("a link table cannot hold nodes that fail. Save it as GraphML or YAML.")
    keys = list(dict.fromkeys(key for fields in components.values() for key in fields))
    flags = ["directed", *(["perfect"] if any(link.via is None for link in network.links) else [])]
    unit = model.time_unit if (model.time_unit or "").isalpha() else None
    header = ["from", "to", "component", *flags] + [
        f"{key} ({'per ' * (_POWER_OF_TIME[key] < 0)}{unit})"
        if unit and key in _POWER_OF_TIME
        else key
        for key in keys
    ]
    rows = []
    for link in network.links:
        name = model.name_of(link.via) if link.via else None
        answers = ["yes" if holds else "no" for holds in (link.directed, link.via is None)]
        values = map(components.get(name or "", {}).get, keys)
        rows.append([link.start, link.end, name, *answers[: len(flags)], *values])
    (_write_workbook if Path(path).suffix.lower() == ".xlsx" else write_csv)(path, header, rows)
    if network.terminals == "all":
        needed = "--all-terminals"
    elif network.source is not None and len(network.terminals) == 1:
        needed = f"--sink {network.terminals[0]}"
    else:
        needed = f"--terminals {','.join(network.terminals)}"
    if network.source is not None:
        needed = f"--source {network.source} {needed}"
    if model.mission_time is not None:
        needed += f" --time {model.mission_time:.12g}"
    warn(f"a link table holds only the links. Read it with {needed}.", Place(str(path)))


def _write_workbook(path: FilePath, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    from xlsxwriter import Workbook

    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with replacing(path) as stream, Workbook(stream, options) as book:
        sheet = book.add_worksheet("Links")
        for line, row in enumerate([header, *rows]):
            for position, value in enumerate(row):
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(line, position, value)
