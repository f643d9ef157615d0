"""A few CPAs' findings as their readings and parameters stand now, with no run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.calculation.calculate import calculate
from poa.errors import NotFound
from poa.finding_log.events import Event, events_of
from poa.finding_log.senders import uploads_behind
from poa.finding_log.settled import raised_findings, with_acceptances
from poa.finding_log.views import FindingView, views_of
from poa.findings.inspector import Inspector
from poa.findings.provenance import Provenance, Sent
from poa.findings.table import cpa_of, months_in
from poa.months import consecutive
from poa.programmes.resolver import Resolver
from poa.readings.frame import combine, month_number, with_every_source
from poa.storage.paging import View, among
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.uploads import Upload
from poa.store import Store
from poa.uploads.rollups import readings_of
from poa.uploads.row_set import window
from poa.uploads.stored_rows import row_set

MOST_CPAS_AT_ONCE = 25
"""Each CPA's whole history is computed, which for more of them is the work of a run."""


class RowsBehind(View):
    upload_id: str
    file: str
    sender: str
    rows: str = Field(examples=["2-13, 20"])


class FindingDetail(FindingView):
    rows: list[RowsBehind] = Field(description="The rows of uploaded files that hold its readings in its months.")
    run_id: str | None


@dataclass(frozen=True)
class Found:
    table: pl.DataFrame
    """SETTLED, with the verifier's own findings."""
    events: list[Event]
    run_id: str | None = None

    def row(self, finding_id: str) -> pl.DataFrame:
        if not (row := self.table.filter(id=finding_id)).height:
            where = f"in run {self.run_id}" if self.run_id else "now; if there was one, its cause has been mended"
            raise NotFound(f"there is no finding {finding_id!r} {where}")
        return row


def standing_findings(
    store: Store, programme: Programme, cpas: Sequence[Cpa], unstored: tuple[pl.DataFrame, Sent] | None = None
) -> Found:
    """`unstored` is an upload that has only been checked. It counts as the latest."""
    by_shard: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for cpa in cpas:
        by_shard[cpa.shard][cpa.id] = cpa.code
    with store.database.read() as session:
        candidates, _ = Resolver(session, programme).of_each(cpas)
    sites, found = [each.site for each in candidates], []
    for shard, own in by_shard.items():
        stored = row_set(store, programme, shard, own, programme.sequence, unstored=unstored[0] if unstored else None)
        found.append(readings_of(store, programme, shard, stored, sites))
    with store.database.read() as session:
        uploads = uploads_behind(session, programme.id, {number for each in found for number in each.uploads})
        events = events_of(session, programme.id, [cpa.id for cpa in cpas])
    if unstored:
        uploads[programme.sequence + 1] = unstored[1]
    included = {cpa.code: None for cpa in cpas if cpa.state != "proposed"}
    inspector = Inspector(
        programme.spec, candidates, Provenance(combine([each.origins for each in found]), uploads), included
    )
    calculate(sites, combine([each.together for each in found]), by=(), threads=1, inspect=inspector)
    return Found(pl.concat([with_acceptances(inspector.findings(), events), raised_findings(events)]), events)


def of_cpa(store: Store, who: Caller, programme_code: str, code: str, right: Right = Right.READ_OWN) -> Found:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, right)
        cpa = find_cpa(session, who, programme, code)
    return standing_findings(store, programme, [cpa])


def get_finding(store: Store, who: Caller, programme_code: str, finding_id: str) -> FindingDetail:
    return detail_of(store, who, programme_code, of_cpa(store, who, programme_code, cpa_of(finding_id)), finding_id)


def detail_of(
    store: Store, who: Caller, programme_code: str, found: Found, finding_id: str, sequence: int | None = None
) -> FindingDetail:
    """`sequence` is that of the run that found it."""
    (view,) = views_of(found.row(finding_id), found.events)
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        cpa = find_cpa(session, who, programme, view.cpa)
    rows = _rows_behind(store, programme, cpa, view, programme.sequence if sequence is None else sequence)
    return FindingDetail(**dict(view), rows=rows, run_id=found.run_id)


def _rows_behind(store: Store, programme: Programme, cpa: Cpa, view: FindingView, sequence: int) -> list[RowsBehind]:
    if not view.readings or not view.months:
        return []
    months, stored = months_in(view.months), row_set(store, programme, cpa.shard, {cpa.id: cpa.code}, sequence)
    rows = stored.rows(window(cpa.code, min(months), max(months)))
    has_value = pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in view.readings if name in rows))
    rows = rows.filter(month_number(pl.col("time")).is_in(months), has_value)
    files = with_every_source(rows).group_by("upload", "file").agg("row").sort("upload", "file")
    with store.database.read() as session:
        query = select(Upload.sequence, Upload.id, Upload.sender, Upload.sources).filter_by(programme_id=programme.id)
        uploads = {
            each.sequence: each for each in session.execute(query.where(among(Upload.sequence, files["upload"])))
        }
    return [
        RowsBehind(
            upload_id=uploads[number].id,
            file=uploads[number].sources["names"][file],
            sender=uploads[number].sender,
            rows=", ".join(str(a) if a == b else f"{a}-{b}" for a, b in consecutive(numbers)),
        )
        for number, file, numbers in files.iter_rows()
    ]
