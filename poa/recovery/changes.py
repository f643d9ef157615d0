"""Enters a change record: the rows that one lost transaction added and changed."""

import base64
from collections.abc import Collection
from datetime import date, datetime
from typing import Any

from sqlalchemy import JSON, Column, Date, Integer, LargeBinary, Table, UniqueConstraint, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_programme
from poa.errors import Conflict, Problem, Refused
from poa.portfolio.fields import parse
from poa.portfolio.specs import CpaSpec
from poa.programmes.cpas import columns_of
from poa.recovery import uploads
from poa.recovery.merging import merged
from poa.storage.journal.capture import target_of
from poa.storage.tables.base import Json, UtcDateTime
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.records import ChangeRecord
from poa.storage.tables.schema import METADATA
from poa.storage.tables.uploads import Upload
from poa.store import Store

_BY_HAND = "make the change again by hand, and dismiss this record"


def enter_change(
    store: Store, who: Caller, programme_code: str, key: str, change: Json, lost_files: Collection[str]
) -> None:
    """Whole or not at all. Raises Conflict, with what a person must do first."""
    try:
        with store.database.write() as session:
            session.is_recovery = True
            programme = find_programme(session, who, programme_code, Right.ADMINISTER, lock=True)
            if session.get(ChangeRecord, key):
                return
            entry = _Entry(session, programme, change)
            for row in change["rows"]:
                entry.enter(row)
            for upload_id in entry.uploads:
                uploads.require_none_newer(session, session.get_one(Upload, upload_id), lost_files)
            at = datetime.fromisoformat(change["at"])
            session.add(ChangeRecord(key=key, programme_id=programme.id, at=at, waiting=False))
            record(session, who, programme, "record.entered", key, {"action": change["action"]})
    except IntegrityError:
        raise Conflict(f"it does not fit what the database holds now; {_BY_HAND}") from None
    except Refused as refused:
        raise Conflict([*refused.problems, Problem(_BY_HAND)]) from None


class _Entry:
    def __init__(self, session: Session, programme: Programme, change: Json) -> None:
        self.session, self.programme, self.connection = session, programme, session.connection()
        self.uploads: list[str] = []
        self._sequences: dict[int, int] = {}
        self._own_ids: dict[tuple[str, int], int] = {}
        """What the rows that this record adds are numbered now."""
        self._cpas = self._find_cpas(change)

    def _find_cpas(self, change: Json) -> dict[int, Any]:
        query = select(Cpa.key, Cpa.id, Cpa.shard, Cpa.state).filter_by(programme_id=self.programme.id)
        known = {cpa.key: cpa for cpa in self.session.execute(query)}
        edited = {
            row["values"]["id"] for row in change["rows"] if row["table"] == "cpas" and "version" in row["values"]
        }
        found, problems = {}, []
        for old_id, then in change["cpas"].items():
            cpa = found[int(old_id)] = known.get(then["code"].lower())
            if not cpa:
                todo = "register and include" if then["included"] else "register"
                problems.append(Problem(f"is not in the backup; {todo} it again first", cpa=then["code"]))
            elif then["included"] and cpa.state == "proposed" and int(old_id) in edited:
                problems.append(Problem("was included after the backup; include it again first", cpa=then["code"]))
            elif cpa.shard != then["shard"] and any(row["table"] == "upload_parts" for row in change["rows"]):
                advice = "is now stored with other CPAs; send the upload's files again, and dismiss this record"
                problems.append(Problem(advice, cpa=then["code"]))
        if problems:
            raise Conflict(problems)
        return found

    def enter(self, row: Json) -> None:
        table = METADATA.tables.get(row["table"])
        if table is None or not row["values"].keys() <= set(table.c.keys()):
            raise Conflict(f"the table {row['table']} has changed since; {_BY_HAND}")
        if row["old"] is None:
            self._add(table, row["values"])
        else:
            self._change(table, row["old"], row["values"])

    def _add(self, table: Table, given: Json) -> None:
        counted = table.autoincrement_column
        values = {
            name: self._value(table, name, value) for name, value in given.items() if table.c[name] is not counted
        }
        if "sequence" in values:
            values["sequence"] = self._sequence(values["sequence"])
        if table.name == "withdrawals":
            uploads.withdraw(self.session, self.programme, values)
        elif not self._is_there(table, values):
            added = self.connection.execute(table.insert(), values).inserted_primary_key
            if counted is not None and counted.name in given and added:
                self._own_ids[table.name, given[counted.name]] = added[0]
            if table.name == "uploads":
                self.uploads.append(values["id"])

    def _is_there(self, table: Table, values: Json) -> bool:
        """As when a person has made the same change again. Who did it, and when, may differ."""
        for unique in (table.primary_key, *(each for each in table.constraints if isinstance(each, UniqueConstraint))):
            names = unique.columns.keys()
            if "sequence" not in names and all(name in values for name in names):
                there = self.connection.execute(select(table).filter_by(**{n: values[n] for n in names})).first()
                if there:
                    return all(there._mapping[n] == values[n] for n in values if isinstance(table.c[n].type, JSON))
        return False

    def _sequence(self, then: int) -> int:
        """Its own number, by which archived runs know it, unless that has been taken since the restore."""
        if then not in self._sequences:
            self._sequences[then] = self.programme.sequence = max(then, self.programme.sequence + 1)
        return self._sequences[then]

    def _change(self, table: Table, old: Json, given: Json) -> None:
        key = {each.name: self._value(table, each.name, given[each.name]) for each in table.primary_key}
        current = self.connection.execute(select(table).filter_by(**key)).mappings().first()
        # A run that was lost, or is not computed in this database, can be issued only after a new verification.
        if not current or (table.name == "runs" and (current["status"] == "issued" or not current["manifest"])):
            return
        values = {}
        for name in old.keys() - {"version", "sequence"}:
            new = self._value(table, name, given[name])
            values[name] = merged(old[name], new, current[name]) if isinstance(table.c[name].type, JSON) else new
        if table.name == "cpas" and "definition" in values:
            values |= columns_of(parse(CpaSpec, values["definition"]))
        if values := {name: value for name, value in values.items() if value != current[name]}:
            if "version" in old:
                values["version"] = current["version"] + 1
            self.connection.execute(table.update().filter_by(**key).values(values))

    def _value(self, table: Table, name: str, value: Any) -> Any:
        """Numbers that identify rows are given out again after a restore, so none is taken on trust."""
        column, target = table.c[name], target_of(table, name)
        if value is None or target == "tokens":
            return None
        if target == "programmes":
            return self.programme.id
        if target == "cpas":
            return self._cpas[value].id
        if target and isinstance(column.type, Integer):
            if (target, value) not in self._own_ids:
                raise Conflict(f"it names a row of {target} by a number that may now be another's; {_BY_HAND}")
            return self._own_ids[target, value]
        if target and column.nullable and not self._exists(column, value):
            return None
        return _from_text(column, value)

    def _exists(self, column: Column[Any], value: object) -> bool:
        named = next(iter(column.foreign_keys)).column
        return self.connection.scalar(select(named).where(named == value)) is not None


def _from_text(column: Column[Any], value: Any) -> Any:
    if isinstance(column.type, UtcDateTime):
        return datetime.fromisoformat(value)
    if isinstance(column.type, Date):
        return date.fromisoformat(value)
    return base64.b64decode(value) if isinstance(column.type, LargeBinary) else value
