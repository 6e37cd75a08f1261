"""Networks as tables of links, and Markov chains as tables of states and transitions."""

from dataclasses import replace

from tieset.errors import InputError
from tieset.model import Lifetime, Link, Markov, Model, Network, Part, Transition, walk
from tieset.views.wording import lifetime_text
from tieset.web import edits, fields
from tieset.web.fields import Column, FieldError, Row, Tables, in_row, shown

_PERFECT, _EVERY_NODE = "-", "all"
END_COLUMNS = (
    Column("source", "Source node", "none"),
    Column("terminals", "Sink node, several, or all"),
)
STATE_COLUMNS = (
    Column("name", "State", wide=True),
    Column("down", "Down", is_check=True),
    Column("initial", "Initial probability"),
)


def link_columns(model: Model, network: Network) -> list[Column]:
    return [
        Column("start", "Begin node", suggestions=network.node_names),
        Column("end", "End node", suggestions=network.node_names),
        Column("via", "Component", "new or existing", suggestions=list(model.defined)),
        Column("directed", "One-way", is_check=True),
    ]


def read_network(model: Model, network: Network) -> Tables:
    terminals = _EVERY_NODE if network.terminals == "all" else ", ".join(network.terminals)
    links = [
        {
            "start": link.start,
            "end": link.end,
            "via": model.name_of(link.via) if link.via else _PERFECT,
            "directed": "yes" if link.directed else "",
            "id": str(number),
        }
        for number, link in enumerate(network.links)
    ]
    return {"links": links, "ends": [{"source": network.source or "", "terminals": terminals}]}


def write_network(model: Model, old: Network, tables: Tables) -> Model:
    known = model.defined | {model.name_of(part): part for part in old.parts}
    before = {str(number): link.via for number, link in enumerate(old.links)}
    links = []
    for number, row in fields.filled(tables["links"]):
        with in_row("links", number):
            start = fields.text(row, "start", "Name the node where the link begins.")
            end = fields.text(row, "end", "Name the node where it ends.")
            name = fields.text(row, "via", f"Name its component, or write {_PERFECT} for none.")
            if name != _PERFECT and name not in known:
                known[name] = edits.component_like(name, before.get(row.get("id", "")) or old)
            via: Part | None = known.get(name)
            if via and old in walk(via):
                raise FieldError(f"{via} holds this network, so it cannot be a link of it.", "via")
            links.append(Link(start, end, via, _is_ticked(row, "directed")))
    (ends,) = tables["ends"]
    with in_row("ends", 0, "terminals"):
        sink = fields.text(ends, "terminals", "Name the node that must be reached.")
        source = fields.text(ends, "source") or None
        nodes = {node for link in links for node in link[:2]}
        if links and source is not None and source not in nodes:
            raise FieldError(f"No link begins or ends at {source!r} yet.", "source")
        terminals = (sink,) if sink in nodes else tuple(fields.names(ends, "terminals"))
        new = replace(
            old,
            links=tuple(links),
            source=source,
            terminals="all" if sink == _EVERY_NODE else terminals,
            origin=None,
        )
    return edits.swapped(model, {old: new})


def _is_ticked(row: Row, key: str) -> bool:
    """Also for what was pasted from a spreadsheet."""
    word = fields.text(row, key).lower()
    if word not in ("yes", "true", "1", "x", "no", "false", "0", ""):
        raise FieldError(f"{word!r} is neither yes nor no.", key)
    return word in ("yes", "true", "1", "x")


def transition_columns(chain: Markov) -> list[Column]:
    return [
        Column("start", "From state", suggestions=chain.states),
        Column("end", "To state", suggestions=chain.states),
        Column("rate", "Rate"),
    ]


def read_chain(chain: Markov) -> Tables:
    states = [
        {
            "id": state,
            "name": state,
            "down": "yes" if state in chain.down else "",
            "initial": shown(chain.initial_chances.get(state)),
        }
        for state in chain.states
    ]
    moves = [
        {"id": str(number), "start": start, "end": end, "rate": _rate_text(rate)}
        for number, (start, end, rate) in enumerate(chain.transitions)
    ]
    return {"states": states, "transitions": moves}


def _rate_text(rate: float | Lifetime) -> str:
    return lifetime_text(rate) if isinstance(rate, Lifetime) else shown(rate)


def write_chain(model: Model, old: Markov, tables: Tables) -> Model:
    states = fields.filled(tables["states"])
    names = [fields.text(row, "name") for _, row in states]
    renamed = {row["id"]: row["name"].strip() for _, row in states if row.get("id")}
    renamed = {was: name for was, name in renamed.items() if was not in names}
    moves = _transitions(old, tables["transitions"], renamed)
    reached = {state for move in moves for state in move[:2]}
    down, initial, listed = [], {}, set()
    for number, row in states:
        with in_row("states", number):
            name = fields.text(row, "name", "Give the state a name.")
            if name in listed:
                raise FieldError(f"There is a state {name!r} already.", "name")
            if name not in reached:
                raise FieldError(f"Add a transition to or from {name!r}, or remove it.", "name")
            listed.add(name)
            down += [name] if _is_ticked(row, "down") else []
            if chance := fields.optional_number(row, "initial"):
                initial[name] = chance
    for state in reached & set(old.states) - listed:
        raise InputError(f"transitions still use the state {state!r}. Remove them too.")
    groups = {
        group: tuple(renamed.get(state, state) for state in members)
        for group, members in old.groups.items()
    }
    start = next(iter(initial)) if list(initial.values()) == [1.0] else initial
    new = replace(old, transitions=moves, initial=start, down=tuple(down), groups=groups)
    return edits.swapped(model, {old: replace(new, origin=None)})


def _transitions(old: Markov, rows: list[Row], renamed: dict[str, str]) -> tuple[Transition, ...]:
    before = {str(number): move.rate for number, move in enumerate(old.transitions)}
    moves = []
    for number, row in fields.filled(rows):
        with in_row("transitions", number):
            start = fields.text(row, "start", "Name the state that it leaves.")
            end = fields.text(row, "end", "Name the state that it enters.")
            rate = before.get(row.get("id", ""))
            if rate is None or _rate_text(rate) != row["rate"]:  # else it may be more than a number
                rate = fields.number(row, "rate", "Give its rate.")
            moves.append(Transition(renamed.get(start, start), renamed.get(end, end), rate))
    return tuple(moves)
