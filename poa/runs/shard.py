"""Computes one shard of a run, and archives its inputs and results."""

import platform
from collections import defaultdict
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from importlib.metadata import version
from typing import Any

import polars as pl
from pydantic_core import to_json
from sqlalchemy import select
from sqlalchemy.orm import Session

from cpa_types.engine.evaluation import Mask
from cpa_types.rules import CURRENT_RULES
from poa.calculation.batch import Computed
from poa.calculation.notes import notes_of
from poa.eligibility.candidate import Candidate
from poa.eligibility.estimates import ESTIMATES, estimates
from poa.errors import Refused
from poa.finding_log.events import events_of
from poa.finding_log.senders import uploads_behind
from poa.finding_log.settled import with_acceptances
from poa.findings.inspector import Inspector
from poa.findings.provenance import Provenance
from poa.portfolio.specs import ProgrammeSpec
from poa.programmes.programmes import keep_until
from poa.programmes.resolver import Resolver
from poa.runs.archived.account import Account, last_month_of
from poa.runs.archived.run import ListedFile, Shard
from poa.runs.balances import older_rules, opening_balances, positions, prior_issuances
from poa.runs.flags import flag_findings
from poa.runs.log_quality import LogQuality
from poa.runs.preview_end import months_through
from poa.runs.request import RunRequest
from poa.runs.settling import OPENING, settle
from poa.runs.summary import summarise_shard
from poa.runs.what_if import with_parameters
from poa.storage.archive import Stored
from poa.storage.archive.base import parquet_bytes
from poa.storage.paging import among
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa
from poa.storage.tables.runs import Run, Task
from poa.storage.tables.uploads import Upload
from poa.store import Store
from poa.uploads.rollups import readings_of, remember
from poa.uploads.row_set import window
from poa.uploads.stored_rows import row_set

_WRITERS = 4
# Plain rows with a Cpa's attributes load several times as fast as mapped objects.
_CPA_COLUMNS = (Cpa.id, Cpa.code, Cpa.name, Cpa.state, Cpa.version, Cpa.definition, Cpa.type_key, Cpa.type_version_id)


@cache
def software() -> dict[str, str]:
    packages = {name: version(name) for name in ("poa-portfolio", "numpy", "numba", "polars")}
    return {"python": platform.python_version(), **packages}


@dataclass(frozen=True)
class _Inputs:
    accounts: list[Account]
    codes: dict[int, str]
    """By id."""
    candidates: dict[str, Candidate]
    opening: pl.DataFrame
    keep_until: date


def compute_shard(store: Store, task: Task) -> Json:
    """Each attempt writes to a folder of its own, so a retry never meets what an earlier one left."""
    number = task.payload["shard"]
    with store.database.read() as session:
        run = session.get_one(Run, task.run_id)
        request = RunRequest.model_validate(run.request)
        inputs = _inputs(session, run, request, task.payload["cpas"])
        events = events_of(session, run.programme_id, task.payload["cpas"], run.sequence)
    stored = row_set(store, run.programme, number, inputs.codes, run.sequence, for_run=True)
    sites = [account.site for account in inputs.accounts if account.site]
    readings = readings_of(store, run.programme, number, stored, sites, last_month_of(inputs.accounts))

    def estimator(last_months: dict[str, int]) -> pl.DataFrame:
        by_month = _by_last_month(inputs.candidates, last_months)
        return pl.concat([ESTIMATES.to_frame(), *(estimates(each, month) for month, each in by_month.items())])

    def inspect(computed: Computed, sound: Mask, losses: pl.DataFrame) -> None:
        inspector(computed, sound, losses)
        quality(computed, sound)

    def findings() -> pl.DataFrame:
        return with_acceptances(inspector.findings(), events)

    def rows_of(last_months: dict[str, int]) -> pl.DataFrame:
        return stored.rows(pl.concat(window(code, 0, last) for code, last in last_months.items()))

    sequences = readings.uploads
    quality = LogQuality()
    inspector = _inspector(store, run, inputs, readings.origins, sequences)
    tables, defaults = settle(
        request, inputs.accounts, readings.together, inputs.opening, estimator, findings, inspect, rows_of
    )
    tables["findings"] = tables["findings"].vstack(with_acceptances(flag_findings(tables["cpas"], tables["due"]), ()))
    tables |= {"readings": readings.rows, "opening": inputs.opening, "statements": _statements(inspector)}
    if has_loggers := not readings.logged.blocks.is_empty():
        tables |= {"rollups": readings.rollups, "blocks": readings.logged.blocks, "loose_rows": readings.logged.loose}
    tables |= quality.tables(tables["cpas"])
    documents = {
        "parameters": inputs.accounts,
        "defaults": defaults,
        "sources": _sources(store, run, sequences),
    }

    def put(name: str, data: bytes, rows: int | None = None) -> ListedFile:
        path = f"shards/{number:04}-{task.attempt}/{name}"
        stored = store.archive.put(f"{run.folder}/{path}", data, inputs.keep_until)
        return ListedFile(path=path, sha256=stored["sha256"], size=stored["size"], rows=rows)

    def put_table(name: str) -> ListedFile:
        return put(f"{name}.parquet", parquet_bytes(tables[name], compact=has_loggers), tables[name].height)

    # Much of a write is waiting, for the disk or for S3.
    with ThreadPoolExecutor(_WRITERS) as pool:
        written = {name: pool.submit(put_table, name) for name in tables}
        written |= {name: pool.submit(put, f"{name}.json", to_json(each)) for name, each in documents.items()}
    files = {name: each.result() for name, each in written.items()}
    if rollups := files.get("rollups"):
        cache = Stored(key=f"{run.folder}/{rollups.path}", sha256=rollups.sha256, size=rollups.size)
        remember(store, run.programme, number, cache, readings.rollups.height)
    methodologies = sorted({account.methodology for account in inputs.accounts})
    shard = Shard(number=number, methodologies=methodologies, software=software(), files=files, rules=CURRENT_RULES)
    return {"shard": shard.model_dump(), "summary": summarise_shard(tables["cpas"], tables["due"]).model_dump()}


def _inputs(session: Session, run: Run, request: RunRequest, cpa_ids: list[int]) -> _Inputs:
    resolver = Resolver(session, run.programme)
    issuing = request.kind == "issuance"
    settled = positions(session, cpa_ids) if issuing else {}
    priors, rules = prior_issuances(session, settled), older_rules(session, run.programme_id, settled)
    asked_of = months_through(session, run, request, cpa_ids)
    accounts, codes, candidates = [], {}, {}
    cpas: Any = session.execute(select(*_CPA_COLUMNS).where(among(Cpa.id, cpa_ids)).order_by(Cpa.id)).all()
    for cpa, found in zip(cpas, resolver.of_all(cpas), strict=True):
        position, issued_through = settled.get(cpa.id, (0, None))
        through = asked = asked_of[cpa.id]
        if issuing and cpa.state == "excluded":  # corrections only
            if not issued_through:
                continue  # it was excluded after the run was queued
            through = issued_through
        elif issued_through and asked:
            through = max(asked, issued_through)
        codes[cpa.id] = cpa.code
        site, faults = None, []
        try:
            if isinstance(found, Refused):
                raise found
            candidate = candidates[cpa.code] = found
            site = with_parameters(candidate.site, request.parameters)
        except Refused as refused:
            faults = [str(replace(problem, cpa=None)) for problem in refused.problems]
        prior_through, prior_t = priors.get(cpa.id, (None, ()))
        of_type = resolver.version_of(cpa)
        accounts.append(
            Account(
                code=cpa.code,
                name=cpa.name,
                type=of_type.definition["code"],
                type_version=of_type.version,
                methodology=of_type.definition["methodology"],
                state=cpa.state,
                version=cpa.version,
                country=cpa.definition.get("country"),
                position=position,
                issued_through=issued_through,
                through=through,
                site=site,
                faults=tuple(faults),
                denials=candidates[cpa.code].cpa.denials if site else (),
                issued_rules=rules.get(cpa.id),
                prior_through=prior_through,
                prior_t=prior_t,
                **{name: cpa.definition.get(name) for name in ("latitude", "longitude", "implementer", "external_id")},
            )
        )
    opening = pl.DataFrame(opening_balances(session, cpa_ids) if issuing else [], OPENING, orient="row")
    return _Inputs(accounts, codes, candidates, opening, keep_until(session, run.programme))


def _by_last_month(candidates: Mapping[str, Candidate], last_months: Mapping[str, int]) -> dict[int, list[Candidate]]:
    found = defaultdict(list)
    for code, month in last_months.items():
        found[month].append(candidates[code])
    return found


def _inspector(store: Store, run: Run, inputs: _Inputs, readings: pl.DataFrame, sequences: list[int]) -> Inspector:
    with store.database.read() as session:
        provenance = Provenance(readings, uploads_behind(session, run.programme_id, sequences))
    included = {each.code: each.issued_through for each in inputs.accounts if each.state != "proposed"}
    programme = ProgrammeSpec.model_validate(run.programme_definition)
    return Inspector(programme, list(inputs.candidates.values()), provenance, included)


def _statements(inspector: Inspector) -> pl.DataFrame:
    """The recurring statements that lack evidence for each CPA's new months."""
    missing = [(each.cpa, f"{each.field}: {each.message}") for each in inspector.missing_evidence]
    return notes_of("missing_evidence", missing)


def _sources(store: Store, run: Run, sequences: Collection[int]) -> Json:
    uploads = select(Upload.sequence, Upload.id, Upload.sender, Upload.received_at, Upload.sources)
    with store.database.read() as session:
        found = session.execute(
            uploads.filter_by(programme_id=run.programme_id).where(among(Upload.sequence, sequences))
        )
        return {
            str(sequence): {"id": id, "sender": sender, "received_at": received_at.isoformat(), **sources}
            for sequence, id, sender, received_at, sources in found
        }
