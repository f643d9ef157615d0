"""A programme's credits by vintage: those issued, and those to come with their range."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.calculation.batch import compute
from poa.calculation.calculate import BATCH_SIZE
from poa.calculation.credits import new_credits, whole_tonnes
from poa.calculation.groups import group_sites
from poa.calculation.rollup import SiteRows
from poa.eligibility.candidate import Candidate
from poa.eligibility.estimates import estimates, is_documented
from poa.eligibility.standards import rules_of
from poa.errors import Problem, Refused
from poa.months import month_of, month_text, parse_month, today
from poa.portfolio.fields import Code, Month, Spec
from poa.programmes.resolver import Resolver
from poa.readings.frame import month_number
from poa.reports.forecast.continuing import MARGINS, Continued, continue_batch
from poa.runs.balances import opening_balances, positions
from poa.runs.settling import OPENING
from poa.storage.paging import View
from poa.storage.tables.programmes import Cpa
from poa.store import Store
from poa.uploads.rollups import standing_readings

_KEY = ["cpa", "vintage"]
_MOST_YEARS = 30
_SIDES = {"credits": "middle_t", "low": "low_t", "high": "high_t"}
_TONNES = pl.Schema({"cpa": pl.String(), "vintage": pl.Int32()} | dict.fromkeys(_SIDES.values(), pl.Float64()))
Basis = Literal["seasons", "short_history", "design", "estimate"]


class ForecastQuery(Spec):
    through: Month | None = Field(default=None, description="Default: December of next year.")
    cpa: Code | None = Field(default=None, description="Default: all that are included.")
    proposed: bool = Field(default=False, description="Count the proposed CPAs too.")
    as_of: Month | None = Field(
        default=None, description="To try it on a known year: ignore later readings, and the ledger."
    )


class Outlook(View):
    vintage: int
    issued: int
    credits: int = Field(description="Issued and to come, before deductions.")
    low: int
    high: int


class CpaOutlook(View):
    cpa: str
    basis: Basis
    first_month: str | None = Field(description="The first that is forecast. Earlier ones are as measured.")
    vintages: list[Outlook]


class Forecast(View):
    through: str
    vintages: list[Outlook]
    cpas: list[CpaOutlook]
    left_out: list[Problem] = Field(description="The CPAs that cannot be forecast, and are in no total.")
    warnings: list[str]


@dataclass
class _Ahead:
    """What the CPAs' months that are not yet issued come to."""

    issued_through: dict[str, int]
    tonnes: list[pl.DataFrame] = field(default_factory=lambda: [_TONNES.to_frame()])
    basis: dict[str, Any] = field(default_factory=dict)
    starts: dict[str, int] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)

    def add(self, part: Continued) -> None:
        self.basis |= part.basis
        self.faults |= part.faults
        if part.months.height:
            new = part.months.filter(pl.col("month") > pl.col("cpa").replace_strict(self.issued_through))
            self.starts |= dict(new.filter("is_forecast").group_by("cpa").agg(pl.min("month")).iter_rows())
            self.tonnes.append(_by_vintage(new))

    def add_documented(self, candidate: Candidate, through: int) -> None:
        """For a CPA with neither history nor design values."""
        code = candidate.cpa.code
        if not is_documented(candidate):
            self.faults[code] = "has no complete month, no design values and no estimate to go by"
            return
        self.basis[code] = "estimate"
        self.starts[code] = max(month_of(candidate.site.first_day), self.issued_through[code] + 1)
        self.tonnes.append(_as_documented(candidate, self.issued_through[code], through))


def _months(query: ForecastQuery) -> tuple[int, int]:
    """The first month whose readings are left aside, and the last that is forecast."""
    now = month_of(today())
    first = min(now, parse_month(query.as_of) + 1) if query.as_of else now
    through = parse_month(query.through) if query.through else (today().year + 1) * 12 + 11
    if not first <= through <= now + 12 * _MOST_YEARS:
        message = f"must be after {month_text(first - 1)}, and at most {_MOST_YEARS} years ahead"
        raise Refused(Problem(message, field="through"))
    return first, through


def forecast(store: Store, who: Caller, programme_code: str, query: ForecastQuery) -> Forecast:
    first, through = _months(query)
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        states = ["included", *["proposed"] * bool(query.proposed or query.cpa)]
        chosen = select(Cpa).where(Cpa.programme_id == programme.id, Cpa.state.in_(states)).order_by(Cpa.key)
        if query.cpa:
            chosen = chosen.filter_by(id=find_cpa(session, who, programme, query.cpa).id)
        cpas = {cpa.code: cpa for cpa in session.scalars(chosen)}
        candidates, unfit = Resolver(session, programme).of_each(cpas.values())
        ids = [] if query.as_of else [cpa.id for cpa in cpas.values()]
        settled, opening = positions(session, ids), pl.DataFrame(opening_balances(session, ids), OPENING, orient="row")

    ahead = _Ahead({code: settled.get(cpa.id, (0, None))[1] or 0 for code, cpa in cpas.items()})
    by_shard: dict[int, list[Candidate]] = defaultdict(list)
    for each in candidates:
        by_shard[cpas[each.cpa.code].shard].append(each)
    for shard, members in by_shard.items():
        codes = {cpas[each.cpa.code].id: each.cpa.code for each in members}
        rows = standing_readings(store, programme, shard, codes, [each.site for each in members])
        for part in _continued(members, rows.filter(month_number(pl.col("time")) < first), first, through):
            ahead.add(part)
    for each in candidates:
        if each.cpa.code not in ahead.basis and each.cpa.code not in ahead.faults:
            ahead.add_documented(each, through)

    kept = [each.cpa.code for each in candidates if each.cpa.code not in ahead.faults]
    lines = _credits(pl.concat(ahead.tonnes), opening.filter(pl.col("cpa").is_in(kept)))
    of_cpa = defaultdict(list)
    for line in lines.iter_rows(named=True):
        of_cpa[line["cpa"]].append(Outlook.model_validate(line))
    starts = {code: month_text(month) for code, month in ahead.starts.items()}
    totals = lines.group_by("vintage").agg(pl.sum("issued", *_SIDES)).sort("vintage")
    last = rules_of(programme.spec).last_vintage
    return Forecast(
        through=month_text(through),
        vintages=[Outlook.model_validate(line) for line in totals.iter_rows(named=True)],
        cpas=[CpaOutlook(cpa=c, basis=ahead.basis[c], first_month=starts.get(c), vintages=of_cpa[c]) for c in kept],
        left_out=[*unfit, *(Problem(why, cpa=code) for code, why in sorted(ahead.faults.items()))],
        warnings=[f"the registry takes no vintage after {last}"] if last and (lines["vintage"] > last).any() else [],
    )


def _continued(candidates: Sequence[Candidate], rows: pl.DataFrame, first: int, through: int) -> Iterator[Continued]:
    designs = {each.cpa.code: each.cpa.design for each in candidates}
    batches = [batch for group in group_sites(each.site for each in candidates) for batch in group.cut(BATCH_SIZE)]
    site_rows, at = SiteRows(rows, [site.code for batch in batches for site in batch.sites]), 0
    for batch in batches:
        try:
            computed = compute(batch, site_rows.of(at, len(batch.sites)), through)
            yield continue_batch(computed, [designs[site.code] for site in batch.sites], first)
        except Refused as refused:
            yield Continued(pl.DataFrame(), {}, {site.code: str(refused) for site in batch.sites})
        at += len(batch.sites)


def _by_vintage(months: pl.DataFrame) -> pl.DataFrame:
    scenarios = pl.selectors.starts_with("er_")
    sums = months.group_by("cpa", vintage=(pl.col("month") // 12).cast(pl.Int32)).agg(scenarios.sum())
    return sums.select(*_KEY, middle_t="er_0", low_t=pl.min_horizontal(scenarios), high_t=pl.max_horizontal(scenarios))


def _as_documented(candidate: Candidate, issued_through: int, through: int) -> pl.DataFrame:
    """The design document's own figures, for the months that are not issued."""
    issued = estimates([candidate], issued_through).with_columns(-pl.col("estimate_t"))
    figure, margin = pl.col("estimate_t"), pl.col("estimate_t").abs() * MARGINS["design"]
    rest = pl.concat([estimates([candidate], through), issued]).group_by(_KEY).agg(figure.sum())
    return rest.select(*_KEY, middle_t=figure, low_t=figure - margin, high_t=figure + margin)


def _credits(tonnes: pl.DataFrame, opening: pl.DataFrame) -> pl.DataFrame:
    """As issuing would give them: whole tonnes, with deficits made good first."""
    lines = tonnes.join(opening, _KEY, how="full", coalesce=True).fill_null(0).sort(_KEY)
    standing, issued = pl.col("locked_t") - pl.col("forgone_t"), pl.col("issued")
    sides = {name: issued + new_credits(whole_tonnes(standing + pl.col(t)) - issued) for name, t in _SIDES.items()}
    lines = lines.select(*_KEY, "issued", **sides)
    return lines.with_columns(low=pl.min_horizontal(*_SIDES), high=pl.max_horizontal(*_SIDES))
