"""Connection matrices: the cell in row a and column b is the link from a to b."""

from dataclasses import replace

from tieset.errors import InputError, listing
from tieset.formats.links import Connection, Item, Question, direction_note, network_model
from tieset.formats.tables import MISSING, Table, readings
from tieset.model import Model

Cells = dict[tuple[str, str], tuple[str | float, int]]  # a name or a number, and its row


def as_matrix(table: Table) -> Table | None:
    """The table with the nodes as its header and first column, if it is a matrix."""
    for at, top in enumerate(table.rows[:50]):
        rest = (
            table.only(range(at, len(table.rows))) if len(top) >= len(table.rows) - at - 1 else None
        )
        if rest and len(rest.rows) > 1 and (matrix := _labelled(rest) or _unlabelled(rest)):
            return matrix
        if sum(map(bool, top)) > 2 or any(map(readings, top[1:])):
            break  # this is no title
    return None


def unmatched_names(table: Table) -> str:
    """A sentence on the names that keep a table from being a matrix, if it is nearly one."""
    top, side = set(table.rows[0][1:]) - {""}, {row[0] for row in table.rows[1:]} - {""}
    if len(top & side) < 2:
        return ""
    lonely = (("along the top", top - side), ("down the side", side - top))
    return " ".join(f"Only {where}: {listing(sorted(names))}." for where, names in lonely if names)


def _labelled(table: Table) -> Table | None:
    top, *body = table.rows
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in body)
    names = [row[margin] for row in body]
    nodes = top[-len(names) :]
    if sorted(nodes) != sorted(names):
        spelling = {name.casefold(): name for name in names}
        nodes = [spelling.get(node.casefold(), node) for node in nodes]
    if len(names) < 2 or sorted(nodes) != sorted(set(names)) or len(nodes) < len(names):
        return None
    if set(top) == {"0", "1"}:
        return None
    return _matrix(table, nodes, [row[margin:] for row in body])


def _unlabelled(table: Table) -> Table | None:
    """With names along the top only, or with none: then the nodes are numbered from 1."""
    nodes, *body = table.rows
    if len(nodes) != len(body) or len(set(nodes) - {""}) < len(nodes):
        nodes, body = [str(number + 1) for number in range(len(table.rows))], table.rows
        note = "The matrix names no nodes, so they are numbered from 1."
        table = replace(table, notes=(*table.notes, note))
    if len(body) < 2 or any(
        len(row) != len(body) or row[at] not in ("0", "1") for at, row in enumerate(body)
    ):
        return None
    return _matrix(table, nodes, [[node, *row] for node, row in zip(nodes, body, strict=True)])


def _matrix(table: Table, nodes: list[str], rows: list[list[str]]) -> Table:
    lines = table.lines[-len(rows) :]
    return replace(table, rows=rows, lines=lines, header=["", *nodes], header_line=table.lines[0])


def read_matrix(matrix: Table, question: Question, directed: bool | None) -> Model:
    cells = _cells(matrix)
    order = {row[0]: at for at, row in enumerate(matrix.rows)}
    upward = {order[start] < order[end] for start, end in cells}
    if directed is None and len(upward) == 1:
        raise InputError(
            "the matrix is triangular, so its links could be one-way or two-way. "
            "Give --directed or --two-way.",
            matrix.place(),
        )
    plain = all(value == 1 for value, _ in cells.values())
    connections = []
    for (start, end), (value, row) in cells.items():
        mirror = cells.get((end, start), (None,))[0]
        paired = mirror == value and not directed
        if paired and order[start] > order[end]:
            continue
        if directed is False and not paired and {type(value), type(mirror)} == {float}:
            raise InputError(
                f"the link between {start!r} and {end!r} is {value:g} one way and {mirror:g} the "
                "other. Make them equal, or leave out --two-way.",
                matrix.place(row),
            )
        item: Item | None
        if isinstance(value, str):
            item = Item(value, {}, matrix.place(row))
        elif value == 1:
            item = Item(None, {}, matrix.place(row)) if plain else None
        else:
            item = Item(None, {"reliability": value}, matrix.place(row))
        connections.append(Connection(start, end, item, not paired and directed is not False))
    notes = [*matrix.notes, direction_note(connections)]
    if directed is not False:
        pairs = "" if directed else ", and a symmetric pair is one two-way link"
        notes.append(f"The matrix leads from row to column{pairs}.")
    if any(each.item is None for each in connections):
        notes.append("A 1 in the matrix is a perfect link.")
    return network_model(connections, question, matrix.file, notes, dict.fromkeys(order))


def _cells(matrix: Table) -> Cells:
    cells: Cells = {}
    for at, (start, *row) in enumerate(matrix.rows):
        if len(row) >= len(matrix.header):
            raise InputError("the row is longer than the header. Shorten it.", matrix.place(at))
        for end, text in zip(matrix.header[1:], row, strict=False):
            if text == "0" or text.casefold() in MISSING:
                continue
            numbers = readings(text).values()
            value = min(numbers) if numbers else {"true": 1.0, "false": 0.0}.get(text.lower(), text)
            if value == 0 or (start == end and value in (1, "x", "X", "\\")):
                continue
            if start == end:
                problem = "the diagonal holds 0 or 1. For nodes that fail, use a model file"
            elif isinstance(value, float) and not 0 < value <= 1:
                problem = "a cell holds 0, 1, a reliability, or a component's name such as X2"
            elif isinstance(value, str) and any(mark in value for mark in "+,;"):
                problem = "a cell names one component. For parallel links, use a link table"
            elif text.startswith("#"):
                problem = "that is a spreadsheet's error. Correct the formula"
            else:
                cells[start, end] = value, at
                continue
            message = f"the cell from {start!r} to {end!r} is {text!r}, but {problem}."
            raise InputError(message, matrix.place(at))
    values = {value for value, _ in cells.values()}
    if any(isinstance(value, float) and value < 1 for value in values):
        for value, at in cells.values():
            if isinstance(value, str):
                message = f"{value!r} is not a number, in a matrix of reliabilities. Correct it."
                raise InputError(message, matrix.place(at))
    if len(cells) > 2 and len(values) == 1 and all(isinstance(value, str) for value in values):
        message = f"every link is the one component {listing(values)}. Mark a plain link with 1."
        raise InputError(message, matrix.place())
    return cells
