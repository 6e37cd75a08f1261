"""The tables as they are after the last migration. Revisions are only ever added."""

import sqlalchemy as sql
from sqlalchemy import Boolean, Column, ForeignKey, ForeignKeyConstraint, Integer, Table, Text

VERSION = 1
VERSION_TABLE = "tieset_version"

metadata = sql.MetaData()
entries = Table(
    "tieset_entries",
    metadata,
    Column("name", Text, primary_key=True),
    Column("revision", Integer, nullable=False),  # the latest
    Column("removed", Boolean, nullable=False),
    Column("words", Text, nullable=False),  # what a search looks through, in lower case
)
revisions = Table(
    "tieset_revisions",
    metadata,
    Column("name", Text, ForeignKey(entries.c.name), primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("saved", Text, nullable=False),
    Column("tags", Text, nullable=False),  # one a line
    Column("label", Text),
    Column("time_unit", Text),
    Column("source", Text),
    Column("content", Text, nullable=False),  # a whole model file, as JSON
)
uses = Table(
    "tieset_uses",
    metadata,
    Column("name", Text, primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("used", Text, primary_key=True, index=True),
    Column("used_revision", Integer, primary_key=True),
    ForeignKeyConstraint(["name", "revision"], [revisions.c.name, revisions.c.revision]),
)
