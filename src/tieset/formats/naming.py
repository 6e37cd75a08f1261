"""Names for what a file must name and a model need not: shared systems and shared values."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from itertools import count

from tieset.model import Component, Expression, Model, Parameter, Part, walk
from tieset.model.expressions import MissionTime, expressions_in


def unique(name: str, taken: set[str], separator: str = " ") -> str:
    """The name, numbered if need be, which is then taken too."""
    numbered = (f"{name}{separator}{number}" for number in count(2))
    free = name if name not in taken else next(each for each in numbered if each not in taken)
    taken.add(free)
    return free


def named_values(model: Model) -> dict[int, tuple[str, Expression]]:
    """By `id`: the parameters, and the other expressions that are used in several places."""
    records = [*walk(model.top, *model.others), *model.common_cause]
    values = [value for record in records for value in _expressions_of(record)]
    expressions = expressions_in(values)
    uses = Counter(map(id, [*values, *(inner for each in expressions for inner in each.arguments)]))
    taken = {"mission_time"}
    return {
        id(each): (unique(getattr(each, "name", "shared"), taken), each)
        for each in expressions
        if isinstance(each, Parameter) or (uses[id(each)] > 1 and not isinstance(each, MissionTime))
    }


def _expressions_of(record: object) -> Iterator[Expression]:
    """Those in a record's own fields, without entering the parts that it uses."""
    if is_dataclass(record):
        values = [getattr(record, field.name) for field in fields(record) if field.name != "fit"]
    else:
        values = list(record.values() if isinstance(record, Mapping) else record)  # type: ignore[call-overload]
    for value in values:
        if isinstance(value, Expression):
            yield value
        elif isinstance(record, Component) and value is record.modes:
            for mode in record.modes.values():
                yield from _expressions_of(mode)
        elif isinstance(value, tuple | dict) or (
            is_dataclass(value) and not isinstance(value, Part)
        ):
            yield from _expressions_of(value)
