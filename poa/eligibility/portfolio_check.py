"""The assessment of a portfolio file, in which some CPAs may be written wrongly."""

from dataclasses import replace
from datetime import date

import polars as pl

from cpa_types.eligibility.common import WELL_FORMED
from poa.calculation.groups import parameter_faults
from poa.eligibility.assessment import as_checklist, assess
from poa.eligibility.candidate import candidates_of
from poa.errors import Problem
from poa.portfolio.file import Portfolio


def check_portfolio(portfolio: Portfolio, today: date, included_on: date | None) -> tuple[pl.DataFrame, list[Problem]]:
    """Rows of cpa, criterion, status and reason; and the faults, which lead those rows."""
    faults = portfolio.faults + parameter_faults(portfolio.sites)
    assessed = assess(portfolio.programme, candidates_of(portfolio), today=today, included_on=included_on)
    rows = as_checklist(assessed).select("cpa", "criterion", "status", reason=pl.format("{} ({})", "reason", "source"))
    faulty = [(fault.cpa or "", WELL_FORMED.id, "fail", str(replace(fault, cpa=None))) for fault in faults]
    return pl.concat([pl.DataFrame(faulty, rows.schema, orient="row"), rows]), faults


def tally(rows: pl.DataFrame) -> str:
    failing, doubtful = (set(rows.filter(status=status)["cpa"].unique()) for status in ("fail", "open"))
    eligible = rows["cpa"].n_unique() - len(failing | doubtful)
    return f"CPAs: {eligible:,} eligible, {len(doubtful - failing):,} with open criteria, {len(failing):,} failing"
