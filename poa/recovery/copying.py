"""Copies a database into another of either kind, and an archive into another."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from poa.storage.archive import Archive
from poa.storage.tables.schema import METADATA

_ROWS = 2000


def copy_rows(source: Session, target: Session) -> None:
    """Both are at the same migration, and the target is empty."""
    connection = target.connection()
    for table in METADATA.sorted_tables:
        rows = select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS)
        for part in source.execute(rows).mappings().partitions():
            connection.execute(table.insert(), [dict(row) for row in part])
        if (counted := table.autoincrement_column) is not None and connection.dialect.name == "postgresql":
            counter = func.pg_get_serial_sequence(table.name, counted.name)
            connection.execute(select(func.setval(counter, func.max(counted))))


def copy_objects(source: Archive, target: Archive, keys: Iterable[str], kept_until: dict[str, date]) -> int:
    """Those that the target lacks, and gives their number. `kept_until` is by a programme's folder."""
    there = set(target.keys())
    # Records last and in order, so that a copy that is cut short has none without what it names.
    lacking = sorted(set(keys) - there, key=lambda key: ("/issuances/" in key or "/changes/" in key, key))
    for key in lacking:
        target.put(key, source.read(key), kept_until.get("/".join(key.split("/")[:2])))
    return len(lacking)
