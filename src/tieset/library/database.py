"""Connections to SQLite or PostgreSQL: one writer at a time, and always the present schema."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sql

from tieset.errors import InputError, Place
from tieset.files import FilePath
from tieset.library import schema

WAIT_SECONDS = 30  # for another writer
_LOCK_KEY = int.from_bytes(b"tieset")
_MIGRATING = threading.Lock()  # Alembic keeps its context in globals


class Database:
    def __init__(self, location: FilePath | None) -> None:
        self.url = url = _url(str(location or os.environ.get("TIESET_LIBRARY") or _default_path()))
        self.file = Path(url.database or "") if url.drivername == "sqlite" else None
        self.name = str(self.file or url.set(drivername="postgresql", query={}))  # no password
        wait = {"timeout": WAIT_SECONDS} if self.file else {"connect_timeout": 10}
        try:
            self._engine = sql.create_engine(url, poolclass=sql.NullPool, connect_args=wait)
        except ImportError:
            message = "PostgreSQL needs a driver. Install it with: pip install 'tieset[postgresql]'"
            raise InputError(message) from None

    @contextmanager
    def reading(self) -> Iterator[sql.Connection]:
        """One consistent view. Looking into a library that does not exist does not create it."""
        if self.file is None or self.file.exists():
            with self._transaction(write=False) as connection:
                version = self._version(connection)
                if version == schema.VERSION:
                    yield connection
                    return
            if version:
                with self.writing() as connection:
                    yield connection
                return
        with sql.create_engine("sqlite://", poolclass=sql.NullPool).begin() as empty:
            schema.metadata.create_all(empty)
            yield empty

    @contextmanager
    def writing(self) -> Iterator[sql.Connection]:
        """All of the block's changes, or none."""
        with self._transaction(write=True) as connection:
            if self._version(connection) < schema.VERSION:
                _migrate(connection)
            yield connection

    @contextmanager
    def _transaction(self, write: bool) -> Iterator[sql.Connection]:
        if self.file:
            # Python's driver would begin only at the first change, and never for a new table.
            opening = ["PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE" if write else "BEGIN"]
        elif write:
            lock = f"SELECT pg_advisory_xact_lock({_LOCK_KEY})"
            opening = [f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'", lock]
        else:
            opening = ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"]
        try:
            if write and self.file:
                self.file.parent.mkdir(parents=True, exist_ok=True)
            with self._engine.begin() as connection:
                for statement in opening:
                    connection.exec_driver_sql(statement)
                yield connection
        except (sql.exc.DBAPIError, OSError) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            busy = "is locked" in cause or "lock timeout" in cause
            way_out = "Another writer is busy: try again" if busy else "Check --library"
            message = f"the library cannot be used ({cause}). Nothing was changed. {way_out}."
            raise InputError(message, Place(self.name)) from None

    def _version(self, connection: sql.Connection) -> int:
        if not sql.inspect(connection).has_table(schema.VERSION_TABLE):
            return 0
        found = connection.scalar(sql.text(f"SELECT version_num FROM {schema.VERSION_TABLE}"))
        if found not in map(str, range(1, schema.VERSION + 1)):
            raise InputError(
                f"the library has version {found}, from a newer Tieset; this one knows version "
                f"{schema.VERSION}. It was left untouched. Upgrade Tieset.",
                Place(self.name),
            )
        return int(found)


def _default_path() -> Path:
    from platformdirs import user_data_path

    return user_data_path("tieset", appauthor=False) / "library.sqlite"


def _url(location: str) -> sql.URL:
    if "://" in location:
        try:
            url = sql.make_url(location)
        except (sql.exc.ArgumentError, ValueError):
            url = sql.URL.create("unknown")
        if url.get_backend_name() in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
            raise InputError("a library is a file's path, or a URL like postgresql://user@host/db.")
        location = str(url.database)
    return sql.URL.create("sqlite", database=str(Path(location).expanduser().absolute()))


def _migrate(connection: sql.Connection) -> None:
    from alembic.command import upgrade
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": schema.VERSION_TABLE})
    scripts = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", scripts.replace("%", "%%"))
    with _MIGRATING:
        upgrade(config, "head")
