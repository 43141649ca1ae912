"""Bringing an older store up to date. Format 2 began to keep every delivery, and format 3 only added tables."""

import itertools
from importlib.resources import files
from pathlib import Path

import duckdb

from gdpnow_assets.store.engines import literal

FORMAT_VERSION = 3

_SET_ASIDE = """
    ALTER TABLE observations RENAME TO old_observations;
    ALTER TABLE release_dates RENAME TO old_release_dates;
    ALTER TABLE forecasts RENAME TO old_forecasts;
"""
# A delivery for each origin of vintages, and one each for the rest, whose files format 1 did not name.
_CARRY_OVER = """
    CREATE TEMP TABLE senders AS
    SELECT row_number() OVER (ORDER BY part, origin) AS number, *
    FROM (
        SELECT DISTINCT 1 AS part, origin, if(origin = '', 'revised copies', origin) AS name FROM old_observations
        UNION ALL SELECT DISTINCT 2, NULL, 'release dates' FROM old_release_dates
        UNION ALL SELECT DISTINCT 3, NULL, 'forecasts' FROM old_forecasts
    );
    INSERT INTO deliveries BY NAME
    SELECT number, 'migrated' AS kind, name AS origin, TIMESTAMP '1970-01-01' AS saved_at,
        current_localtimestamp() AS received_at, '{}' AS facts
    FROM senders ORDER BY number;
    INSERT INTO delivered_figures BY NAME
    SELECT number AS delivery, if(origin = '', 'copy', 'vintages') AS form, old_observations.* EXCLUDE (origin)
    FROM old_observations JOIN senders USING (origin) ORDER BY number, series_id, frequency, period, known_on;
    INSERT INTO delivered_release_dates BY NAME
    SELECT number AS delivery, old_release_dates.* FROM old_release_dates, senders WHERE part = 2;
    INSERT INTO delivered_forecasts BY NAME
    SELECT number AS delivery, old_forecasts.* FROM old_forecasts, senders WHERE part = 3;
    DROP TABLE old_observations;
    DROP TABLE old_release_dates;
    DROP TABLE old_forecasts;
"""


def script(name: str) -> str:
    return files(__package__).joinpath(f"{name}.sql").read_text(encoding="utf-8")


def migrate(db: duckdb.DuckDBPyConnection) -> None:
    db.begin()
    _carry_over(db)
    db.commit()


def _carry_over(db: duckdb.DuckDBPyConnection) -> None:
    if _format_of(db) == 1:
        db.execute(_SET_ASIDE + script("deliveries") + _CARRY_OVER)
    db.execute(script("format_3"))
    db.execute("UPDATE meta SET value = ? WHERE key = 'format_version'", [str(FORMAT_VERSION)])


def _format_of(db: duckdb.DuckDBPyConnection) -> int:
    return int(db.execute("SELECT value FROM meta WHERE key = 'format_version'").fetchall()[0][0])


def keep_copy(db: duckdb.DuckDBPyConnection, path: Path) -> None:
    """The store as it is, beside it, and never over an earlier copy. It appears only when it is whole.

    DuckDB makes it: copying the file would close a handle on it, which gives up this process's lock.
    """
    draft = path.with_name(f".{path.name}.draft")
    leftovers = [draft, draft.with_name(f"{draft.name}.wal")]
    try:
        _remove(leftovers)
        [(name,)] = db.execute("SELECT current_database()").fetchall()
        quoted = name.replace('"', '""')
        db.execute(f'ATTACH {literal(draft)} AS "the copy"; COPY FROM DATABASE "{quoted}" TO "the copy"')
        db.execute('CHECKPOINT "the copy"; DETACH "the copy"')
        suffixes = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        names = (path.with_name(f"{path.name}.format-{_format_of(db)}{suffix}") for suffix in suffixes)
        draft.rename(next(one for one in names if not one.exists()))
    finally:
        _remove(leftovers)


def in_memory(path: Path) -> duckdb.DuckDBPyConnection:
    """For reading a store that cannot be written to."""
    db = duckdb.connect()
    db.execute(f"ATTACH {literal(path)} AS old (READ_ONLY); COPY FROM DATABASE old TO memory; DETACH old")
    migrate(db)
    return db


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
