"""Alembic runs this with the connection that the library hands it."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
