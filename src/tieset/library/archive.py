"""A whole library, with all its revisions, as one JSON file: a backup, or a move to a server."""

import json
from collections import defaultdict
from typing import Any

import sqlalchemy as sql

from tieset.budget import current_budget
from tieset.errors import InputError
from tieset.library import records
from tieset.library.entries import Entry
from tieset.library.records import Record, checked_name, storable
from tieset.library.schema import entries, revisions, uses

_FORMAT = 1


def _all_records(connection: sql.Connection) -> dict[tuple[str, int], Record]:
    held = defaultdict(set)
    for name, revision, used, used_revision in connection.execute(sql.select(uses)):
        held[name, revision].add((used, used_revision))
    rows = connection.execute(sql.select(*records.ENTRY_COLUMNS, revisions.c.content))
    return {
        (key := (row.name, row.revision)): Record(
            records.as_entry(row), row.content, frozenset(held[key])
        )
        for row in rows
    }


def archive_text(connection: sql.Connection) -> str:
    removed = sorted(connection.scalars(sql.select(entries.c.name).where(entries.c.removed)))
    lines = [
        json.dumps(entry._asdict() | {"uses": sorted(held), "content": json.loads(content)})
        for _, (entry, content, held) in sorted(_all_records(connection).items())
    ]
    opening = f'{{"tieset_library": {_FORMAT}, "removed": {json.dumps(removed)}, "revisions": [\n'
    return opening + ",\n".join(lines) + "\n]}\n"


def parse_archive(content: bytes) -> tuple[list[Record], set[str]]:
    """Its revisions in order, and the names of the removed entries."""
    try:
        archive = json.loads(content)
        if archive["tieset_library"] != _FORMAT:
            raise InputError("was exported by a newer Tieset. Upgrade this one.")
        found = sorted(map(_record, archive["revisions"]), key=lambda record: record.entry[:2])
        return found, set(archive["removed"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(
            f"is not a whole library's export ({type(error).__name__}: {error}). For a model "
            "file, use `tieset library add`."
        ) from None


def _record(row: dict[str, Any]) -> Record:
    current_budget().check("checking the entries")
    entry = Entry(
        checked_name(row["name"]),
        int(row["revision"]),
        storable(row["kind"]),
        storable(row["summary"]),
        storable(row["saved"]),
        tuple(checked_name(tag, "a tag") for tag in row["tags"]),
        *(None if row[key] is None else storable(row[key]) for key in Entry._fields[-3:]),
    )
    held = frozenset((checked_name(name), int(revision)) for name, revision in row["uses"])
    if not all(0 < revision < 2**31 for _, revision in held):
        raise ValueError("a revision is out of range")
    record = Record(entry, json.dumps(row["content"], separators=(",", ":")), held)
    record.model()
    return record


def merge(connection: sql.Connection, found: list[Record], removed: set[str]) -> list[Entry]:
    """Add the revisions that are missing. Each keeps its number, so pinned models still hold."""
    present, new = _all_records(connection), []
    for record in found:
        name, revision = key = record.entry[:2]
        if key not in present:
            if revision != 1 and (name, revision - 1) not in present:
                raise InputError(f"lacks the revision of {name!r} before {revision}. Export again.")
            present[key] = record
            new.append(record)
        elif present[key].content != record.content:
            raise InputError(
                f"revision {revision} of {name!r} differs from the one in the library. Nothing was "
                "imported. Import into an empty library, and move entries with export and add."
            )
    heads = {record.entry.name: record.entry for record in new}
    records.insert(connection, new, records.latest(connection, heads))
    for name in removed & heads.keys():
        connection.execute(entries.update().filter_by(name=name).values(removed=True))
    return [entry for name, entry in heads.items() if name not in removed]
