"""Systems as Python calls, one for each kind in the model file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

from tieset.errors import InputError
from tieset.model.component import Component
from tieset.model.dynamic import Dependent, Environment, Markov, Standby, Transition
from tieset.model.lifetimes import Lifetime
from tieset.model.network import Link, Network
from tieset.model.part import Part
from tieset.model.systems import Capacity, Gate, Sets


class Naming(TypedDict, total=False):
    name: str | None
    label: str | None


def series(*parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Works if all the parts work."""
    return Gate("series", parts, **naming)


def parallel(*parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Works if any part works."""
    return Gate("parallel", parts, **naming)


def at_least(k: int, *parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Works if `k` or more parts work."""
    return Gate("at_least", parts, k, **naming)


def capacity(sizes: Mapping[Part, float], demand: float, **naming: Unpack[Naming]) -> Capacity:
    """Works if the sizes of the working parts reach the demand."""
    return Capacity(tuple(sizes), tuple(sizes.values()), demand, **naming)


def or_(*parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Fails if any part fails."""
    return Gate("or", parts, **naming)


def and_(*parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Fails if all the parts fail."""
    return Gate("and", parts, **naming)


def vote(k: int, *parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Fails if `k` or more parts fail."""
    return Gate("vote", parts, k, **naming)


def not_(part: Part, **naming: Unpack[Naming]) -> Gate:
    """Fails if the part works."""
    return Gate("not", (part,), **naming)


def xor(*parts: Part, **naming: Unpack[Naming]) -> Gate:
    """Fails if an odd number of the parts fail."""
    return Gate("xor", parts, **naming)


def cut_sets(*sets: Iterable[Part], **naming: Unpack[Naming]) -> Sets:
    """Fails if all the parts of some set fail."""
    return Sets("cut_sets", tuple(map(tuple, sets)), **naming)


def tie_sets(*sets: Iterable[Part], **naming: Unpack[Naming]) -> Sets:
    """Works if all the parts of some set work."""
    return Sets("tie_sets", tuple(map(tuple, sets)), **naming)


def link(start: object, end: object, via: Part | None = None, *, directed: bool = False) -> Link:
    """A link of a network; without `via`, a perfect one."""
    return Link(str(start), str(end), via, directed)


def network(
    links: Iterable[Sequence[Any]],
    source: object = None,
    sink: object = None,
    *,
    terminals: Iterable[object] | None = None,
    directed: bool = False,
    nodes: Mapping[Any, Part] | None = None,
    **naming: Unpack[Naming],
) -> Network:
    """Works if the source reaches the sink, or if the `terminals` (or "all") stay connected.

    A link is `(start, end, part)`, `(start, end)` if it is perfect, or made by `link`.
    """
    if (sink is None) == (terminals is None) or (source is None and terminals is None):
        raise InputError("a network needs either a source and a sink, or terminals.")
    if isinstance(terminals, str) and terminals != "all":
        raise InputError(f'terminals must be a list of nodes or "all", not {terminals!r}.')
    made = [each if isinstance(each, Link) else link(*each) for each in links]
    ends = [sink] if terminals is None else terminals
    return Network(
        tuple(each._replace(directed=True) if directed else each for each in made),
        source=None if source is None else str(source),
        terminals="all" if isinstance(ends, str) else tuple(dict.fromkeys(map(str, ends))),
        nodes={str(node): part for node, part in (nodes or {}).items()},
        **naming,
    )


def markov(
    transitions: Iterable[tuple[object, object, float | Lifetime]],
    *,
    initial: object,
    down: Iterable[object],
    groups: Mapping[str, Iterable[object]] | None = None,
    **naming: Unpack[Naming],
) -> Markov:
    """A chain of `(start, end, rate)` transitions, failed in the `down` states."""

    def states(names: Iterable[object]) -> tuple[str, ...]:
        return (names,) if isinstance(names, str) else tuple(map(str, names))

    return Markov(
        tuple(Transition(str(start), str(end), rate) for start, end, rate in transitions),
        initial=(
            {str(state): chance for state, chance in initial.items()}
            if isinstance(initial, Mapping)
            else str(initial)
        ),
        down=states(down),
        groups={group: states(members) for group, members in (groups or {}).items()},
        **naming,
    )


def standby(
    *units: Component,
    running: int = 1,
    switch_reliability: float = 1.0,
    installation_rate: float | None = None,
    crews: int | None = None,
    failures_while_down: bool = True,
    **naming: Unpack[Naming],
) -> Standby:
    """The first `running` units run, and the next takes over from one that fails."""
    return Standby(
        units,
        running=running,
        switch_reliability=switch_reliability,
        installation_rate=installation_rate,
        crews=crews,
        failures_while_down=failures_while_down,
        **naming,
    )


def dependent(
    structure: Part,
    *,
    crews: int | None = None,
    priority: Iterable[Component | str] = (),
    failures_while_down: bool = True,
    environment: Environment | None = None,
    **naming: Unpack[Naming],
) -> Dependent:
    """A structure whose components share repair crews, stop together, or share the weather."""
    return Dependent(
        structure,
        crews=crews,
        priority=tuple(unit if isinstance(unit, str) else unit.name for unit in priority),
        failures_while_down=failures_while_down,
        environment=environment,
        **naming,
    )
