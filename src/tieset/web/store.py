"""Work in progress, kept in SQLite at every step, with its history and what is half typed."""

import json
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from tieset.errors import InputError, Place

UNDO_STEPS = 200
_SCHEMA = """
CREATE TABLE IF NOT EXISTS works (
    id TEXT PRIMARY KEY, title TEXT, position INTEGER, stamp INTEGER, changed REAL, opened TEXT);
CREATE TABLE IF NOT EXISTS versions (
    work TEXT, position INTEGER, text TEXT, PRIMARY KEY (work, position));
CREATE TABLE IF NOT EXISTS drafts (work TEXT, key TEXT, value TEXT, PRIMARY KEY (work, key));
"""


def _new_id() -> str:
    return secrets.token_hex(6)


@dataclass
class Work:
    """One tab's picture of a stored work. `stamp` counts the writes that it knows of."""

    id: str = field(default_factory=_new_id)
    title: str = "Untitled"
    text: str = ""  # the model file
    position: int = 0
    stamp: int = 0
    opened: str = ""  # a digest of its first text
    drafts: dict[str, Any] = field(default_factory=dict)

    @property
    def is_edited(self) -> bool:
        return self.opened != _digest(self.text)


class Recent(NamedTuple):
    id: str
    title: str
    changed: float


class Store:
    """A write from a tab that has missed another tab's write goes to a copy, under a new id."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._opened() as database:
            database.executescript(_SCHEMA)

    def load(self, work_id: str) -> Work:
        """The work, or an empty one that is stored on its first change."""
        with self._opened() as database:
            database.execute("BEGIN")
            row = database.execute(
                "SELECT title, text, position, stamp, opened FROM works "
                "JOIN versions USING (position) WHERE id = ? AND work = id",
                [work_id],
            ).fetchone()
            if row is None:
                return Work()
            drafts = database.execute("SELECT key, value FROM drafts WHERE work = ?", [work_id])
            work = Work(work_id, *row)
            work.drafts = {key: json.loads(value) for key, value in drafts}
            return work

    def recent(self, most: int = 200) -> list[Recent]:
        with self._opened() as database:
            query = "SELECT id, title, changed FROM works ORDER BY changed DESC LIMIT ?"
            return [Recent(*row) for row in database.execute(query, [most])]

    def find(self, text: str) -> str | None:
        """The latest work that began with this text, so that opening a file again resumes it."""
        with self._opened() as database:
            query = "SELECT id FROM works WHERE opened = ? ORDER BY changed DESC"
            row = database.execute(query, [_digest(text)]).fetchone()
            return None if row is None else str(row[0])

    def is_behind(self, work: Work) -> bool:
        with self._opened() as database:
            return _stamp(database, work) not in (None, work.stamp)

    def text_at(self, work: Work, step: int) -> str | None:
        """The version so many steps on from the present one, if there is one."""
        with self._opened() as database:
            query = "SELECT text FROM versions WHERE work = ? AND position = ?"
            row = database.execute(query, [work.id, work.position + step]).fetchone()
            return None if row is None else str(row[0])

    def save(self, work: Work, text: str, title: str, step: int | None = None) -> None:
        """Store a new version, or with `step` go back or forth to the one with this text."""
        with self._writing(work) as database:
            work.text, work.title = text, title
            work.position += 1 if step is None else step
            if step is None:
                database.execute(
                    "DELETE FROM versions WHERE work = ? AND position NOT BETWEEN ? AND ?",
                    [work.id, work.position - UNDO_STEPS, work.position],
                )
            _put_version(database, work)

    def save_draft(self, work: Work, key: str, value: Any) -> None:
        """Keep what was typed; None forgets it."""
        if value == work.drafts.get(key):
            return
        with self._writing(work) as database:
            if value is None:
                del work.drafts[key]
                database.execute("DELETE FROM drafts WHERE work = ? AND key = ?", [work.id, key])
            else:
                work.drafts[key] = json.loads(json.dumps(value))  # a copy, as a reload will see it
                _put_draft(database, work, key)

    def remove(self, work_id: str) -> None:
        with self._opened() as database:
            database.execute("DELETE FROM works WHERE id = ?", [work_id])
            database.execute("DELETE FROM versions WHERE work = ?", [work_id])
            database.execute("DELETE FROM drafts WHERE work = ?", [work_id])

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path)) as database, database:
                yield database
        except (sqlite3.Error, OSError) as error:
            message = f"work cannot be kept here ({error}). Check the disk, or move the file away."
            raise InputError(message, Place(str(self.path))) from None

    @contextmanager
    def _writing(self, work: Work) -> Iterator[sqlite3.Connection]:
        before = vars(work) | {"drafts": dict(work.drafts)}
        try:
            with self._opened() as database:
                database.execute("BEGIN IMMEDIATE")
                if (stamp := _stamp(database, work)) != work.stamp:
                    work.id = work.id if stamp is None else _new_id()
                    _put_version(database, work)
                    for key in work.drafts:
                        _put_draft(database, work, key)
                yield database
                work.stamp += 1
                work.opened = work.opened or _digest(work.text)
                row = [work.id, work.title, work.position, work.stamp, time.time(), work.opened]
                database.execute("REPLACE INTO works VALUES (?, ?, ?, ?, ?, ?)", row)
        except InputError:
            vars(work).update(before)
            raise


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()


def _stamp(database: sqlite3.Connection, work: Work) -> int | None:
    row = database.execute("SELECT stamp FROM works WHERE id = ?", [work.id]).fetchone()
    return None if row is None else int(row[0])


def _put_version(database: sqlite3.Connection, work: Work) -> None:
    database.execute("REPLACE INTO versions VALUES (?, ?, ?)", [work.id, work.position, work.text])


def _put_draft(database: sqlite3.Connection, work: Work, key: str) -> None:
    row = [work.id, key, json.dumps(work.drafts[key])]
    database.execute("REPLACE INTO drafts VALUES (?, ?, ?)", row)
