"""Entries, their revisions, and what each revision uses."""

from alembic import op
from sqlalchemy import Boolean, Column, ForeignKey, ForeignKeyConstraint, Integer, Text

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "tieset_entries",
        Column("name", Text, primary_key=True),
        Column("revision", Integer, nullable=False),
        Column("removed", Boolean, nullable=False),
        Column("words", Text, nullable=False),
    )
    op.create_table(
        "tieset_revisions",
        Column("name", Text, ForeignKey("tieset_entries.name"), primary_key=True),
        Column("revision", Integer, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("kind", "summary", "saved", "tags")),
        *(Column(name, Text) for name in ("label", "time_unit", "source")),
        Column("content", Text, nullable=False),
    )
    op.create_table(
        "tieset_uses",
        Column("name", Text, primary_key=True),
        Column("revision", Integer, primary_key=True),
        Column("used", Text, primary_key=True, index=True),
        Column("used_revision", Integer, primary_key=True),
        ForeignKeyConstraint(
            ["name", "revision"], ["tieset_revisions.name", "tieset_revisions.revision"]
        ),
    )
