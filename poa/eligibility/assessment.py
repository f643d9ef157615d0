"""Assesses CPAs for inclusion by every criterion that applies to them."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from cpa_types.eligibility import common
from cpa_types.eligibility.catalog import WARNING_CRITERIA
from cpa_types.eligibility.criterion import Criterion, Verdict, shown
from poa.eligibility.candidate import Candidate, Neighbour
from poa.eligibility.criteria.checklist import items_of
from poa.eligibility.criteria.judging import Judge, judge_names
from poa.eligibility.criteria.neighbours import judge_neighbours
from poa.eligibility.criteria.programme_checks import ProgrammeChecks
from poa.eligibility.estimates import Yearly, highest_years, is_designed
from poa.eligibility.parameters.needs import Need, needs_of
from poa.eligibility.standards import rules_of
from poa.portfolio.specs import ProgrammeSpec

ASSESSMENT = pl.Schema(dict.fromkeys(("cpa", "criterion", "layer", "status", "value", "reason", "source"), pl.String()))
NEEDED_PARAMETERS = Criterion("needed_parameters", "The equations have every parameter that they need", "its equations")
ONLY_WARNS = pl.col("criterion").is_in(WARNING_CRITERIA) & (pl.col("status") == "open")
"""The rows that do not pass, and yet do not hold up an inclusion."""
_LAYERS = pl.Enum(["methodology", "programme", "type"])


def assess(
    programme: ProgrammeSpec,
    candidates: Sequence[Candidate],
    *,
    today: date,
    included_on: date | None = None,
    neighbours: Sequence[Neighbour] = (),
) -> pl.DataFrame:
    """A row for each CPA and criterion that applies to it. The candidates are also each other's neighbours.

    Evidence must be valid, and criteria in date, on `included_on` or else today. With no `included_on`, crediting
    that has already begun leaves one criterion open.
    """
    yearly = highest_years(candidates)
    judge = Judge(today, included_on or today, yearly.highest_t, rules_of(programme).least_developed_countries)
    checks = ProgrammeChecks(programme)
    among = judge_neighbours(programme.code, candidates, neighbours, yearly.highest_t)
    needs = needs_of(candidates)
    cells: list[str] = []  # row after row: a flat list is quicker to build and to hand over
    for index, candidate in enumerate(candidates):
        code = candidate.cpa.code
        nearby = [(criterion, verdicts[index]) for criterion, verdicts in among if index in verdicts]
        for criterion, verdict in (*checks.judge(candidate, today, included_on), *nearby, *_inputs(candidate, yearly)):
            cells += (code, criterion.id, "programme", *verdict, criterion.source)
        if code in needs:
            cells += (code, NEEDED_PARAMETERS.id, "methodology", *_lacks(needs[code]), NEEDED_PARAMETERS.source)
        for item, verdict in judge.verdicts(candidate, items_of(candidate)):
            cells += (code, item.criterion.id, item.layer, *verdict, item.criterion.source)
    table = pl.DataFrame([cells[at :: len(ASSESSMENT)] for at in range(len(ASSESSMENT))], ASSESSMENT, orient="col")
    return table.sort(pl.col("cpa").rle_id(), pl.col("layer").cast(_LAYERS), maintain_order=True)


def as_checklist(rows: pl.DataFrame) -> pl.DataFrame:
    """A CPA can be included when every row passes. So one that lacks only what warns is shown without those rows."""
    return rows.filter(~ONLY_WARNS | ((pl.col("status") != "pass") & ~ONLY_WARNS).any().over("cpa"))


def _lacks(needs: list[Need]) -> Verdict:
    names = ", ".join(dict.fromkeys(need.name for need in needs))
    return Verdict("open", names, f"it can have no result without: {'; '.join(map(str, needs))}")


def _inputs(candidate: Candidate, yearly: Yearly) -> Iterator[tuple[Criterion, Verdict]]:
    """What the CPA gives must be of use."""
    if stray := judge_names(candidate):
        yield common.KNOWN_NAMES, stray
    if fault := yearly.faults.get(candidate.cpa.code):
        yield common.DESIGN_ESTIMATE, Verdict("open", "", f"the design gives no estimate: {fault}")
    elif is_designed(candidate):
        value = shown(round(yearly.highest_t[candidate.cpa.code], 0))
        yield common.DESIGN_ESTIMATE, Verdict("pass", value, f"the design gives {value} t in its highest year")
