"""Runs the migrations on the caller's connection, inside its transaction and lock."""

from alembic import context

context.configure(**context.config.attributes, transactional_ddl=True, render_as_batch=True)
context.run_migrations()
