"""A run's findings, and a whole programme's."""

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_programme, find_run
from poa.errors import Conflict
from poa.finding_log.accepting import Grounds, accept
from poa.finding_log.events import events_of
from poa.finding_log.settled import SETTLED, raised_findings, with_acceptances
from poa.finding_log.standing import MOST_CPAS_AT_ONCE, FindingDetail, Found, detail_of, of_cpa, standing_findings
from poa.finding_log.views import FindingView
from poa.findings.table import cpa_of
from poa.portfolio.fields import Line
from poa.runs.archived.run import ArchivedRun
from poa.storage.tables.programmes import Cpa
from poa.storage.tables.runs import Run
from poa.store import Store

_RECENT_RUNS = 100


class Acceptances(Grounds):
    findings: list[Line] = Field(min_length=1, max_length=100_000, description="Their ids.")


def of_run(store: Store, who: Caller, run_id: str, cpa: str | None = None) -> Found:
    """As the run archived them, with what verifiers have raised on its CPAs up to now."""
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.READ)
        events = events_of(session, run.programme_id)
    archived = ArchivedRun.of(store.archive, run)
    shards = [archived.shard_of(cpa)[0]] if cpa else archived.manifest.shards
    if (raised := raised_findings(events)).height:
        raised = raised.join(pl.concat(archived.tables("cpas", ["cpa"])), "cpa", how="semi")
    return Found(pl.concat([raised, *(archived.findings(shard) for shard in shards)]), events, run.id)


def get_run_finding(store: Store, who: Caller, run_id: str, finding_id: str) -> FindingDetail:
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.READ)
    found = of_run(store, who, run_id, cpa_of(finding_id))
    return detail_of(store, who, run.programme.code, found, finding_id, run.sequence)


def accept_in_run(store: Store, who: Caller, run_id: str, body: Acceptances) -> list[FindingView]:
    """With the values that the run saw. The run itself stays as it is."""
    with store.database.read() as session:
        run = find_run(session, who, run_id, Right.MANAGE)
    if run.request.get("parameters"):
        raise Conflict("a what-if's findings rest on values that no CPA has, so they cannot be accepted")
    return accept(store, who, run.programme.code, of_run(store, who, run_id), body.findings, body)


def of_programme(store: Store, who: Caller, programme_code: str, cpa: str | None = None) -> Found:
    """Of the CPAs that the caller may see. A few are worked out now; many are as the latest whole run found them."""
    if cpa:
        return of_cpa(store, who, programme_code, cpa)
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        visible = select(Cpa).filter_by(programme_id=programme.id).where(who.visible_cpas)
        cpas = session.scalars(visible.limit(MOST_CPAS_AT_ONCE + 1)).all()
        codes = session.scalars(visible.with_only_columns(Cpa.code)).all()
        runs = select(Run).filter_by(programme_id=programme.id).order_by(Run.created_at.desc()).limit(_RECENT_RUNS)
        run = next((each for each in session.scalars(runs) if is_whole(each)), None)
        events = events_of(session, programme.id, None if who.may(Right.READ) else who.cpas)
    if len(cpas) <= MOST_CPAS_AT_ONCE:
        return standing_findings(store, programme, cpas)
    if not run:
        raise Conflict(f"the findings of over {MOST_CPAS_AT_ONCE} CPAs come from a run: start a preview, or name a cpa")
    archived = ArchivedRun.of(store.archive, run)
    found = pl.concat([SETTLED.to_frame(), *(archived.findings(shard) for shard in archived.manifest.shards)])
    found = with_acceptances(found.filter(pl.col("cpa").is_in(codes)), events)
    return Found(pl.concat([found, raised_findings(events)]), events, run.id)


def is_whole(run: Run) -> bool:
    """It has computed the whole programme as it is, and still counts."""
    is_part = run.request.get("cpas") or run.request.get("parameters")
    return bool(run.manifest) and not is_part and run.status != "discarded"
