"""Nothing is lost: not to a second writer, a kill, or a version that differs."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import tieset as ts
from tieset.errors import InputError
from tieset.library import database, schema
from tieset.library.database import Database

# Stops for good once its rows are written, and before they are committed.
HANGING_WRITER = """
import sys, tieset as ts
from tieset.library import records
insert = records.insert
def hang(*arguments):
    insert(*arguments)
    print("written", flush=True)
    sys.stdin.read()
records.insert = hang
ts.Library().add(*(ts.Component(f"p{n}", mttf=7, label="x" * 9000) for n in range(300)))
"""


def part(name="p0", mttf=1):
    return ts.Component(name, mttf=mttf)


def test_writers_at_once_all_get_their_revision(url):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda mttf: ts.Library(url).add(part(mttf=mttf)), range(1, 13)))
    history = ts.Library(url).show("p0").history
    assert [entry.revision for entry in history] == list(range(1, 13))
    assert {entry.summary for entry in history} == {f"mttf {mttf}" for mttf in range(1, 13)}


def test_of_two_edits_at_once_one_is_reported(library):
    library.add(part())
    with ThreadPoolExecutor(2) as pool:
        edits = [pool.submit(library.update, "p0", part(mttf=mttf), based_on=1) for mttf in (2, 3)]
    (error,) = filter(None, (edit.exception() for edit in edits))
    assert "revision 2 was saved since" in str(error)
    assert library.show("p0").entry.revision == 2


def test_a_kill_in_mid_write_changes_nothing(url, library, monkeypatch):
    library.add(part())
    before = library.export()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HANGING_WRITER], text=True, **pipes) as writer:
        try:
            assert writer.stdout.readline() == "written\n"
            with monkeypatch.context() as patch, pytest.raises(InputError, match="is busy"):
                patch.setattr(database, "WAIT_SECONDS", 0.1)
                ts.Library(url).add(part("other"))
        finally:
            writer.kill()
    assert library.export() == before
    assert library.add(part(mttf=2))[0].revision == 2


def test_a_save_that_is_refused_halfway_stores_nothing(library):
    library.add(part())
    library.add(part(mttf=2))
    with pytest.raises(InputError, match="saved since"):
        library.add(part("new"), part(mttf=3), based_on=1)
    assert [entry.name for entry in library.search()] == ["p0"]


def test_a_newer_database_is_refused_untouched(url, library):
    library.add(part())
    before = library.export()
    engine = Database(url)._engine
    with engine.begin() as connection:
        connection.exec_driver_sql("UPDATE tieset_version SET version_num = '99'")
    for attempt in (library.search, lambda: library.add(part("new")), lambda: library.remove("p0")):
        with pytest.raises(InputError, match="version 99, from a newer Tieset"):
            attempt()
    with engine.begin() as connection:
        connection.exec_driver_sql(f"UPDATE tieset_version SET version_num = '{schema.VERSION}'")
    assert library.export() == before


def test_the_migrations_build_the_schema(url):
    with Database(url).writing() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "tieset_version"})
        assert context.get_current_revision() == str(schema.VERSION)
        assert compare_metadata(context, schema.metadata) == []


def test_a_version_1_database_still_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.sqlite")) as connection:
        connection.executescript(Path(__file__).with_name("version_1.sql").read_text("utf-8"))
    library = ts.Library(tmp_path / "old.sqlite")
    assert [entry[:2] for entry in library.search()] == [("pump", 2), ("seal", 1), ("train", 1)]
    assert library.resolve("pump", 1, time_unit="hour").failure_rate == 1e-3
    assert library.model("seal").top.life.fit.data.units == 4
    assert library.resolve("gone", 1).reliability == 0.5
    assert library.update("train")[0].revision == 2


def test_another_kind_of_file_is_refused_untouched(tmp_path):
    (tmp_path / "notes.txt").write_text("not a database, " * 20)
    with pytest.raises(InputError, match="cannot be used"):
        ts.Library(tmp_path / "notes.txt").add(part())
    assert (tmp_path / "notes.txt").read_text() == "not a database, " * 20


def test_looking_creates_nothing_and_saving_needs_no_set_up(tmp_path, monkeypatch):
    monkeypatch.delenv("TIESET_LIBRARY")
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "new")
    assert not ts.Library().search()
    assert not (tmp_path / "new").exists()
    ts.Library().add(part())
    assert (tmp_path / "new" / "library.sqlite").exists()


def test_a_password_is_never_shown():
    assert "secret" not in repr(ts.Library("postgresql://me:secret@127.0.0.1/db?password=secret"))
