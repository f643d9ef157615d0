"""What the run found and what the verifier raised, and how each was settled."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from poa.finding_log.events import Event
from poa.finding_log.settled import IS_OPEN, raised_findings, with_acceptances
from poa.findings import kinds
from poa.findings.table import most_tonnes_first
from poa.reports.monitoring.document import Block, Paragraph, part, part_if_any
from poa.reports.monitoring.paperwork import Paperwork
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import CPA, Column, Table, code, some_cpas, table, text_table, whole, words
from poa.reports.number_text import tonnes
from poa.reports.run_facts import RunFacts

_MOST_CODES = 12
_TOLD_ELSEWHERE = [kinds.NOTE, kinds.EVIDENCE, kinds.CORRECTION, kinds.ESTIMATE]
_CAUSE, _AT_STAKE = Column("Cause", "cause"), Column("Tonnes at stake", "tonnes", tonnes)
_TONNES = pl.when(pl.col("tonnes").count() > 0).then(pl.sum("tonnes")).alias("tonnes")
_STEPS = {"answered": "Answered", "closed": "Closed", "left_out": "A run was verified without this CPA"}
_RAISED = {"CPA": code, "Months": words, "Finding": words, "State": code, "How it was settled": words}


class Findings:
    def __init__(self, facts: RunFacts, survey: Survey, paperwork: Paperwork) -> None:
        self.facts, self.paperwork = facts, paperwork
        found = pl.concat(survey.findings)
        titles = {kind: kinds.cause_of(kind).title for kind in found["kind"].unique()}
        self.found = found.with_columns(cause=pl.col("kind").replace(titles))
        self.raised = raised_findings(paperwork.events).join(facts.cpas, "cpa", how="semi", maintain_order="left")
        self.still_open, self.not_closed = found.filter(IS_OPEN).height, self.raised.filter(IS_OPEN).height

    def chapter(self) -> Iterator[Block]:
        if self.facts.is_under_first_rules:
            yield Paragraph("This run was computed under the first version of the rules, which made no such checks.")
        elif self.found.is_empty():
            yield Paragraph("The run's checks found nothing.")
        else:
            yield Paragraph(
                "The run checks every month that it computes, issued ones too. A finding that blocks keeps its CPA "
                "from being issued until the data are mended or a manager accepts it. The others are only listed. "
                "Two findings may be about the same tonnes."
            )
            yield self._by_cause()
            yield from part("Findings that block", self._blocking(), "Open ones first, and then the most tonnes.")
        yield from part(
            "Findings of the verifier",
            text_table("raised", _RAISED, self._of_the_verifier()),
            "As they stand now. No run issues a CPA until its findings are closed.",
            "The verifier has raised none on these CPAs.",
        )
        text = (
            "They block nothing. CPAs with the same finding share a line, and the run's own list of findings has each. "
            "Notes and missing evidence are in chapter 6, corrections in chapter 8 and estimates in chapter 10."
        )
        yield from part_if_any("Listed findings", self._listed(), text)

    def _by_cause(self) -> Table:
        states = ("open", "accepted", "listed")
        counts = ((pl.col("status") == state).sum().alias(state) for state in states)
        data = self.found.group_by("cause").agg(pl.col("cpa").n_unique(), _TONNES, pl.any("blocks"), *counts)
        data = data.sort("blocks", "tonnes", "cause", descending=[True, True, False], nulls_last=True)
        columns = (Column(state.capitalize(), state, whole) for state in states)
        return table("findings-by-cause", data, [_CAUSE, Column("CPAs", "cpa", whole), *columns, _AT_STAKE])

    def _blocking(self) -> Table:
        data = most_tonnes_first(self.found.filter("blocks").with_columns(is_open=IS_OPEN), ["is_open"])
        now = with_acceptances(data, self.paperwork.events).iter_rows(named=True)
        fates = [self._fate(*pair) for pair in zip(data.iter_rows(named=True), now, strict=True)]
        data = data.with_columns(fate=pl.Series(fates, dtype=pl.String))
        finding = Column("Finding", pl.format("{}. {}", "cause", "message"))
        columns = [Column("Months", "months"), finding, _AT_STAKE, Column("How it was settled", "fate")]
        return table("blocking", data, [CPA, *columns])

    def _fate(self, then: dict[str, Any], now: dict[str, Any]) -> str:
        if then["status"] == "accepted":
            return f"Accepted {self._acceptance(then)}"
        if now["status"] == "accepted":
            return f"Open in this run. It counts for later runs that it was accepted {self._acceptance(now)}"
        return "Open."

    def _acceptance(self, row: dict[str, Any]) -> str:
        return self._said(row["accepted_by"], row["accepted_at"][:10], row["reason"], row["evidence"], row["files"])

    def _said(self, by: str, day: str, text: str, evidence: str | None, files: list[str] | None) -> str:
        proof = "; ".join(filter(None, [evidence, *self.paperwork.named(files)]))
        return f"by {by} on {day}" + f": {text}" * bool(text) + f"\nEvidence: {proof}" * bool(proof)

    def _of_the_verifier(self) -> Iterator[tuple[str, ...]]:
        history: defaultdict[str, list[Event]] = defaultdict(list)
        for event in self.paperwork.events:
            history[event.finding].append(event)

        def told(event: Event) -> str:
            return self._said(event.by, f"{event.at:%Y-%m-%d}", event.text, event.evidence, event.files)

        for name, cpa, months, status in self.raised.select("id", "cpa", "months", "status").iter_rows():
            first, *later = history[name]
            steps = "\n".join(f"{_STEPS[each.kind]} {told(each)}" for each in later if each.kind in _STEPS)
            yield cpa, months, f"Raised {told(first)}", status, steps or "Not answered yet."

    def _listed(self) -> Table:
        """One line for the CPAs that have the same."""
        listed = self.found.filter(~pl.col("blocks"), ~pl.col("kind").is_in(_TOLD_ELSEWHERE))
        same_months = pl.when(pl.col("months").n_unique() == 1).then(pl.first("months")).otherwise(pl.lit("various"))
        data = listed.group_by("kind", "cause", "message").agg(pl.col("cpa").sort(), _TONNES, same_months, pl.min("id"))
        data = most_tonnes_first(data, [])
        data = data.with_columns(
            cpa=pl.Series([some_cpas(each, _MOST_CODES) for each in data["cpa"].to_list()], dtype=pl.String)
        )
        columns = [Column("CPAs", "cpa"), Column("Months", "months"), Column("Finding", "message")]
        return table("listed", data, [_CAUSE, *columns, _AT_STAKE])
