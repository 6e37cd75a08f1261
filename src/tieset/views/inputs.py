"""A model's inputs as tables, so that a reviewer can check every number."""

from collections.abc import Iterator

from tieset.document import Block, Cell, Heading, Paragraph, Table, cell_text
from tieset.model import (
    Capacity,
    Component,
    Dependent,
    Lifetime,
    Markov,
    Model,
    Network,
    Part,
    Sets,
    System,
    Uncertain,
)
from tieset.model.expressions import DISTRIBUTIONS, Parameter, expressions_in
from tieset.views.wording import failure_text, kind_text, lifetime_text, number, repair_text

_DIGITS = 10
_FURTHER = ("initial_failure_probability", "idle_failure_rate", "cost")


def inputs(model: Model) -> Iterator[Block]:
    if units := list(_units(model)):
        yield Heading("Components", 3)
        columns = ["Name", "Label", "Failure", "Repair", "Remarks"]
        yield Table(columns, [_component_row(unit) for unit in units])
    systems = [part for part in reversed(model.parts) if isinstance(part, System)]
    if systems:
        yield Heading("Systems", 3)
        rows = [[model.name_of(s), s.label, kind_text(s), _contents(model, s)] for s in systems]
        yield Table(["Name", "Label", "Kind", "Parts"], rows)
    for system in systems:
        if isinstance(system, Network | Markov):
            is_chain = isinstance(system, Markov)
            yield Heading(f"{'Transitions' if is_chain else 'Links'} of {model.name_of(system)}", 3)
            yield _transitions(system) if isinstance(system, Markov) else _links(model, system)
    if model.common_cause:
        yield Heading("Common causes", 3)
        groups: list[list[Cell]] = [
            [group.name, ", ".join(group.members), kind, ", ".join(map(cell_text, factors))]
            for group in model.common_cause
            for kind in ("beta", "alpha", "mgl")
            if (given := getattr(group, kind)) is not None
            for factors in [[given] if kind == "beta" else given]
        ]
        yield Table(["Group", "Members", "Model", "Factors"], groups)


def fits(model: Model) -> Iterator[Block]:
    """The evidence behind the lives that were fitted."""
    rows: list[list[Cell]] = [
        [unit.name, lifetime_text(life, 6), fit.data.failures, fit.data.suspensions, fit.source]
        for unit in _units(model)
        for life in (unit.life, unit.repair)
        if life and (fit := life.fit)
    ]
    if rows:
        yield Table(["Component", "Distribution", "Failures", "Suspensions", "Data"], rows)
        yield Paragraph("Fitted by maximum likelihood, and used at these best estimates.", "note")


def _units(model: Model) -> Iterator[Component]:
    for unit in model.components.values():
        yield unit
        yield from unit.modes.values()


def _component_row(unit: Component) -> list[Cell]:
    given = unit.given()
    remarks = [
        f"{key.replace('_', ' ')} {number(given[key], _DIGITS)}" for key in _FURTHER if key in given
    ]
    if unit.test and unit.test.first is not None:
        remarks.append(f"first test at {number(unit.test.first, _DIGITS)}")
    for value in expressions_in(
        [*given.values(), *(vars(unit.life).values() if unit.life else ())]
    ):
        if isinstance(value, Parameter):
            remarks.append(f"parameter {value.name}")
        elif isinstance(value, Uncertain):
            pairs = zip(DISTRIBUTIONS[value.distribution][0], value.arguments, strict=False)
            spread = ", ".join(f"{key.replace('_', ' ')} {number(each, 6)}" for key, each in pairs)
            remarks.append(f"uncertain: {value.distribution} ({spread})")
    if unit.origin:
        remarks.append(f"library entry {unit.origin.entry}, revision {unit.origin.revision}")
    texts = failure_text(unit, _DIGITS), repair_text(unit, _DIGITS), "; ".join(remarks)
    return [unit.name, unit.label, *texts]


def _contents(model: Model, system: System) -> str:
    def names(parts: tuple[Part, ...]) -> str:
        return ", ".join(map(model.name_of, parts))

    match system:
        case Sets():
            return ", ".join(f"{{{names(members)}}}" for members in system.sets)
        case Capacity():
            pairs = zip(system.inputs, system.capacities, strict=True)
            return ", ".join(f"{model.name_of(p)}: {number(size, _DIGITS)}" for p, size in pairs)
        case Markov():
            starts = (f"{s} ({number(p, _DIGITS)})" for s, p in system.initial_chances.items())
            return f"starts in {', '.join(starts)}; down in {', '.join(system.down) or 'no state'}"
        case Network():
            ends = "all nodes" if system.terminals == "all" else ", ".join(system.terminals)
            aim = f"from {system.source} to {ends}" if system.source else f"joins {ends}"
            nodes = (f"node {node}: {model.name_of(p)}" for node, p in system.nodes.items())
            return "; ".join([aim, *nodes])
        case Dependent():
            order = f"; repaired first: {', '.join(system.priority)}" * bool(system.priority)
            weather = vars(system.environment).items() if system.environment else ()
            storms = "".join(f"; {key.replace('_', ' ')} {value}" for key, value in weather)
            return names(system.parts) + order + storms
    return names(system.parts)


def _links(model: Model, network: Network) -> Table:
    rows = [
        [start, end, model.name_of(via) if via else "perfect", "one-way" if directed else "two-way"]
        for start, end, via, directed in network.links
    ]
    return Table(["From", "To", "Via", "Direction"], rows)


def _transitions(chain: Markov) -> Table:
    rows: list[list[Cell]] = [
        [start, end, lifetime_text(rate, _DIGITS) if isinstance(rate, Lifetime) else float(rate)]
        for start, end, rate in chain.transitions
    ]
    return Table(["From", "To", "Rate"], rows)
