"""The numbers inside parts: where they are, and the same parts with other values."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import partial
from typing import Any, TypeVar

from tieset.model import Expression, Lifetime, Model, Part, Transition, walk
from tieset.model.expressions import evaluate, expressions_in, uses_time

Path = tuple[str, ...]  # the keys that lead to a number, such as ("life", "shape")
Change = Callable[[Path, Any], Any]
Record = TypeVar("Record")

_WITHOUT_NUMBERS = {"fit", "place", "origin", "cost", "inputs", "units", "links", "sets", "nodes"}


def changed(record: Record, change: Change, build: Any = replace, path: Path = ()) -> Record:
    """A record with `change` applied to its own numbers, and to its lifetimes before theirs.

    What did not change stays the same object. Parts inside it are left alone, apart from modes.
    """
    value: Any = change(path, record) if isinstance(record, Lifetime) else record
    if isinstance(value, float | int) and not isinstance(value, bool):
        value = change(path, value)
    elif isinstance(value, Transition):
        rate = changed(value.rate, change, build, (value.start, value.end, "rate"))
        value = value if rate is value.rate else value._replace(rate=rate)
    elif isinstance(value, tuple):
        items = [changed(x, change, build, (*path, str(at))) for at, x in enumerate(value, 1)]
        value = value if all(a is b for a, b in zip(items, value, strict=True)) else tuple(items)
    elif isinstance(value, Mapping):
        within = () if path == ("modes",) else path
        new = {key: changed(x, change, build, (*within, key)) for key, x in value.items()}
        value = value if all(new[key] is value[key] for key in new) else new
    elif is_dataclass(value):
        given = {f.name: getattr(value, f.name) for f in fields(value)}
        new = {
            key: other
            for key, old in given.items()
            if old is not None and key not in _WITHOUT_NUMBERS and not isinstance(old, Part | str)
            if (other := changed(old, change, build, (*path, key))) is not old
        }
        value = build(value, **new) if new else value
    return value  # type: ignore[no-any-return]


def unchecked(record: Any, **values: Any) -> Any:
    """Like `replace`, for records that are to hold arrays."""
    copy = object.__new__(type(record))
    vars(copy).update({f.name: getattr(record, f.name) for f in fields(record)}, **values)
    return copy


def numbers_in(record: object) -> list[tuple[Path, Any]]:
    """A record's own numbers and lifetimes."""
    found = []

    def note(path: Path, value: Any) -> Any:
        found.append((path, value))
        return value

    changed(record, note)
    return found


def named_numbers(model: Model) -> Iterator[tuple[str, Path, Any]]:
    """Each number and lifetime that the top depends on, with its owner's name."""
    for part in model.parts:
        yield from ((model.name_of(part), *each) for each in numbers_in(part))
    for group in model.common_cause:
        yield from ((group.name, *each) for each in numbers_in(group))


def changed_model(model: Model, change: Callable[[str, Path, Any], Any]) -> Model:
    """`change` also takes the name of the part or common-cause group that a number belongs to."""
    # Parts arrive rebuilt, but in this order.
    names = map(model.name_of, walk(model.top, *model.others))
    groups = tuple(changed(group, partial(change, group.name)) for group in model.common_cause)
    return model.changed(lambda p: changed(p, partial(change, next(names))), common_cause=groups)


def depends_on(value: object, given: Mapping[int, Any]) -> bool:
    return any(id(each) in given for each in expressions_in([value]))


def with_given(value: float, given: Mapping[int, Any]) -> Any:
    """The value with some expressions, keyed by `id`, set. A formula of the time stays one."""
    if not uses_time(value):
        return evaluate(value, given)
    copies = dict(given)
    for each in expressions_in([value]):
        if id(each) not in copies and each.arguments:
            copies[id(each)] = copy = float.__new__(type(each), each)
            arguments = tuple(copies.get(id(inner), inner) for inner in each.arguments)
            vars(copy).update(vars(each), arguments=arguments)
    result: Expression = copies.get(id(value), value)
    return result


def allowed_range(path: Path) -> tuple[float, float]:
    key = path[-1]
    if key.endswith(("reliability", "probability", "unavailability")) or path[0] == "initial":
        return 0.0, 1.0
    if key in ("mu", "location"):
        return -math.inf, math.inf
    is_positive = key in ("mttf", "mttr", "shape", "scale", "sigma", "interval")
    return 1e-300 if is_positive or key in ("installation_rate", "calm_rate") else 0.0, 1e300
