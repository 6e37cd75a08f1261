"""Revisions as rows: finding them, and adding them inside one transaction."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sql

from tieset.errors import InputError, suggestion
from tieset.formats.model_reader import read_model_data
from tieset.library.entries import Entry
from tieset.library.schema import entries, revisions, uses
from tieset.model import Model

MAX_NAME = 200
ENTRY_COLUMNS = [revisions.c[name] for name in Entry._fields]
LATEST = entries.join(
    revisions, (revisions.c.name == entries.c.name) & (revisions.c.revision == entries.c.revision)
)
_UNSTORABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")
_AT_ONCE = 5000  # names in one query


class Record(NamedTuple):
    entry: Entry
    content: str
    uses: frozenset[tuple[str, int]] = frozenset()

    def model(self) -> Model:
        try:
            return read_model_data(json.loads(self.content))
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"revision {self.entry.revision} of {self.entry.name!r} cannot be read ({error}). "
                "Use another revision, or upgrade Tieset."
            ) from None


class Latest(NamedTuple):
    record: Record
    removed: bool


def storable(text: str) -> str:
    """Without the characters that a database refuses, or that would split a list of tags."""
    return _UNSTORABLE.sub(" ", text)


def checked_name(name: object, what: str = "an entry's name") -> str:
    if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME or storable(name).strip() != name:
        raise InputError(f"{what} must be 1 to {MAX_NAME} characters on one line, not {name!r}.")
    return name


def as_entry(row: Iterable[Any]) -> Entry:
    values = dict(zip(Entry._fields, row, strict=False))
    values["tags"] = tuple(filter(None, values["tags"].split("\n")))
    return Entry(**values)


def latest(connection: sql.Connection, names: Iterable[str]) -> dict[str, Latest]:
    wanted, found = list(names), {}
    query = sql.select(*ENTRY_COLUMNS, revisions.c.content, entries.c.removed).select_from(LATEST)
    for start in range(0, len(wanted), _AT_ONCE):
        for row in connection.execute(query.where(entries.c.name.in_(wanted[start:][:_AT_ONCE]))):
            found[row.name] = Latest(Record(as_entry(row), row.content), row.removed)
    return found


def find(connection: sql.Connection, name: str, revision: int | None, library: str) -> Record:
    """The latest revision, or the given one, which outlasts the entry's removal."""
    found = latest(connection, [checked_name(name)]).get(name)
    if found is None:
        near = entries.c.words.startswith(name[:1].casefold(), autoescape=True)
        names = connection.scalars(sql.select(entries.c.name).where(near).limit(_AT_ONCE))
        hint = suggestion(name, names) or " See `tieset library list`."
        raise InputError(f"the library {library} has no entry {name!r}.{hint}")
    last = found.record.entry.revision
    if revision is None and found.removed:
        raise InputError(f"{name!r} was removed from the library. Ask for its revision {last}.")
    if revision in (None, last):
        return found.record
    if not isinstance(revision, int) or not 1 <= revision < last:
        raise InputError(f"{name!r} has no revision {revision}. Its latest is {last}.")
    query = sql.select(*ENTRY_COLUMNS, revisions.c.content).filter_by(name=name, revision=revision)
    row = connection.execute(query).one()
    return Record(as_entry(row), row.content)


def users_of(connection: sql.Connection, name: str) -> list[Entry]:
    """The entries whose latest revision holds this one, at any depth."""
    same = (uses.c.name == entries.c.name) & (uses.c.revision == entries.c.revision)
    query = sql.select(*ENTRY_COLUMNS).select_from(LATEST.join(uses, same)).distinct()
    rows = connection.execute(query.where(uses.c.used == name, ~entries.c.removed))
    return sorted(as_entry(row) for row in rows if row.name != name)


def insert(connection: sql.Connection, records: list[Record], known: Mapping[str, Latest]) -> None:
    """Add revisions, each after those before it. `known` has the entries that already exist."""
    heads = {entry.name: entry for entry, *_ in records}
    rows = [
        {"name": name, "revision": entry.revision, "removed": False, "words": _words(entry)}
        for name, entry in heads.items()
    ]
    changed = [row | {"old_name": row["name"]} for row in rows if row["name"] in known]
    statements: list[tuple[Any, list[dict[str, Any]]]] = [
        (entries.insert(), [row for row in rows if row["name"] not in known]),
        (entries.update().where(entries.c.name == sql.bindparam("old_name")), changed),
        (
            revisions.insert(),
            [
                entry._asdict() | {"tags": "\n".join(entry.tags), "content": content}
                for entry, content, _ in records
            ],
        ),
        (
            uses.insert(),
            [
                {"name": entry.name, "revision": entry.revision, "used": used, "used_revision": at}
                for entry, _, pairs in records
                for used, at in pairs
            ],
        ),
    ]
    for statement, values in statements:
        if values:
            connection.execute(statement, values)


def tag_word(tag: str) -> str:
    return f"\t{storable(tag).casefold()}\t"


def _words(entry: Entry) -> str:
    texts = (entry.name, entry.label, entry.summary, entry.source)
    return "\n".join(filter(None, texts)).casefold() + "".join(map(tag_word, entry.tags))
