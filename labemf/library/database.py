"""Reaching the database, and bringing its schema up to date."""

import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import platformdirs
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from labemf.errors import InputError

REVISION = "0002"
_MIGRATING = threading.Lock()  # Alembic keeps its state in globals
_POSTGRES_LOCK = "SELECT pg_advisory_xact_lock(5313)"  # any number, but the same in every release
_CONNECT_S = 3  # a server that is down must not hold up a command
_LOCK_WAIT_S = 30  # for another process to finish its migration


class LibraryDown(InputError):
    """The database cannot be reached just now."""


class Database:
    """The database at an address, as `engine_for` takes it. It is reached when it is first used."""

    def __init__(self, address: str | None) -> None:
        self._engine, self._migrated = engine_for(address), False

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """Give a connection whose changes are made all together, or not at all.

        Raises LibraryDown if the database fails. Its message never holds the password.
        """
        try:
            if not self._migrated:
                migrate(self._engine)
                self._migrated = True
            with self._engine.begin() as connection:
                yield connection
        except (sa.exc.DBAPIError, OSError) as error:
            url, cause = self._engine.url, str(getattr(error, "orig", error)).partition("\n")[0]
            for secret in filter(None, (url.password, url.query.get("password"))):
                cause = cause.replace(str(secret), "***")
            place = f"{url.host}/{url.database}" if url.host else url.database
            raise LibraryDown(
                f"The library at {place} cannot be used ({cause}). Check it."
            ) from None

    def upsert(self, table: sa.Table, given: Collection[str]) -> Any:
        """Return a statement that inserts a row, or updates its `given` columns if it is there."""
        dialect = sqlite if self._engine.dialect.name == "sqlite" else postgresql
        insert = dialect.insert(table)
        updated = {
            column.name: insert.excluded[column.name]
            for column in table.c
            if column.name in given and not column.primary_key
        }
        return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=updated)


def engine_for(address: str | None) -> sa.Engine:
    """Make an engine from a URL, an SQLite file's path, or None for the user's own library."""
    if not address:
        address = str(platformdirs.user_data_path("labemf") / "library.sqlite")
    try:
        url = (
            sa.make_url(address) if "://" in address else sa.URL.create("sqlite", database=address)
        )
        if url.get_backend_name() in ("postgresql", "postgres"):
            url = url.set(drivername="postgresql+psycopg")
            return sa.create_engine(
                url, poolclass=sa.NullPool, connect_args={"connect_timeout": _CONNECT_S}
            )
        if url.get_backend_name() == "sqlite" and url.database:
            return sa.create_engine(url, poolclass=sa.NullPool)
    except ImportError:
        raise InputError(
            '--library: PostgreSQL needs an extra. Install labemf as ".[postgres]".'
        ) from None
    except (sa.exc.ArgumentError, ValueError):
        pass  # its message would repeat the password
    raise InputError("--library: is not understood. Give a file, or postgresql://user@host/name.")


def migrate(engine: sa.Engine) -> None:
    """Bring the schema up to date. Several benches may safely do so at once."""
    if engine.dialect.name == "sqlite":
        path = Path(engine.url.database or "")
        path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(f"{path}.lock", timeout=_LOCK_WAIT_S):
            _upgrade(engine)
    else:
        _upgrade(engine)


def _upgrade(engine: sa.Engine) -> None:
    with _MIGRATING, engine.begin() as connection:
        postgres = engine.dialect.name == "postgresql"
        connection.exec_driver_sql(_POSTGRES_LOCK if postgres else "BEGIN")
        if sa.inspect(connection).has_table("alembic_version"):
            found = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
            if found == REVISION:
                return
            if found and found > REVISION:
                raise InputError("The library was written by a newer labemf. Upgrade labemf.")
        from alembic import command, config

        settings = config.Config(attributes={"connection": connection})
        folder = str(Path(__file__).parent / "migrations")
        settings.set_main_option("script_location", folder.replace("%", "%%"))
        command.upgrade(settings, REVISION)
