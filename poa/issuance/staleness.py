"""Which of a run's CPAs can no longer be issued as computed.

Readings are compared outside any transaction. The issuing transaction then makes sure that nothing has moved since.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from cpa_types.rules import CURRENT_RULES
from poa.access.policy import Caller, Right, find_run
from poa.calculation.calculate import calculate
from poa.calculation.site import Site
from poa.errors import Refused
from poa.finding_log.raised import left_out_of
from poa.issuance.review import require_status
from poa.programmes.resolver import Resolver
from poa.readings.differences import differences
from poa.readings.frame import MONTH
from poa.runs.archived.account import Account, last_month_of, up_to
from poa.runs.archived.run import ArchivedRun, Shard
from poa.runs.archived.shard import OpenShard
from poa.runs.balances import positions
from poa.runs.issued_months import LEAST_CORRECTION_T
from poa.storage.paging import Page, Paging, View, among, page_from
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.runs import Run
from poa.storage.tables.uploads import UploadCpa, Withdrawal
from poa.store import Store
from poa.uploads.row_set import RowSet, differing
from poa.uploads.stored_rows import row_set


class Stale(View):
    cpa: str
    cause: str


class Standing(NamedTuple):
    id: int
    version: int
    position: int


@dataclass(frozen=True)
class Freshness:
    accounts: dict[str, Account]
    """The CPAs for which the run has something to settle."""
    standing: dict[str, Standing]
    sequence: int
    stale: dict[str, str]

    def still_holds(self, session: Session, programme: Programme) -> bool:
        """Call it under the programme's lock."""
        fresh = {code: account for code, account in self.accounts.items() if code not in self.stale}
        standing = _standing(session, programme, fresh)
        moved = any(standing[code] != self.standing[code] for code in fresh)
        return not moved and not _touched(session, programme, self.sequence, fresh)


def check_freshness(store: Store, run: Run, archived: ArchivedRun) -> Freshness:
    by_shard = [(shard, _to_settle(archived, shard)) for shard in archived.manifest.shards]
    accounts = {code: account for _, found in by_shard for code, account in found.items()}
    with store.database.read() as session:
        programme = session.get_one(Programme, run.programme_id)
        standing = _standing(session, programme, accounts)
        stale = _changed_cpas(session, programme, accounts, standing)
        touched = _touched(session, programme, run.sequence, accounts)
    for shard, found in by_shard:
        if shard.rules < CURRENT_RULES:
            stale = _changed_by_rules(archived, shard, found.values()) | stale
        if suspects := {standing[code].id: code for code in found if code in touched and code not in stale}:
            used = OpenShard(archived, shard).rows(suspects.values())
            standing_now = row_set(store, programme, shard.number, suspects, programme.sequence)
            stale |= _changed_readings(used, standing_now, [found[code] for code in suspects.values()])
    return Freshness(accounts, standing, programme.sequence, {code: stale[code] for code in accounts if code in stale})


def list_stale(store: Store, who: Caller, run_id: str, paging: Paging) -> Page[Stale]:
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.READ)
        unverified = left_out_of(session, run.programme_id, run.id)
    require_status(run, "computed", "verified")
    stale = check_freshness(store, run, ArchivedRun.of(store.archive, run)).stale
    return page_from([Stale(cpa=code, cause=cause) for code, cause in stale.items() if code not in unverified], paging)


def _to_settle(archived: ArchivedRun, shard: Shard) -> dict[str, Account]:
    computed = set(archived.table(shard, "cpas", ["cpa", "status"]).filter(status="computed")["cpa"])
    return {account.code: account for account in archived.accounts(shard) if account.code in computed}


def _standing(session: Session, programme: Programme, codes: Collection[str]) -> dict[str, Standing]:
    cpas = session.execute(select(Cpa.code, Cpa.id, Cpa.version).filter_by(programme_id=programme.id))
    found = [cpa for cpa in cpas if cpa.code in codes]
    settled = positions(session, [cpa.id for cpa in found])
    return {code: Standing(id, version, settled.get(id, (0,))[0]) for code, id, version in found}


def _touched(session: Session, programme: Programme, since: int, accounts: dict[str, Account]) -> set[str]:
    """The CPAs for whose covered months an upload has come or gone."""
    withdrawn = (
        select(Withdrawal.upload_sequence).filter_by(programme_id=programme.id).where(Withdrawal.sequence > since)
    )
    query = select(Cpa.code, UploadCpa.first_month).join(Cpa).where(UploadCpa.programme_id == programme.id)
    rows = session.execute(query.where(or_(UploadCpa.sequence > since, UploadCpa.sequence.in_(withdrawn))))
    return {code for code, month in rows if code in accounts and month <= (accounts[code].through or 0)}


def _changed_cpas(
    session: Session, programme: Programme, accounts: dict[str, Account], standing: dict[str, Standing]
) -> dict[str, str]:
    stale = {
        code: "another issuance has overtaken it"
        for code, account in accounts.items()
        if standing[code].position != account.position
    }
    edited = [
        standing[code].id for code, a in accounts.items() if standing[code].version != a.version and code not in stale
    ]
    resolver = Resolver(session, programme)
    for cpa in session.scalars(select(Cpa).where(among(Cpa.id, edited))):
        account = accounts[cpa.code]
        try:
            if cpa.state != account.state:
                stale[cpa.code] = f"it has been {cpa.state}"
                continue
            candidate = resolver.of(cpa)
            if _as_used(candidate.site, account.through) != _as_used(account.site, account.through):
                stale[cpa.code] = "its parameters or crediting period have changed"
            elif _errors(candidate.site, account.through) != _errors(account.site, account.through):
                stale[cpa.code] = "its meters or their calibrations have changed"
            elif denied := Counter(candidate.cpa.denials) - Counter(account.denials):  # which the verifier has not seen
                stale[cpa.code] = f"it has been stated that {', '.join(denied)} does not hold"
        except Refused as refused:
            stale[cpa.code] = str(refused)
    return stale


def _as_used(site: Site | None, through: int | None) -> object:
    used = site and up_to(site, through)
    return used and (used.last_day, [(span.first_day, span.parameters, span.opens_period) for span in used.spans])


def _errors(site: Site | None, through: int | None) -> object:
    """What its meters do to the covered months. A calibration that was on time does nothing."""
    if not (used := site and up_to(site, through)):
        return None
    days, found = (used.first_day, used.last_day), set[object]()
    for meter in used.meters:
        found |= {(meter.readings, overdue) for overdue in meter.overdue(*days)}
        first, after = meter.in_service(*days)
        if meter.uncertainty and first < after:
            found.add((meter.readings, meter.uncertainty, first, after))
    return found


def _changed_by_rules(archived: ArchivedRun, shard: Shard, accounts: Collection[Account]) -> dict[str, str]:
    """A run from before an upgrade may be issued for the CPAs whose figures the new rules leave as they were."""
    sites = [replace(up_to(a.site, a.through), rules=CURRENT_RULES) for a in accounts if a.site]
    through = max((account.through or 0 for account in accounts), default=0)
    now = calculate(sites, archived.table(shard, "readings"), through, by=["month"]).tables["month"]
    both = archived.table(shard, "months", ["cpa", "month", "ER"]).join(now, ["cpa", "month"], how="left")
    changed = set(both.filter(((pl.col("ER") - pl.col("ER_right")).abs() > LEAST_CORRECTION_T).fill_null(True))["cpa"])
    return {site.code: "the rules have changed since, and give other figures" for site in sites if site.code in changed}


def _changed_readings(used: RowSet, standing: RowSet, accounts: list[Account]) -> dict[str, str]:
    sites = [up_to(account.site, account.through) for account in accounts if account.site]
    covered = pl.DataFrame([(s.code, s.first_day, s.last_day) for s in sites], ["cpa", "first", "last"], orient="row")
    first = pl.when(pl.col("step") == MONTH).then(pl.col("first").dt.month_start()).otherwise("first")
    examples: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for then, now in differing(used, standing, last_month_of(accounts)):
        changed = differences(then, now).join(covered, "cpa", maintain_order="left")
        counted = changed.filter(pl.col("time").dt.date().is_between(first, "last"))
        firsts = counted.group_by("cpa", maintain_order=True).agg(pl.first("reading", "time"), pl.len())
        for code, reading, time, count in firsts.iter_rows():
            examples.setdefault(code, f"{reading} for {time:%Y-%m} has changed")
            counts[code] += count
    return {
        code: text + f", and {counts[code] - 1} more values" * (counts[code] > 1) for code, text in examples.items()
    }
