"""An analysis as a person reads it: the answer first, then what was asked for."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from tieset.analysis.results import Analysis
from tieset.analysis.sets import MinimalSets
from tieset.document import Block, Document, Fact, Facts, Heading, Paragraph, Table, cell_text

if TYPE_CHECKING:
    from tieset.analysis.curves import Curves

_MOST_ROWS = 30
_MOST_NAMES = 12
_TITLES = {
    **{"fussell_vesely": "Fussell-Vesely", "raw": "RAW", "rrw": "RRW"},
    **{"failure_share": "Failure share", "mttf": "MTTF", "b_lives": "B-lives"},
}


def document(result: Analysis) -> Document:
    return [
        Heading(result.name or result.top, 1),
        *headline(result),
        *states(result),
        *subsystems(result),
        *minimal_sets("cut", result.cut_sets, result.unavailability),
        *minimal_sets("tie", result.tie_sets),
        *importance(result),
        *remarks(result),
    ]


def title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " ").capitalize())


def headline(result: Analysis) -> Iterator[Block]:
    unit = result.time_unit or ""
    units, per = _plural(unit), f"per {unit or 'unit of time'}"
    span = f"{cell_text(result.time)} {unit if result.time == 1 else units}".strip()
    at, until = ("", "") if result.time is None else (f"at {span}", f"up to {span}")

    def marked(key: str, remark: str = "") -> str:
        return f"{remark} (approximate)".strip() if key in result.approximate else remark

    def fact(key: str, remark: str) -> Fact:
        return Fact(title(key), getattr(result, key), marked(key, remark))

    facts = []
    if result.bounds:
        facts += [Fact("Unavailability at least", result.bounds.lower, at)]
        facts += [Fact("Unavailability at most", result.bounds.upper, at)]
    facts += [fact("reliability", until), fact("unreliability", until)]
    repaired = result.failure_frequency is not None or result.mean_unavailability is not None
    same = math.isclose(result.unavailability or 0, result.unreliability or 0, rel_tol=1e-9)
    if (result.time is not None and (repaired or not same)) or (
        result.reliability is None and not result.steady_state
    ):
        facts += [fact("availability", at), fact("unavailability", at)]
    facts += [
        fact("mean_unavailability", until),
        fact("expected_failures", until),
        fact("failure_frequency", f"{per}, {at}")
        if repaired
        else fact("hazard_rate", f"{per}, {at}"),
        fact("conditional_reliability", f"for {span} from age {cell_text(result.age)}"),
        fact("mttf", units),
    ]
    for name, life in (result.b_lives or {}).items():
        facts += [Fact(f"{name} life", life, marked("b_lives", units))]
    if facts := [each for each in facts if each.value is not None]:
        yield Facts(facts)
    if steady := result.steady_state:
        yield Heading(marked("steady_state", "Steady state"))
        facts = [
            Fact("Availability", steady.availability),
            Fact("Unavailability", steady.unavailability),
            Fact("Down time", steady.down_hours_per_year, "hours per year"),
            Fact("Failure frequency", steady.failure_frequency, per),
            Fact("Mean up time", steady.mean_up_time, units),
            Fact("Mean down time", steady.mean_down_time, units),
        ]
        yield Facts([each for each in facts if each.value is not None])
    if (names := result.single_points) and names != [result.top]:
        more = f" and {len(names) - _MOST_NAMES:,} more" if names[_MOST_NAMES:] else ""
        points = "points" if names[1:] else "point"
        yield Paragraph(
            f"Single {points} of failure: {', '.join(names[:_MOST_NAMES])}{more}", "warning"
        )


def states(result: Analysis) -> Iterator[Block]:
    if result.states:
        yield Heading("States")
        yield _records("State", result.states)


def subsystems(result: Analysis) -> Iterator[Block]:
    if result.systems:
        yield Heading("Subsystems, the least available first")
        ranked = sorted(result.systems.items(), key=lambda item: -item[1].unavailability)
        yield _records("System", dict(ranked))


def minimal_sets(
    kind: str, sets: MinimalSets | None, whole: float | None = None
) -> Iterator[Block]:
    if sets is None:
        return
    limit = f" up to order {sets.max_order}" if sets.max_order else ""
    count = "the most probable that were found" if sets.count is None else cell_text(sets.count)
    yield Heading(f"Minimal {kind} sets{limit}: {count}")
    if orders := [
        f"{cell_text(count)} of order {order}" for order, count in (sets.by_order or {}).items()
    ]:
        shown = orders if len(orders) <= _MOST_NAMES else [*orders[:8], "…", orders[-1]]
        yield Paragraph(", ".join(shown), "note")
    if not sets.listed:
        return
    rows: list[list[Any]] = [
        [", ".join(members) or "(the empty set)", chance, (chance or 0) / (whole or 1)]
        for members, chance in sets.listed
    ]
    width = 1 if rows[0][1] is None else 3 if whole else 2
    columns = ["Members", "Probability", "Part of the total"][:width]
    yield Table(columns, [row[:width] for row in rows], (sets.count or len(rows)) - len(rows))


def importance(result: Analysis) -> Iterator[Block]:
    if result.importance:
        ranked = sorted(
            result.importance.items(),
            key=lambda item: [-abs(float(f"{item[1][at] or 0:.9g}")) for at in (1, 0, 6)],
        )
        yield Heading("Importance, the most critical first")
        table = _records("Part", dict(ranked))
        # Four digits rank parts well enough, and let the table fit a terminal.
        rows = [[name, *(x and float(f"{x:.4g}") for x in rest)] for name, *rest in table.rows]
        yield table._replace(rows=rows)


def remarks(result: Analysis) -> Iterator[Block]:
    yield from _approximations(result.approximate)
    if result.library:
        used = (
            f"{entry} (revision {', '.join(map(str, r))})" for entry, r in result.library.items()
        )
        yield Paragraph(f"From the library: {', '.join(used)}.", "note")
    for note in result.notes:
        yield Paragraph(note, "note")


def curves_document(result: "Curves") -> Document:
    columns = result.columns()
    step = -(-len(result.times) // 21)
    rows = [[x if x == x else None for x in row] for row in zip(*columns.values(), strict=True)]
    table = Table(list(map(title, columns)), rows[::step], len(rows) - len(rows[::step]))
    return [table, *_approximations(result.approximate)]


def _approximations(approximate: dict[str, str]) -> Iterator[Block]:
    for method in dict.fromkeys(approximate.values()):
        keys = (
            title(key.removesuffix(".listed").split(".")[-1])
            for key, how in approximate.items()
            if how == method
        )
        yield Paragraph(f"Approximate ({', '.join(keys)}): {method}.", "warning")


def _records(first: str, records: dict[str, Any]) -> Table:
    """A table of named tuples, without the fields that none has."""
    shown = list(records.items())[:_MOST_ROWS]
    keys = [k for k in shown[0][1]._fields if any(getattr(r, k) is not None for _, r in shown)]
    rows = [[name, *(getattr(record, key) for key in keys)] for name, record in shown]
    return Table([first, *map(title, keys)], rows, len(records) - len(rows))


def _plural(unit: str) -> str:
    known = "second minute hour day week month year cycle demand mile"
    return f"{unit}s" if unit in known.split() else unit
