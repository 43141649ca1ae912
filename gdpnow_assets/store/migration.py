"""Upgrading a store of an older format. Format 2 began to keep every delivery, and format 3 only added tables."""

import itertools
from importlib.resources import files
from pathlib import Path

import duckdb

from gdpnow_assets.store.engines import literal

FORMAT_VERSION = 3

_RENAME_OLD_TABLES = """
    ALTER TABLE observations RENAME TO old_observations;
    ALTER TABLE release_dates RENAME TO old_release_dates;
    ALTER TABLE forecasts RENAME TO old_forecasts;
"""
# A delivery for each origin of vintages, and one each for the rest, whose files format 1 did not name.
_MOVE_OLD_ROWS = """
    CREATE TEMP TABLE parts AS
    SELECT row_number() OVER (ORDER BY part, origin) AS number, *
    FROM (
        SELECT DISTINCT 1 AS part, origin, if(origin = '', 'revised copies', origin) AS name FROM old_observations
        UNION ALL SELECT DISTINCT 2, NULL, 'release dates' FROM old_release_dates
        UNION ALL SELECT DISTINCT 3, NULL, 'forecasts' FROM old_forecasts
    );
    INSERT INTO deliveries BY NAME
    SELECT number, 'migrated' AS kind, name AS origin, TIMESTAMP '1970-01-01' AS saved_at,
        current_localtimestamp() AS received_at, '{}' AS facts
    FROM parts ORDER BY number;
    INSERT INTO delivered_figures BY NAME
    SELECT number AS delivery, if(origin = '', 'copy', 'vintages') AS form, old_observations.* EXCLUDE (origin)
    FROM old_observations JOIN parts USING (origin) ORDER BY number, series_id, frequency, period, known_on;
    INSERT INTO delivered_release_dates BY NAME
    SELECT number AS delivery, old_release_dates.* FROM old_release_dates, parts WHERE part = 2;
    INSERT INTO delivered_forecasts BY NAME
    SELECT number AS delivery, old_forecasts.* FROM old_forecasts, parts WHERE part = 3;
    DROP TABLE old_observations;
    DROP TABLE old_release_dates;
    DROP TABLE old_forecasts;
"""


def script(name: str) -> str:
    return files(__package__).joinpath(f"{name}.sql").read_text(encoding="utf-8")


def migrate(db: duckdb.DuckDBPyConnection) -> None:
    db.begin()
    _change_schema(db)
    db.commit()


def _change_schema(db: duckdb.DuckDBPyConnection) -> None:
    if _format_of(db) == 1:
        db.execute(_RENAME_OLD_TABLES + script("deliveries") + _MOVE_OLD_ROWS)
    db.execute(script("format_3"))
    db.execute("UPDATE meta SET value = ? WHERE key = 'format_version'", [str(FORMAT_VERSION)])


def _format_of(db: duckdb.DuckDBPyConnection) -> int:
    return int(db.execute("SELECT value FROM meta WHERE key = 'format_version'").fetchall()[0][0])


def back_up(db: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Copy the store to a file beside it, unless an attempt that did not finish has left a copy of the same rows.

    No other file is overwritten, and the copy appears only once it is complete. DuckDB makes it: copying the file
    would close a handle on it, which gives up this process's lock.
    """
    [(database,)] = db.execute("SELECT current_database()").fetchall()
    backup = first = path.with_name(f"{path.name}.format-{_format_of(db)}")
    numbers = itertools.count(2)
    while backup.exists():
        if _is_backup_of(db, backup, database):
            return
        backup = first.with_name(f"{first.name}-{next(numbers)}")
    draft = path.with_name(f".{path.name}.draft")
    leftovers = [draft, draft.with_name(f"{draft.name}.wal")]
    try:
        _remove(leftovers)
        db.execute(f'ATTACH {literal(draft)} AS "the copy"; COPY FROM DATABASE {_quoted(database)} TO "the copy"')
        db.execute('CHECKPOINT "the copy"; DETACH "the copy"')
        draft.rename(backup)
    finally:
        _remove(leftovers)


def _is_backup_of(db: duckdb.DuckDBPyConnection, backup: Path, database: str) -> bool:
    try:
        db.execute(f"ATTACH {literal(backup)} AS backup (TYPE duckdb, READ_ONLY)")
        return _digests(db, "backup") == _digests(db, database)
    except duckdb.Error:  # a damaged file, or one that is not a database
        return False
    finally:
        db.execute("DETACH DATABASE IF EXISTS backup")


def _digests(db: duckdb.DuckDBPyConnection, database: str) -> dict[tuple[str, str], object]:
    """A digest of the rows of each table."""
    tables = db.execute("SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = ?", [database])
    return {
        table: db.execute(f"SELECT sum(hash(whole_row)) FROM {_quoted(database, *table)} AS whole_row").fetchall()
        for table in tables.fetchall()
    }


def _quoted(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


def in_memory(path: Path) -> duckdb.DuckDBPyConnection:
    """Migrate a copy in memory, in order to read a store that cannot be written to."""
    db = duckdb.connect()
    db.execute(f"ATTACH {literal(path)} AS old (READ_ONLY); COPY FROM DATABASE old TO memory; DETACH old")
    migrate(db)
    return db


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
