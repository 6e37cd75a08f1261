"""A method's working, as a document."""

from typing import TYPE_CHECKING

from tieset.document import Block, Document, Fact, Facts, Heading, Paragraph
from tieset.views.wording import plural, time_text

if TYPE_CHECKING:
    from tieset.methods.explain import Explanation


def moment(time: float | None, unit: str | None, steady: bool) -> str:
    """When the figures hold."""
    if time is None:
        return "in the steady state" if steady else ""
    return f"at {time_text(float(time), unit)}"


def explanation(result: "Explanation") -> Document:
    blocks: list[Block] = [Heading(f"{result.name or result.top}: {result.title}", 1)]
    blocks += [Paragraph(note, "note") for note in result.notes]
    for serial, (title, text, formulas, table) in enumerate(result.steps, 1):
        blocks.append(Heading(title if title.startswith("…") else f"{serial}. {title}", 3))
        blocks += [Paragraph(text)] if text else []
        blocks += formulas
        blocks += [table] if table and table.rows else []
    when = moment(result.time, result.time_unit, result.failure_frequency is not None)
    lasting = result.reliability is not None
    figures = {
        "Reliability" if lasting else "Availability": result.availability,
        "Unreliability" if lasting else "Unavailability": result.unavailability,
        "Failure frequency": result.failure_frequency,
        "Hazard rate": result.hazard_rate,
    }
    remark = f"{when}; approximate" if result.approximate else when
    per = f"per {result.time_unit or 'unit of time'}, {remark}".rstrip(", ")
    facts = [
        Fact(label, value, remark if label.endswith("bility") else per)
        for label, value in figures.items()
        if value is not None
    ]
    facts += (
        [Fact("MTTF", result.mttf, plural(result.time_unit))] if result.mttf is not None else []
    )
    if facts:
        return [*blocks, Heading("Result", 3), Facts(facts)]
    return [*blocks, Paragraph(f"All figures hold {when}.", "note")] if when else blocks
