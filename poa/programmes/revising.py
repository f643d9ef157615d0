"""Takes a list of CPAs again: adds the new ones, and updates those that are still proposed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_programme
from poa.errors import Conflict, Refused
from poa.portfolio.cpa_lists import Entry, distinct
from poa.programmes.cpas import add_cpas, save, sound_specs
from poa.programmes.editing import definition_of
from poa.storage.archive.base import json_bytes, sha256
from poa.storage.paging import View
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa
from poa.store import Store

_FILLED_BY_MEMBER = ("parameters", "facts", "design", "estimate_by_vintage_t")


class Difference(View):
    cpa: str
    field: str = Field(description="As a column of the list is named.")
    old: Any
    new: Any


class Revision(View):
    dry_run: bool
    added: list[str]
    updated: list[str]
    unchanged: list[str]
    differences: list[Difference] = Field(description="Of the updated CPAs.")
    ignored: list[Difference] = Field(description="Where the list differs for a CPA that is no longer proposed.")
    seal: str = Field(description="Send a dry run's with the list, and it is stored only if it changes just the same.")


def revise_cpas(
    store: Store, who: Caller, programme_code: str, entries: list[Entry], dry_run: bool, seal: str | None = None
) -> Revision:
    """All or nothing. What the list leaves empty stays as it is."""
    if not entries:
        raise Refused("the list holds no CPA")
    with store.database.read() if dry_run else store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=not dry_run)
        stored = {cpa.key: cpa for cpa in session.scalars(select(Cpa).filter_by(programme_id=programme.id))}
        new: list[Entry] = []
        proposed: list[tuple[Cpa, Entry]] = []
        ignored: list[Difference] = []
        for entry in distinct(entries):
            if not (cpa := stored.get((entry.code or "").lower())):
                new.append(entry)
            elif cpa.state == "proposed":
                proposed.append((cpa, _over(cpa, entry)))
            else:
                ignored += _differences(cpa, _as_written(_over(cpa, entry)))
        specs = sound_specs(session, programme, [*(entry for _, entry in proposed), *new])
        revised = [(cpa, spec) for (cpa, _), spec in zip(proposed, specs, strict=False)]
        differences = [each for cpa, spec in revised for each in _differences(cpa, definition_of(spec))]
        updated, added = dict.fromkeys(each.cpa for each in differences), specs[len(proposed) :]
        outcome = sha256(json_bytes([each.model_dump(mode="json") for each in (*differences, *added)]))
        if seal not in (None, outcome):
            raise Conflict("the CPAs have changed since you checked this list, so nothing was stored; check it again")
        if not dry_run:
            for cpa, spec in revised:
                if cpa.code in updated:
                    save(session, who, programme, cpa, spec, "cpa.changed")
            if new:
                add_cpas(session, who, programme, new, store.settings.shard_size)
    listed, differing = {(entry.code or "").lower() for entry in entries}, {*updated, *(each.cpa for each in ignored)}
    return Revision(
        dry_run=dry_run,
        added=[spec.code for spec in added],
        updated=list(updated),
        unchanged=[cpa.code for key, cpa in stored.items() if key in listed and cpa.code not in differing],
        differences=differences,
        ignored=ignored,
        seal=outcome,
    )


def _over(cpa: Cpa, entry: Entry) -> Entry:
    assert isinstance(entry.data, dict)  # or it would have no code
    old = cpa.definition
    data: Json = old | entry.data | {"code": cpa.code}
    for name in (*_FILLED_BY_MEMBER, "statements"):
        if name in old and isinstance(given := entry.data.get(name), dict):
            data[name] = old[name] | given
            for key, each in given.items() if name == "statements" else ():
                data[name][key] = _restated(old[name].get(key, []), each)
    return replace(entry, data=data)


def _restated(stored: list[Json], given: object) -> object:
    """A row revises a criterion's last statement, which keeps its files and dates."""
    if not stored or not isinstance(given, dict):
        return given
    affirmed = {"holds": True} if "evidence" in given else {}
    return [*stored[:-1], stored[-1] | affirmed | given]


def _as_written(entry: Entry) -> Json:
    """A fault in a row that will not be stored need not hold up the others."""
    try:
        return definition_of(entry.parse())
    except Refused:
        return entry.data if isinstance(entry.data, dict) else {}


def _differences(cpa: Cpa, new: Json) -> list[Difference]:
    before, after = dict(_cells(cpa.definition)), dict(_cells(new))
    changed = (name for name in before | after if _plain(before.get(name)) != _plain(after.get(name)))
    return [Difference(cpa=cpa.code, field=name, old=before.get(name), new=after.get(name)) for name in changed]


def _plain(value: object) -> object:
    """A list's cells spell a choice as text."""
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return ", ".join(value)
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _cells(definition: Json) -> Iterator[tuple[str, object]]:
    for name, value in definition.items():
        if name in (*_FILLED_BY_MEMBER, "statements") and isinstance(value, dict):
            yield from ((key if name == "parameters" else f"{name}.{key}", each) for key, each in value.items())
        else:
            yield name, value
