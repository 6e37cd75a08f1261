"""The library's entries, as people read them."""

from collections.abc import Iterator, Mapping
from typing import Any

from tieset.document import Block, Cell, Document, Fact, Facts, Heading, Paragraph, Table
from tieset.errors import listing
from tieset.library.entries import Entries, Entry, EntryDetails, in_words

_MOST_PARTS = 50


def entries_document(result: Entries) -> Document:
    blocks: list[Block] = [Heading(result.title, 1)]
    columns: dict[str, list[Cell]] = {
        "Name": [entry.name for entry in result],
        "Revision": [entry.revision for entry in result],
        "Kind": [entry.kind for entry in result],
        "Definition": [entry.summary for entry in result],
        "Time unit": [entry.time_unit for entry in result],
        "Label": [entry.label for entry in result],
        "Tags": [", ".join(entry.tags) for entry in result],
    }
    filled = {title: cells for title, cells in columns.items() if any(cells)}
    rows = list(zip(*filled.values(), strict=True))
    blocks.append(Table(list(filled), rows, result.omitted) if rows else Paragraph("None."))
    if result.unchanged:
        blocks.append(Paragraph(f"Already stored as they are: {listing(result.unchanged)}."))
    return [*blocks, Paragraph(f"Library: {result.library}", "note")]


def details_document(details: EntryDetails) -> Document:
    entry = details.entry
    facts = [
        Fact("Kind", entry.kind, "removed from the library" if details.removed else ""),
        Fact("Revision", entry.revision, f"of {len(details.history)}, saved {_when(entry)}"),
        Fact("Label", entry.label),
        Fact("Time unit", entry.time_unit),
        Fact("Source", entry.source),
        Fact("Tags", ", ".join(entry.tags)),
        Fact(
            "Uses", ", ".join(f"{name} (revision {at})" for name, at in details.uses[:_MOST_PARTS])
        ),
        Fact("Used by", ", ".join(details.used_by)),
    ]
    parts = list(_definitions(details.definition))
    history = [(each.revision, _when(each), each.summary, each.source) for each in details.history]
    return [
        Heading(entry.name, 1),
        Facts([fact for fact in facts if fact.value]),
        Heading("Definition"),
        Table(["Part", "Definition"], parts[:_MOST_PARTS], max(len(parts) - _MOST_PARTS, 0)),
        Heading("History"),
        Table(["Revision", "Saved", "Definition", "Source"], history),
    ]


def _when(entry: Entry) -> str:
    return f"{entry.saved[:16].replace('T', ' ')} UTC"


def _definitions(model: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield from ((name, in_words(spec)) for name, spec in reversed(model.get("systems", {}).items()))
    for name, spec in model.get("components", {}).items():
        text = in_words(spec)
        if data := spec.get("life", {}).get("estimate", {}).get("data"):
            rows = zip(data["count"], data["upper"], strict=True)
            failures = sum(count for count, upper in rows if upper is not None)
            text += f"; fitted to {sum(data['count']):,.0f} units, of which {failures:,.0f} failed"
        yield name, text
    for section in ("common_cause", "parameters"):
        yield from ((name, in_words(spec)) for name, spec in model.get(section, {}).items())
