"""Assesses stored CPAs, and includes those that pass every criterion."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Literal

import polars as pl
from pydantic import Field, StrictBool
from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record_each
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.calculation.groups import parameter_faults
from poa.eligibility.assessment import NEEDED_PARAMETERS, ONLY_WARNS, as_checklist, assess
from poa.eligibility.candidate import Candidate, Neighbour
from poa.eligibility.causes import Cause, causes_of
from poa.eligibility.criteria.checklist import lapses_on
from poa.eligibility.estimates import yearly_estimates
from poa.eligibility.parameters.needs import Need, needs_of
from poa.errors import MAX_LISTED, Conflict, NotFound, Problem, Refused
from poa.months import now, today
from poa.portfolio.fields import Code, Day, Spec
from poa.programmes.cpas import ids_of
from poa.programmes.resolver import Resolver
from poa.storage.archive.base import parquet_bytes
from poa.storage.paging import Page, Paging, View, among, page
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa, Inclusion, Programme
from poa.store import Store

_PLACE = ("external_id", "implementer", "latitude", "longitude", "site_radius_m")
_WITHHELD = "(not shown)"
Status = Literal["pass", "fail", "open"]


class Criterion(View):
    criterion: str
    layer: str
    status: Status
    value: str | None
    reason: str | None
    source: str | None


class Eligibility(View):
    cpa: str
    status: Status = Field(description="`fail` if any criterion fails, else `open` if any is open.")
    criteria: list[Criterion]
    needs: list[Need] = Field(description="The parameters that it lacks, and without which it can have no result.")
    at_inclusion: list[Criterion] | None = Field(description="As it was stored when the CPA was included.")


class EligibilityQuery(Spec):
    included_on: Day | None = Field(default=None, description="The date of inclusion to test crediting against.")


class InclusionRequest(Spec):
    cpas: list[Code] | None = Field(
        default=None, min_length=1, max_length=100_000, description="Default: all proposed."
    )
    included_on: Day | None = Field(default=None, description="Default: today. A past date is for moving in.")
    dry_run: StrictBool = False
    require_parameters: StrictBool = Field(
        default=False, description="Turn away a CPA that lacks parameters. Otherwise it is included with a warning."
    )


class TurnedAway(View):
    cpa: str
    criteria: list[Criterion] = Field(description="Those that fail or are open.")


class InclusionOutcome(View):
    id: int | None = Field(default=None, description="Null in a dry run.")
    included_on: date
    dry_run: bool
    included: list[str]
    turned_away: list[TurnedAway] = Field(description=f"The first {MAX_LISTED}. The stored assessment has all.")
    turned_away_count: int
    causes: list[Cause] = Field(description="Why CPAs were turned away, the commonest first, each with its remedy.")
    warnings: list[Problem] = Field(
        description=f"The first {MAX_LISTED} parameters or statements that included CPAs lack."
    )


class InclusionView(View):
    id: int
    included_on: date
    recorded_at: datetime
    recorded_by: str


def _assess(
    session: Session, who: Caller, resolver: Resolver, cpas: Sequence[Cpa], included_on: date | None
) -> tuple[pl.DataFrame, list[Candidate]]:
    """Against every CPA that was ever included, in any programme here."""
    candidates, problems = resolver.of_each(cpas)
    known = select(Programme.code, Cpa.code, Cpa.footprint, who.visible_programmes).select_from(Cpa).join(Programme)
    neighbours = [
        Neighbour(programme if granted else _WITHHELD, code if granted else _WITHHELD, **footprint)
        for programme, code, footprint, granted in session.execute(known.where(Cpa.footprint.is_not(None)))
        if footprint
    ]
    rows = assess(resolver.programme, candidates, today=today(), included_on=included_on, neighbours=neighbours)
    problems += parameter_faults([candidate.site for candidate in candidates])
    failed = [(problem.cpa, "parameters", f"{problem.field}: {problem.message}") for problem in problems]
    # A past date of inclusion must not get a new CPA round criteria that have lapsed since.
    lapses = {cpa_type: lapses_on(cpa_type) for cpa_type in resolver.types.values()}
    proposed = {cpa.code for cpa in cpas if cpa.state == "proposed"}
    failed += [
        (each.cpa.code, "criteria_review", f"its type's cost and revenue criteria lapsed on {lapse}; review them")
        for each in candidates
        if (lapse := lapses[each.cpa_type])
        and included_on
        and included_on < lapse <= today()
        and each.cpa.code in proposed
    ]
    faults = [{"cpa": c, "criterion": id, "layer": "type", "status": "fail", "reason": why} for c, id, why in failed]
    return pl.concat([pl.DataFrame(faults, rows.schema), rows]), candidates


def _criteria(rows: pl.DataFrame) -> list[Criterion]:
    return [Criterion.model_validate(row) for row in rows.iter_rows(named=True)]


def eligibility(store: Store, who: Caller, programme_code: str, code: str, query: EligibilityQuery) -> Eligibility:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        cpa = find_cpa(session, who, programme, code)
        on = query.included_on or cpa.included_on
        rows, candidates = _assess(session, who, Resolver(session, programme), [cpa], on)
        stored = session.scalar(select(Inclusion.assessment).filter_by(id=cpa.inclusion_id))
    rows = as_checklist(rows)
    found = set(rows["status"])
    return Eligibility(
        cpa=cpa.code,
        status="fail" if "fail" in found else "open" if "open" in found else "pass",
        criteria=_criteria(rows),
        needs=needs_of(candidates).get(cpa.code, []),
        at_inclusion=_criteria(pl.scan_parquet(stored).filter(cpa=cpa.code).collect()) if stored else None,
    )


def include_cpas(store: Store, who: Caller, programme_code: str, request: InclusionRequest) -> InclusionOutcome:
    """Includes those that pass, and lists the others. If none passes, that is a refusal."""
    on, inclusion = request.included_on or today(), None
    with store.database.read() if request.dry_run else store.database.write() as session:
        if not request.dry_run:
            # Double counting spans programmes, so two inclusions anywhere must not pass each other.
            session.execute(select(Programme.id).order_by(Programme.id).with_for_update(key_share=True))
        programme = find_programme(session, who, programme_code, Right.MANAGE)
        if not programme.spec.start <= on <= today():
            raise Refused(Problem("must lie between the programme's start and today", field="included_on"))
        cpas, resolver = _proposed(session, programme, request.cpas), Resolver(session, programme)
        rows, candidates = _assess(session, who, resolver, cpas, on)
        only_warns = ONLY_WARNS | (
            pl.lit(not request.require_parameters) & (pl.col("criterion") == NEEDED_PARAMETERS.id)
        )
        obstacles = rows.filter(pl.col("status") != "pass", ~only_warns)
        turned_away = obstacles["cpa"].unique(maintain_order=True)
        barred = set(turned_away)
        passed = [candidate for candidate in candidates if candidate.cpa.code not in barred]
        if not request.dry_run:
            if not passed:
                listed = obstacles.head(MAX_LISTED).iter_rows(named=True)
                problems = [
                    Problem(f"{r['status']}: {r['reason']}", cpa=r["cpa"], field=r["criterion"]) for r in listed
                ]
                raise Refused(problems, obstacles.height - len(problems))
            inclusion = Inclusion(programme_id=programme.id, included_on=on, recorded_at=now(), recorded_by=who.name)
            inclusion.assessment = parquet_bytes(rows)
            session.add(inclusion)
            session.flush()
            details = _include({cpa.code: cpa for cpa in cpas}, passed, resolver, inclusion)
            record_each(session, who, programme, "cpa.included", details)
    lacking = rows.filter(only_warns).join(obstacles, "cpa", how="anti", maintain_order="left").head(MAX_LISTED)
    return InclusionOutcome(
        id=inclusion.id if inclusion else None,
        included_on=on,
        dry_run=request.dry_run,
        included=[candidate.cpa.code for candidate in passed],
        turned_away=[TurnedAway(cpa=c, criteria=_criteria(obstacles.filter(cpa=c))) for c in turned_away[:MAX_LISTED]],
        turned_away_count=len(turned_away),
        causes=causes_of(obstacles, resolver.types.values()),
        warnings=[
            Problem(why, cpa=cpa, field="parameters" if name == NEEDED_PARAMETERS.id else f"statements.{name}")
            for cpa, name, why in lacking.select("cpa", "criterion", "reason").iter_rows()
        ],
    )


def _proposed(session: Session, programme: Programme, codes: list[str] | None) -> Sequence[Cpa]:
    chosen = among(Cpa.id, ids_of(session, programme, codes)) if codes else Cpa.state == "proposed"
    cpas = session.scalars(select(Cpa).where(Cpa.programme_id == programme.id, chosen).order_by(Cpa.id)).all()
    if settled := [cpa for cpa in cpas if cpa.state != "proposed"]:
        raise Conflict(
            Problem(f"is {cpa.status}, and only a proposed CPA can be included", cpa=cpa.code) for cpa in settled
        )
    if not cpas:
        raise Conflict(f"{programme.code} has no proposed CPA")
    return cpas


def _include(
    cpas: dict[str, Cpa], passed: list[Candidate], resolver: Resolver, inclusion: Inclusion
) -> dict[str, Json]:
    estimates, details = yearly_estimates(passed), {}
    for candidate in passed:
        cpa = cpas[candidate.cpa.code]
        of_type = resolver.version_of(cpa)
        cpa.state, cpa.version, cpa.type_version_id = "included", cpa.version + 1, of_type.id
        cpa.inclusion_id, cpa.included_on = inclusion.id, inclusion.included_on
        scale = {"estimate_t": estimates.get(cpa.code), "small_scale": candidate.cpa_type.methodology.small_scale}
        cpa.footprint = {name: getattr(candidate.cpa, name) for name in _PLACE} | scale
        details[cpa.code] = {"inclusion": inclusion.id, "on": str(cpa.included_on), "type_version": of_type.version}
    return details


def list_inclusions(store: Store, who: Caller, programme_code: str, paging: Paging) -> Page[InclusionView]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        inclusions = select(Inclusion).filter_by(programme_id=programme.id).order_by(Inclusion.id)
        return page(session, inclusions, paging, InclusionView.model_validate)


def stored_assessment(store: Store, who: Caller, programme_code: str, inclusion_id: int) -> pl.DataFrame:
    """A row for each criterion of each CPA that the inclusion assessed, those that it turned away too."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        stored = select(Inclusion.assessment).filter_by(programme_id=programme.id, id=inclusion_id)
        if not (inclusion_id < 2**31 and (data := session.scalar(stored))):
            raise NotFound(f"there is no inclusion {inclusion_id} in {programme.code}")
    return pl.read_parquet(data)
