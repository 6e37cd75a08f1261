"""Names for what a file must name and a model need not: shared systems and shared values."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass

from tieset.formats.model_fields import can_name_a_parameter
from tieset.model import CommonCause, Component, Expression, Parameter, Part
from tieset.model.expressions import MissionTime, expressions_in

_DEEPEST_FORMULA = 40  # a deeper one is cut into parameters, to stay within the limits on nesting


class Namer:
    """Hands out each name once, and numbers it from then on."""

    def __init__(self, separator: str = " ") -> None:
        self._separator = separator
        self._uses: dict[str, int] = {}

    def __call__(self, name: str) -> str:
        free = name
        while free in self._uses:
            self._uses[name] += 1
            free = f"{name}{self._separator}{self._uses[name]}"
        self._uses[free] = 1
        return free


def named_values(
    records: Iterable[Part | CommonCause],
) -> dict[int, tuple[str, Expression]]:
    """By `id`: the parameters, and the other expressions that are used in several places."""
    values = [value for record in records for value in _expressions_of(record)]
    expressions = expressions_in(values)
    uses = Counter(map(id, [*values, *(inner for each in expressions for inner in each.arguments)]))
    unique = Namer()
    named: dict[int, tuple[str, Expression]] = {}
    depth: dict[int, int] = {}
    for each in expressions:
        deep = 1 + max((depth.get(id(inner), 0) for inner in each.arguments), default=0)
        is_shared = uses[id(each)] > 1 and not isinstance(each, MissionTime)
        if isinstance(each, Parameter) or is_shared or deep > _DEEPEST_FORMULA:
            name = str(getattr(each, "name", "shared"))
            named[id(each)] = unique(name if can_name_a_parameter(name) else f"p_{name}"), each
        else:
            depth[id(each)] = deep
    return named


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
