"""Reaching the database, and bringing its schema up to date."""

import threading
from pathlib import Path

import filelock
import platformdirs
import sqlalchemy as sa

from labemf.errors import InputError

REVISION = "0002"
_MIGRATING = threading.Lock()  # Alembic keeps its state in globals
_POSTGRES_LOCK = "SELECT pg_advisory_xact_lock(5313)"  # any number, but the same in every release
_CONNECT_S = 3  # a server that is down must not hold up a command
_LOCK_WAIT_S = 30  # for another process to finish its migration


def engine_for(address: str | None) -> sa.Engine:
    """From a URL, a path to an SQLite file, or None for the one in the user's data folder."""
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
    """Safe when several benches meet a new or an old database at once."""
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
