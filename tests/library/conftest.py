import os
import uuid

import pytest
import sqlalchemy as sql

from tieset.library.database import Database
from tieset.library.store import Library


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path, monkeypatch):
    """An empty library of each kind, which the command uses too."""
    if request.param == "sqlite":
        yield os.environ["TIESET_LIBRARY"]
        return
    server = os.environ.get("TIESET_TEST_POSTGRESQL")
    if not server:
        pytest.skip("no PostgreSQL server: export TIESET_TEST_POSTGRESQL=$(.ci/postgresql)")
    name = f"test_{uuid.uuid4().hex}"
    engine = sql.create_engine(Database(server).url, poolclass=sql.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {name}")
    private = f"{server}{'&' if '?' in server else '?'}options=-csearch_path%3D{name}"
    monkeypatch.setenv("TIESET_LIBRARY", private)
    yield private
    with engine.begin() as connection:
        connection.exec_driver_sql(f"DROP SCHEMA {name} CASCADE")


@pytest.fixture
def library(url):
    return Library(url)
