"""The parts library: components, subsystems and whole models, each with all its revisions."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import sqlalchemy as sql

from tieset.errors import InputError, Place, listing, located, warn
from tieset.files import FilePath, read_bytes, write_file
from tieset.formats.model_reader import read_model_data
from tieset.formats.model_writer import model_data
from tieset.library import archive, copies, records, saving
from tieset.library.database import Database
from tieset.library.entries import Entries, Entry, EntryDetails
from tieset.library.records import ENTRY_COLUMNS, LATEST, Record, as_entry, checked_name
from tieset.library.schema import entries, revisions, uses
from tieset.model import Model, Origin, Part, as_model, checks, walk

KINDS = ("component", "system", "model")


class Library:
    """A library at a file's path or a PostgreSQL URL.

    By default it is the one in TIESET_LIBRARY, or else the file in the user's data folder.
    """

    def __init__(self, location: FilePath | None = None) -> None:
        self._database = Database(location)
        # Copies of one entry share its uncertain values, as knowledge of one type is shared.
        self._converted = lru_cache(maxsize=4096)(copies.converted)

    def __repr__(self) -> str:
        return f"<Library {self._database.name}>"

    def add(
        self,
        *subjects: Model | Part,
        name: str | None = None,
        time_unit: str | None = None,
        tags: Iterable[str] | None = None,
        source: str | None = None,
        based_on: int | None = None,
    ) -> Entries:
        """Store every named component and system; with `name`, the subject whole under that name.

        An entry that exists gets a new revision, unless nothing changed. `based_on` is the
        revision that the edit started from: if another was saved since, nothing is stored.
        """
        if tags is not None:
            tags = [tags] if isinstance(tags, str) else tags
            tags = tuple(sorted({checked_name(tag, "a tag") for tag in tags}))
        if not subjects or (name is not None and len(subjects) > 1):
            raise InputError("give a part or a model to store, and only one with a name.")
        plans = [self._plan(subject, name, time_unit) for subject in subjects]
        names = [checked_name(each) for plan in plans for each in plan.names]
        bases = {each: at for plan in plans for each, at in plan.started_from.items()}
        if based_on is not None:
            bases = dict.fromkeys(names[-1:], checks.whole(based_on, "--based-on"))
        with self._database.writing() as connection:
            save = saving.Saving(records.latest(connection, names), tags, source, bases)
            for plan in plans:
                save.carry_out(plan)
            records.insert(connection, save.new, save.known)
        changed = {record.entry.name for record in save.new}
        unchanged = tuple(each for each in save.entries if each not in changed)
        return self._listing(save.entries.values(), "Stored", unchanged=unchanged)

    def update(
        self,
        name: str,
        subject: Model | Part | None = None,
        *,
        time_unit: str | None = None,
        tags: Iterable[str] | None = None,
        source: str | None = None,
        based_on: int | None = None,
    ) -> Entries:
        """Save a new revision of an entry.

        Without a subject it is the entry as it is, with the latest revisions of its unpinned parts.
        """
        record = self._find(name, None)
        if subject is None:
            stored = saving.with_unit(record.model(), time_unit)
            subject = read_model_data(model_data(stored, references=True), None, self.resolve)
            based_on = based_on or record.entry.revision
        elif isinstance(subject, Part):
            time_unit = time_unit or record.entry.time_unit
        return self.add(
            subject, name=name, time_unit=time_unit, tags=tags, source=source, based_on=based_on
        )

    def remove(self, *names: str, force: bool = False) -> Entries:
        """Take entries out of use. Their revisions stay, for the models that pin them."""
        with self._database.writing() as connection:
            found = [records.find(connection, name, None, self._database.name) for name in names]
            for name in names:
                users = [user.name for user in records.users_of(connection, name)]
                if (users := [user for user in users if user not in names]) and not force:
                    raise InputError(
                        f"{name!r} is used by {listing(users)}. Remove those too, or give --force."
                    )
                connection.execute(entries.update().filter_by(name=name).values(removed=True))
        return self._listing((record.entry for record in found), "Removed")

    def search(
        self, text: str = "", *, tags: Iterable[str] = (), kind: str | None = None, limit: int = 100
    ) -> Entries:
        """The entries that have all the tags, and every word in their name, label or source."""
        if kind not in (None, *KINDS):
            raise InputError(f"the kind is one of {listing(KINDS)}, not {kind!r}.")
        words = records.storable(text).casefold().split()
        words += map(records.tag_word, [tags] if isinstance(tags, str) else tags)
        wanted = [
            ~entries.c.removed,
            *(entries.c.words.contains(w, autoescape=True) for w in words),
        ]
        wanted += [revisions.c.kind == kind] if kind else []
        most = min(checks.whole(limit, "the limit"), 2**31)
        with self._database.reading() as connection:
            query = sql.select(*ENTRY_COLUMNS).select_from(LATEST).where(*wanted)
            rows = connection.execute(query.order_by(entries.c.name).limit(most)).all()
            counting = sql.select(sql.func.count()).select_from(LATEST if kind else entries)
            total = connection.scalar(counting.where(*wanted)) if len(rows) == most else len(rows)
        return self._listing(map(as_entry, rows), "Entries", omitted=(total or 0) - len(rows))

    def where_used(self, name: str) -> Entries:
        """The stored systems and models that hold this entry, at any depth."""
        with self._database.reading() as connection:
            records.find(connection, name, 1, self._database.name)
            return self._listing(records.users_of(connection, name), f"Entries that use {name!r}")

    def show(self, name: str, revision: int | None = None) -> EntryDetails:
        """An entry's definition, its history, what it uses and what uses it."""
        with self._database.reading() as connection:
            entry, content, _ = records.find(connection, name, revision, self._database.name)
            history = sql.select(*ENTRY_COLUMNS).filter_by(name=name).order_by(revisions.c.revision)
            held = sql.select(uses.c.used, uses.c.used_revision).filter_by(
                name=name, revision=entry.revision
            )
            return EntryDetails(
                entry,
                records.latest(connection, [name])[name].removed,
                json.loads(content),
                tuple(sorted((used, at) for used, at in connection.execute(held))),
                tuple(user.name for user in records.users_of(connection, name)),
                tuple(map(as_entry, connection.execute(history))),
            )

    def model(self, name: str, revision: int | None = None) -> Model:
        """An entry as a model of its own, to analyse, or to edit and save again."""
        record = self._find(name, revision)
        model, origin = record.model(), Origin(name, record.entry.revision, revision is not None)
        return model.changed(
            lambda part: replace(part, origin=origin) if part is model.top else part
        )

    def resolve(
        self,
        entry: str,
        revision: int | None = None,
        name: str | None = None,
        time_unit: str | None = None,
    ) -> Part:
        """A new, independent item of an entry's type, for a model in this unit of time."""
        record = self._find(entry, revision)
        part = self._copy(record, revision is not None, name or entry, time_unit)
        if time_unit and not record.entry.time_unit and copies.has_time(part):
            warn(
                f"the library entry {entry!r} has no time unit, and is taken as {time_unit!r}. "
                "Record the unit with `tieset library update NAME --time-unit UNIT`."
            )
        if revision is None:
            self._warn_if_behind(entry, part)
        return part

    def export(self, file: FilePath | None = None) -> str:
        """The whole library with its history as JSON, which is also written to the file."""
        with self._database.reading() as connection:
            text = archive.archive_text(connection)
        if file is not None:
            if Path(file).resolve() == (self._database.file or Path()).resolve():
                raise InputError("is the library itself. Choose another name.", Place(str(file)))
            write_file(file, text)
        return text

    def import_(self, file: FilePath) -> Entries:
        """Add what an export holds and this library lacks."""
        with located(Place(str(file))):
            found, removed = archive.parse_archive(read_bytes(file))
            with self._database.writing() as connection:
                return self._listing(archive.merge(connection, found, removed), "Imported")

    def _find(self, name: str, revision: int | None) -> Record:
        with self._database.reading() as connection:
            return records.find(connection, name, revision, self._database.name)

    def _copy(self, record: Record, pinned: bool, name: str, time_unit: str | None) -> Part:
        part = copies.renamed(self._converted(record, time_unit), name)
        return replace(part, origin=Origin(record.entry.name, record.entry.revision, pinned))

    def _plan(self, subject: Model | Part, name: str | None, time_unit: str | None) -> saving.Plan:
        model = saving.with_unit(as_model(subject), time_unit)

        def copy(origin: Origin, name: str) -> Part:
            return self._copy(self._find(*origin[:2]), origin.pinned, name, model.time_unit)

        return saving.Plan(*saving.verified(model, copy), name, isinstance(subject, Model))

    def _warn_if_behind(self, entry: str, top: Part) -> None:
        inner = walk(top, into=lambda part: not (part.origin and part.origin.pinned))[:-1]
        held = {part.origin[:2] for part in inner if part.origin and not part.origin.pinned}
        if not held:
            return
        with self._database.reading() as connection:
            now = records.latest(connection, {name for name, _ in held})
        if old := sorted({n for n, at in held if n in now and now[n].record.entry.revision > at}):
            warn(
                f"the library entry {entry!r} holds older revisions of {listing(old)}. "
                "`tieset library update NAME` brings an entry up to date."
            )

    def _listing(
        self,
        found: Iterable[Entry],
        title: str,
        omitted: int = 0,
        unchanged: tuple[str, ...] | None = None,
    ) -> Entries:
        return Entries(self._database.name, tuple(found), title, omitted, unchanged)
