"""Takes an upload in: all of it, or nothing."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import polars as pl
from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_programme
from poa.errors import MAX_LISTED, Problem, Refused
from poa.files.file_map import FileMap
from poa.files.large_upload_gate import taking_turns
from poa.months import month_text, now, today
from poa.programmes.programmes import keep_until
from poa.readings import registers
from poa.readings.changes import Changes, compare, warn_of_amounts_like_counts, warn_of_counts_as_amounts
from poa.readings.file_report import FileReport, suggested_map
from poa.readings.frame import combine, month_number
from poa.readings.intake import Intake, SourceFile, read_upload
from poa.readings.times.stamps import FIRST_YEAR
from poa.readings.upload_warnings import WarningList, warning
from poa.storage.archive.base import json_bytes, sha256
from poa.storage.paging import among
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.uploads import SEVERAL_STEPS, RowBlock, Upload, UploadCpa, UploadPart
from poa.store import Store, new_id
from poa.uploads.lookups import Lookups
from poa.uploads.stored_rows import stored_around, with_amounts
from poa.uploads.views import ChangedValue, Counts, Receipt, ReceivedFile, UploadView, stored_fields
from poa.uploads.writing import Written, write_upload

_saved_map = lru_cache(maxsize=1024)(FileMap.model_validate_json)

Check = Callable[[Programme, list[int], pl.DataFrame | None, Intake], None]
"""Sees an upload before it is stored: the ids of its CPAs, and its rows unless it is a duplicate."""


@dataclass(frozen=True)
class _Read:
    """An upload that has been read, and not yet stored."""

    intake: Intake
    rows: pl.DataFrame
    """As they are stored."""
    cpas: pl.DataFrame
    """A row for each of its CPAs: cpa, cpa_id, shard, first_month, last_month, step, its first file, and `counts`."""
    shards: dict[int, pl.DataFrame]
    received: list[ReceivedFile]


@taking_turns()
def receive_upload(
    store: Store,
    who: Caller,
    programme_code: str,
    files: Sequence[SourceFile],
    file_map: FileMap | None = None,
    *,
    cpa: str | None = None,
    dry_run: bool = False,
    reason: str | None = None,
    check: Check | None = None,
) -> UploadView:
    """`cpa` is the CPA of a file that does not name one. A map is saved for the CPAs that the upload holds."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.UPLOAD)
        query = select(Cpa.code, Cpa.id, Cpa.shard, Cpa.file_map).where(Cpa.programme_id == programme.id)
        known = session.connection().execute(query.where(who.visible_cpas)).all()
        until = keep_until(session, programme)
    places = {code: (cpa_id, shard) for code, cpa_id, shard, _ in known}
    lookups = Lookups(store, programme, places)
    intake = read_upload(
        files,
        places,
        file_map,
        today=today(),
        saved_maps={code: _saved_map(saved) for code, _, _, saved in known if saved},
        default_cpa=cpa,
        usual_step=lookups.usual_step,
        stored_rows=lookups.stored_rows,
        gas_bases=lookups.gas_bases,
    )
    if intake.values.is_empty() and intake.registers.is_empty():
        raise Refused(Problem("holds no readings", file=files[0].name))
    read = _sort_out(files, intake, places)
    fingerprint = _fingerprint(read)
    receipt = _receipt(store, programme, read)
    with store.database.read() as session:
        earlier = _standing_twin(session, programme, fingerprint)
    if check:
        check(programme, read.cpas["cpa_id"].to_list(), None if earlier else read.rows, intake)
    if earlier:
        return _as_duplicate(earlier, receipt if earlier.sequence < programme.sequence else None, dry_run)
    if dry_run:
        return UploadView(
            **dict(receipt), sender=who.name, received_at=now(), received=read.received, reason=reason, dry_run=True
        )

    upload = Upload(id=new_id(), programme_id=programme.id, fingerprint=fingerprint, sender=who.name)
    upload.receipt = receipt.model_dump(mode="json") | {"reason": reason, "sender_role": who.role}
    # Before the commit, so that no row ever names an object that is not there.
    written = write_upload(store, f"{programme.folder}/uploads/{upload.id}", until, files, read.shards)
    upload.sources = {"received": written.received, "names": [file.name for file in intake.files]}
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.UPLOAD, lock=True)
        if earlier := _standing_twin(session, programme, fingerprint):
            return _as_duplicate(earlier, None, dry_run)
        _commit(session, who, programme, upload, written, read, file_map)
        return UploadView.model_validate(stored_fields(upload))


def _sort_out(files: Sequence[SourceFile], intake: Intake, places: dict[str, tuple[int, int]]) -> _Read:
    rows, time, step = intake.values, pl.col("time"), pl.col("step")
    counts: pl.Expr = pl.lit(False)
    if intake.registers.height:
        rows, is_register = combine([rows, intake.registers]), pl.col(registers.REGISTER).is_not_null()
        counts, time = is_register.any(), pl.when(is_register).then(time - pl.duration(seconds=1)).otherwise(time)
    cpas = rows.group_by("cpa").agg(
        pl.col("file").min(),
        counts=counts,
        first_month=time.min(),
        last_month=time.max(),
        step=pl.when(step.min() == step.max()).then(step.max().cast(pl.Int64)).otherwise(SEVERAL_STEPS),
    )
    cpas = cpas.sort("cpa").with_columns(month_number(pl.col("first_month", "last_month")))
    ids, shards = zip(*(places[code] for code in cpas["cpa"]), strict=True)
    cpas = cpas.with_columns(cpa_id=pl.Series(ids), shard=pl.Series(shards))
    if len(set(shards)) == 1:
        parts = {shards[0]: rows}
    else:
        sharded = rows.with_columns(shard=pl.col("cpa").replace_strict(cpas["cpa"], cpas["shard"]))
        parts = {key[0]: part for key, part in sharded.partition_by("shard", as_dict=True, include_key=False).items()}
    received = [ReceivedFile(name=file.name, sha256=sha256(file.data), size=len(file.data)) for file in files]
    return _Read(intake, rows, cpas, parts, received)


def _fingerprint(read: _Read) -> str:
    """Of the bytes and what they were taken to mean, so that a map counts the same whether sent or saved."""
    meanings = [
        (file.step, file.decimal, file.sheet, [(column.understood_as, column.unit) for column in file.columns])
        for file in read.intake.files
    ]
    digest = hashlib.sha256(json_bytes([[file.sha256 for file in read.received], meanings, read.cpas["cpa"].to_list()]))
    digest.update(read.rows["time"].to_physical().to_numpy().astype("<i8").tobytes())
    # Only where they bear, so that a file which an earlier version stored is still known for a duplicate.
    for file in read.intake.files:
        said = [column.cumulative for column in file.columns]
        if file.applied or any(each is not None for each in said):
            digest.update(json_bytes([file.applied, said]))
    if any(each.kind == "step_kept" for each in read.intake.warned.kept):
        digest.update(b"step_kept")
    return digest.hexdigest()


def _standing_twin(session: Session, programme: Programme, fingerprint: str) -> Upload | None:
    twins = select(Upload).filter_by(programme_id=programme.id, fingerprint=fingerprint)
    return session.scalar(twins.where(~Upload.withdrawal.has()).limit(1))


def _as_duplicate(earlier: Upload, if_new: Receipt | None, dry_run: bool) -> UploadView:
    values = sum(earlier.receipt[name] for name in ("added", "changed", "unchanged"))
    nothing: dict[str, object] = {"added": 0, "changed": 0, "replaced": 0, "unchanged": values, "changes": []}
    view = UploadView.model_validate({**stored_fields(earlier), **nothing, "duplicate": True, "dry_run": dry_run})
    # Whoever sends an old file again may think that it undoes a later one.
    if if_new and (lost := values - if_new.unchanged):
        message = f"later uploads supersede {lost:,} of this file's values, and still do; withdraw them to go back"
        view.warnings.insert(0, warning("duplicate", Problem(message)))
    return view


def _receipt(store: Store, programme: Programme, read: _Read) -> Receipt:
    intake, cpas = read.intake, read.cpas

    # A register's reading bears on the months up to the one before it and the one after, however far off those are.
    first, last = (
        pl.when("counts").then(far).otherwise(name) for name, far in (("first_month", 0), ("last_month", 10_000 * 12))
    )
    windows = cpas.select("cpa", first=first, last=last)

    def changes_in(shard: int) -> Changes:
        own = dict(cpas.filter(shard=shard).select("cpa_id", "cpa").iter_rows())
        stored = stored_around(store, programme, shard, own, windows)
        return _changes(stored, read.shards[shard], programme.sequence + 1, intake.files)

    found = [changes_in(shard) for shard in read.shards]
    warnings = WarningList()
    for more in (intake.warned, *(each.warnings for each in found)):
        warnings.merge(more)
    warnings = warnings.shortened()
    return Receipt(
        rows=read.rows.height if intake.registers.is_empty() else read.rows.n_unique(["file", "row"]),
        cpas=cpas.height,
        first_month=month_text(min(cpas["first_month"])),
        last_month=month_text(max(cpas["last_month"])),
        **{name: sum(getattr(each, name) for each in found) for name in ("added", "changed", "unchanged", "replaced")},
        files=intake.files,
        suggested_map=suggested_map(intake.files),
        changes=[ChangedValue.model_validate(change) for each in found for change in each.changes][:MAX_LISTED],
        warnings=warnings.kept,
        unlisted_warnings=warnings.unlisted,
        unlisted_cpas={kind: sorted(codes) for kind, codes in warnings.unlisted_cpas.items() if codes},
    )


def _changes(stored: pl.DataFrame, sent: pl.DataFrame, number: int, files: list[FileReport]) -> Changes:
    """A register continues from the readings that are stored, on either side of the upload's."""
    names = [file.name for file in files]
    (values, counts), (stored_values, stored_counts) = registers.split(sent), registers.split(stored)
    if counts.is_empty():
        changes = compare(with_amounts(stored), values, names)
    else:
        rises = registers.rises(pl.concat([stored_counts, counts.with_columns(upload=pl.lit(number, pl.UInt32))]))
        amounts = registers.amounts(rises).filter(upload=number).with_columns(upload=pl.lit(0, pl.UInt32))
        changes = compare(with_amounts(stored), combine([values, amounts]), names)
        registers.warn_of_silence(rises, number, names, changes.warnings)
        warn_of_counts_as_amounts(stored_values, amounts, counts, changes.warnings)
    warn_of_amounts_like_counts(stored_counts, values, files, changes.warnings)
    return changes


def _commit(
    session: Session,
    who: Caller,
    programme: Programme,
    upload: Upload,
    written: Written,
    read: _Read,
    file_map: FileMap | None,
) -> None:
    upload.sequence, upload.received_at = programme.next_sequence(), now()
    session.add(upload)
    place = {"programme_id": programme.id, "sequence": upload.sequence}
    if parts := [{**place, "shard": shard, "stored": each} for shard, each in written.parts.items()]:
        session.execute(insert(UploadPart), parts)
    if written.blocks:
        blocks = pl.concat(written.blocks).join(read.cpas.select("cpa", "cpa_id"), "cpa").drop("cpa")
        session.execute(insert(RowBlock), blocks.with_columns(sequence=upload.sequence).to_dicts())
    # A register's reading bears on every month back to the one before it, which may be sent or withdrawn later.
    reach = pl.when("counts").then(FIRST_YEAR * 12).otherwise("first_month").alias("first_month")
    cpas = read.cpas.with_columns(reach).drop("cpa", "shard", "file", "counts")
    session.execute(insert(UploadCpa), [place | row for row in cpas.iter_rows(named=True)])
    details = {name: upload.receipt[name] for name in Counts.model_fields}
    # A map that only names the CPA must not wipe out the one that is saved.
    if file_map and file_map.model_dump(exclude={"cpa"}, exclude_defaults=True):
        given = file_map.given_for([header for file in read.intake.files for header in file.headers])
        for position, cpa_ids in read.cpas.group_by("file").agg("cpa_id").iter_rows():
            counted = given.counted_in(read.intake.files[position].own_headers)
            saved = counted.model_dump_json(exclude={"cpa"}, exclude_defaults=True)
            session.execute(update(Cpa).where(among(Cpa.id, cpa_ids)).values(file_map=saved))
        details["map"] = file_map.model_dump(mode="json", exclude_defaults=True)
    if reason := upload.receipt["reason"]:
        details["reason"] = reason
    details |= {"sequence": upload.sequence, "files": [file.model_dump() for file in read.received]}
    record(session, who, programme, "upload.received", upload.id, details)
