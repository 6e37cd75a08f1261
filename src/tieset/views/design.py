"""Allocations, improvements, optima and assemblies as documents."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tieset.design.measures import Measures
from tieset.document import (
    Block,
    Document,
    Fact,
    Facts,
    Heading,
    Paragraph,
    Picture,
    Table,
    cell_text,
)
from tieset.errors import listing
from tieset.views.explain import moment

if TYPE_CHECKING:
    from tieset.design.aims import Share
    from tieset.design.allocation import Allocation
    from tieset.design.assembly import Assembly
    from tieset.design.improvement import Change, Improvement
    from tieset.design.optimum import Optimum

_MOST_ROWS = 100


def _words(result: Measures) -> tuple[str, str]:
    lasting = result.judged_by == "reliability"
    return ("Reliability", "Unreliability") if lasting else ("Availability", "Unavailability")


def _headline(result: Measures, before: Mapping[str, Any] | None = None) -> list[Fact]:
    when = moment(result.time, result.time_unit, result.judged_by == "availability")
    facts: list[Fact] = []
    for word in dict.fromkeys([*_words(result), "Reliability", "Failure rate"]):
        key = word.lower().replace(" ", "_")
        if (value := getattr(result, key, None)) is not None:
            was = (before or {}).get(key)
            remarks = ["" if was is None else f"was {cell_text(was)}", "" if facts else when]
            facts.append(Fact(word, value, ", ".join(filter(None, remarks))))
    return facts


def _table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    """Without the columns that are empty, and cut visibly."""
    kept = [at for at in range(len(columns)) if any(row[at] not in (None, "") for row in rows)]
    shown = [[row[at] for at in kept] for row in rows[:_MOST_ROWS]]
    return Table([columns[at] for at in kept], shown, len(rows) - len(shown))


def _notes(result: Measures) -> list[Block]:
    return [Paragraph(note, "note") for note in result.notes]


def allocation(result: "Allocation") -> Document:
    def up(share: "Share") -> float | None:
        return share.availability if share.reliability is None else share.reliability

    word, only_rates = _words(result)[0], up(result.required) is None
    wanted = result.required.failure_rate if only_rates else up(result.required)
    rate = None if only_rates else result.required.failure_rate
    facts = [
        Fact("Target", wanted, f"a mean rate of {cell_text(rate)}" if rate else ""),
        *_headline(result, result.before._asdict()),
    ]
    facts += [Fact("Cost", result.cost)] if result.cost is not None else []
    if result.compared:
        title = f"{'Failure rate' if only_rates else word} by each method, at the same target"
        shares = [result.present, *(each.allocated or {} for each in result.compared.values())]
        rows = [
            [name, *(each[name].failure_rate if only_rates else up(each[name]) for each in shares)]
            for name in result.present
        ]
        table = _table(("Part", "Now", *result.compared), rows)
    else:
        title = f"Allocation to the {result.level}: {result.method}"
        rows = [
            [
                name,
                up(now),
                up(new),
                now.failure_rate,
                new.failure_rate,
                new.cost,
                "fixed" * (name in result.fixed),
            ]
            for (name, now), new in zip(
                result.present.items(), (result.allocated or {}).values(), strict=True
            )
        ]
        columns = "Part", f"{word} now", "Allocated", "Rate now", "Allocated rate", "Cost", ""
        table = _table(columns, rows)
    checked = Paragraph(
        "The system's figures come from solving it with the allocated values.", "note"
    )
    return [Heading(title, 1), Facts(facts), table, checked, *_notes(result)]


def improvement(result: "Improvement") -> Document:
    def changes(first: str, found: Sequence["Change"]) -> Table:
        columns = first, "Components added", "Cost", *_words(result), "Gain", "Gain per cost"
        return _table(columns, found)

    kind = "standby" if result.standby else "active"
    copies = f"one {kind} copy" if result.copies == 1 else f"{result.copies} {kind} copies"
    opening = "The best next change: " if result.ranking else "With "
    facts = _headline(result, result.before)
    facts += [Fact("Cost", result.cost)] if result.cost is not None else []
    blocks: list[Block] = [
        Heading(f"{opening}{copies} of {listing(result.duplicated)}", 1),
        Facts(facts),
    ]
    blocks += [Paragraph(result.caution, "warning")] if result.caution else []
    for title, ranking in (("gain", result.ranking), ("gain per cost", result.ranking_per_cost)):
        if ranking:
            blocks += [Heading(f"Changes by {title}"), changes("Duplicate", ranking)]
    if len(result.levels) > 1:
        whole = ", for the whole system" if result.ranking else ""
        blocks += [Heading(f"Redundancy at each level{whole}"), changes("Level", result.levels)]
    return [*blocks, *_notes(result)]


def optimum(result: "Optimum") -> Document:
    def mix(choices: Mapping[str, int]) -> str:
        return " + ".join(f"{count} × {name}" for name, count in choices.items())

    def summary(design: Mapping[str, Any]) -> str:
        if result.subsystems:
            return " ".join(str(sum(each.values())) for each in design.values())
        return mix({name: count for name, count in design.items() if count > 1}) or "none"

    title = "The most reliable design"
    if result.target:
        title = f"The least {result.minimized} for the target {cell_text(result.target)}"
    facts = _headline(result)
    for name, amount in result.used.items():
        limit = f"of {cell_text(result.limits[name])}" if name in result.limits else ""
        facts.append(Fact(name.replace("_", " ").capitalize(), amount, limit))
    if result.optimal:
        proof = Paragraph(f"Proven optimal by {result.method}.", "note")
    else:
        measure = result.minimized if result.target else _words(result)[1].lower()
        proof = Paragraph(
            f"Not proven optimal: this is the best found. No design's {measure} is below "
            f"{cell_text(result.bound)}, so the gap is at most {cell_text(result.gap)}.",
            "warning",
        )
    if result.subsystems:
        rows = [[name, mix(each), result.subsystems[name]] for name, each in result.design.items()]
        table = _table(("Subsystem", "Units × choice", "Reliability"), rows)
    else:
        table = _table(("Component", "Units"), list(result.design.items()))
    blocks: list[Block] = [Heading(title, 1), Facts(facts), table, proof]
    if front := result.front:
        from tieset.views.style import figure_bytes

        last = "Units by subsystem" if result.subsystems else "Copies"
        columns = *map(str.capitalize, result.used), *_words(result), last
        rows = [[*each.used.values(), each.up, each.down, summary(each.design)] for each in front]
        svg = figure_bytes(result.plot(), "svg").decode()
        blocks += [Heading(f"The best design for each {result.minimized}"), _table(columns, rows)]
        blocks.append(Picture(svg, f"The chance of failure against {result.minimized}"))
    return [*blocks, *_notes(result)]


def assembly(result: "Assembly") -> Document:
    if result.assembled:
        title = f"{len(result.assembled)} {result.arrangement} systems"
        facts = [Fact("Expected to work", result.expected_working)]
        for label, value in (
            ("By exchange alone", result.by_exchange),
            ("No assembly exceeds", result.upper_bound),
        ):
            facts += [Fact(label, value)] if value is not None else []
        rows = [
            [serial, ", ".join(members), up]
            for serial, (members, up, _) in enumerate(result.assembled, 1)
        ]
        table = _table(("System", "Components", "Reliability"), rows)
    else:
        title, facts = "The best place for each component", _headline(result, result.before)
        table = _table(("Place", "Gets"), list((result.positions or {}).items()))
    proof = Paragraph(f"Proven optimal: {result.method}.", "note")
    if not result.optimal:
        proof = Paragraph(f"Found by {result.method}, and not proven optimal.", "warning")
    spare = [Paragraph(f"Left over: {listing(result.unused)}.")] if result.unused else []
    return [Heading(title, 1), Facts(facts), table, *spare, proof, *_notes(result)]
