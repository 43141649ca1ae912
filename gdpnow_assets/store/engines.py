"""DuckDB engines that outlive a connection. Starting one takes six times as long as attaching a file to one."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection

# An idle engine holds no file and no lock. They are kept by process, since a forked child lacks their threads.
_idle: dict[int, list[Connection]] = defaultdict(list)


@contextmanager
def attached(path: Path | None, *, read_only: bool = False) -> Iterator[Connection]:
    """A connection to a file, or with None to a new database in memory. After any error its engine is closed."""
    idle = _idle[os.getpid()]
    engine, is_reusable = idle.pop() if idle else duckdb.connect(), False
    try:
        with closing(engine.cursor()) as db:
            _attach(db, path, read_only)
            yield db
        is_reusable = _detach(engine)
    finally:
        if is_reusable:
            idle.append(engine)
        else:
            engine.close()


def literal(path: Path) -> str:
    """Quote a path as an SQL string, since ATTACH takes no parameters."""
    return "'" + str(path.absolute()).replace("'", "''") + "'"


def _attach(db: Connection, path: Path | None, read_only: bool) -> None:
    if path is None:
        db.execute("ATTACH ':memory:' AS gdpnow; USE gdpnow")
        return
    with suppress(duckdb.NotImplementedException):  # an engine that has spilled to disk keeps its folder
        db.execute(f"SET temp_directory = {literal(path.with_name(f'{path.name}.tmp'))}")
    # Without the type, DuckDB would download an extension to open a file of another kind.
    db.execute(f"ATTACH {literal(path)} AS gdpnow (TYPE duckdb, READ_ONLY {read_only}); USE gdpnow")


def _detach(engine: Connection) -> bool:
    """Detach the store, and return whether the engine is left with nothing but its own empty database."""
    try:
        engine.execute("DETACH gdpnow")
        return len(engine.execute("SELECT 1 FROM duckdb_databases() WHERE NOT internal").fetchall()) == 1
    except duckdb.Error:  # no room to move the log into the file: what was committed is safe in the log
        return False
