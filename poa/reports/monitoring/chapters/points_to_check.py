"""What a verifier must look into: estimates exceeded, corrections, gaps, caps, and CPAs that earn nothing."""

from collections.abc import Iterator

import polars as pl

from poa.calculation.notes import ANY_MONTHS_MESSAGE, ERROR, GAP
from poa.months import month_ranges
from poa.reports.monitoring.document import Block, Chart, Heading, Paragraph, chart, part, part_if_any, shown
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import CPA, Column, Table, code, months, percent, signed, summed, table, whole
from poa.reports.run_facts import RunFacts
from poa.runs.issued_months import LEAST_CORRECTION_T

_DIFFERENCE = pl.col("actual_t") - pl.col("estimate_t")
_AGAINST = [
    summed("Actual", "actual_t"),
    summed("Estimate", "estimate_t"),
    summed("Difference", _DIFFERENCE, signed),
    Column("In percent", pl.when(pl.col("estimate_t") > 0).then(_DIFFERENCE / pl.col("estimate_t")), percent),
]
NO_REASON = "no reason recorded"


class Exceptions:
    def __init__(self, facts: RunFacts, survey: Survey) -> None:
        self.facts, self.notes = facts, pl.concat(survey.notes)
        self.counted = facts.cpas.filter(pl.col("status") != "held_back")
        estimated = facts.counted.drop_nulls(["from", "estimate_t"]).group_by("vintage")
        self._estimated = estimated.agg(pl.sum("estimate_t"), actual_t=pl.sum("whole_t"), cpas=pl.len()).sort("vintage")
        self.without_estimate = self.counted.filter(pl.col("from").is_not_null(), pl.col("estimate_t").is_null()).height
        self._above = facts.cpas.filter("above_estimate")
        self.unexplained = sum(each not in facts.excess_reasons for each in self._above["cpa"])
        given = dict.fromkeys((each.reason, each.by, each.at.date()) for each in facts.excess_reasons.values())
        self._reasons = {reason: number for number, reason in enumerate(given, 1)}

    def chapter(self) -> Iterator[Block]:
        parts = [
            *part_if_any(
                "Held back",
                self.held_back(),
                "They lack required readings or have an open finding that blocks, so this run credits them nothing. "
                "Their months stay open for a later run.",
            ),
            *part_if_any(
                "No result", self.faults(), "A fault in their parameters or readings stopped the calculation."
            ),
            *part_if_any(
                "Credited by the gap rule",
                self.gaps(),
                "A month with a required reading absent earns no baseline, and bears the highest project and leakage "
                "emissions of any earlier complete month. What was lost is an estimate, and is never credited.",
            ),
            *part_if_any(
                "Cut by a cap",
                self.caps(),
                "Reductions of the new months above the yearly cap. A negative cut gives back what earlier months of "
                "the same year lost.",
            ),
            *part_if_any("Remarks on readings and evidence", self.remarks(), "Of the new months."),
        ]
        yield from parts or [Paragraph("No CPA is held back, has a gap, lacks a result or is cut by a cap.")]

    def not_issued(self) -> Iterator[Block]:
        fate = "nothing was issued for them" if self.facts.issuance else "this run cannot issue them now"
        yield from part_if_any(
            "CPAs left out",
            self.left_out(),
            "They are stale: they changed after the run was computed, or a finding of the verifier keeps them out. "
            f"Their tonnes are in chapter 7, but {fate}.",
        )
        text = "Whole tonnes that a CPA must make good before it earns again."
        yield from part_if_any("Deficits carried forward", self.deficits(), text)

    def against_estimates(self) -> Iterator[Block]:
        yield Paragraph(
            "For each vintage that has new months, the reductions of the vintage so far against the estimate for the "
            "same months."
            + f" CPAs that have no estimate, and so are left out here: {self.without_estimate:,}."
            * bool(self.without_estimate)
        )
        yield shown(self.estimates(), "There is nothing to compare.")
        yield from chart(self.estimates_chart())
        text = "Over those vintages together. Any with no reason come first, and then the largest."
        yield from part("CPAs above their estimate", above := self.above_estimate(), text)
        if above:
            yield Heading("The reasons", 3)
            yield shown(self.reasons(), "No reason has been recorded.")

    def estimates(self) -> Table:
        keys = [Column("Vintage", "vintage", code), Column("CPAs", "cpas", whole)]
        return table("estimates", self._estimated, [*keys, *_AGAINST])

    def estimates_chart(self) -> Chart:
        data = self._estimated
        series = {"Actual": data["actual_t"].to_list(), "Estimate": data["estimate_t"].to_list()}
        return Chart("Actual and estimated reductions, t CO2e", data["vintage"].cast(pl.String).to_list(), series)

    def above_estimate(self) -> Table:
        """Those with no reason come first, and then the largest."""
        given = {
            cpa: f"reason {self._reasons[each.reason, each.by, each.at.date()]}"
            for cpa, each in self.facts.excess_reasons.items()
        }
        reasons = pl.Series([given.get(cpa, NO_REASON) for cpa in self._above["cpa"]], dtype=pl.String)
        data = self._above.with_columns(reason=reasons).sort(pl.col("reason") != NO_REASON, -_DIFFERENCE, "cpa")
        held = pl.when(status="held_back").then(pl.lit(" (held back)")).otherwise(pl.lit(""))
        return table("above-estimate", data, [CPA, *_AGAINST, Column("Why", pl.col("reason") + held)])

    def reasons(self) -> Table:
        names = ("Reason", "As recorded", "By", "On")
        rows = [(str(number), text, by, str(day)) for (text, by, day), number in self._reasons.items()]
        data = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
        return table("reasons", data, [*(Column(name, name) for name in names[:3]), Column("On", "On", code)])

    def corrections(self) -> Table:
        lines = self.facts.lines.filter(pl.col("correction_t") != 0)
        stale = set(self.facts.cpas.drop_nulls("left_out")["cpa"])
        rows = lines.select("cpa", "status", "correction_t", "forgone_used_t", "cause").iter_rows()
        fates = [
            self._fate(cpa, status, cpa in stale, change, used) + (f"; {cause}" if cause else "")
            for cpa, status, change, used, cause in rows
        ]
        return table(
            "corrections",
            lines.with_columns(fate=pl.Series(fates, dtype=pl.String)).sort(-pl.col("correction_t").abs(), "cpa"),
            [
                CPA,
                Column("Vintage", "vintage", code),
                summed("ER in the ledger", "locked_t"),
                summed("ER now", "earlier_t"),
                summed("Correction", "correction_t", signed),
                Column("What becomes of it", "fate"),
            ],
        )

    def _fate(self, cpa: str, status: str, is_stale: bool, change: float, forgone_used: float) -> str:
        if status == "held_back":
            return "not settled: the CPA is held back"
        if is_stale:
            return "not settled: the CPA is stale"
        if forgone_used:
            rest = ", and the rest is made good from the CPA's new credits" * (
                change + forgone_used < -LEAST_CORRECTION_T
            )
            return f"a fall, which uses up {forgone_used:,.2f} t that were forgone{rest}"
        if change < 0:
            return "a fall, made good from the CPA's new credits"
        if approval := self.facts.approvals.get(cpa):
            return f"a rise, approved by {approval.by} on {approval.at:%Y-%m-%d}: {approval.reason}"
        return "a rise, not approved and so forgone" if self.facts.issuance else "a rise, forgone unless approved"

    def deficits(self) -> Table:
        approved = pl.col("cpa").is_in(list(self.facts.approvals))
        deficit = pl.when(approved).then("deficit_if_approved").otherwise("deficit")
        data = self.counted.with_columns(deficit=deficit).filter(pl.col("deficit") > 0, pl.col("left_out").is_null())
        return table("deficits", data.sort(-pl.col("deficit"), "cpa"), [CPA, summed("Deficit, t", "deficit", whole)])

    def left_out(self) -> Table:
        data = self.facts.cpas.drop_nulls("left_out")
        return table("left-out", data, [CPA, summed("Credits due", "credits", whole), Column("Why", "left_out")])

    def held_back(self) -> Table:
        data = self.facts.cpas.filter(status="held_back")
        columns = [Column("New months", months(), code), summed("ER, not credited", "ER"), Column("Why", "message")]
        return table("held-back", data, [CPA, *columns])

    def faults(self) -> Table:
        return table("faults", self.facts.cpas.filter(status="error"), [CPA, Column("Why", "message")])

    def gaps(self) -> Table:
        lost = self.facts.counted.group_by("cpa").agg(pl.sum("lost_to_gaps"))
        data = self.counted.filter(pl.col("gap_months") > 0).join(lost, "cpa").sort(-pl.col("lost_to_gaps"), "cpa")
        columns = [summed("Months", "gap_months", whole), summed("Lost, about", "lost_to_gaps")]
        return table("gaps", data, [CPA, *columns, Column("Gaps", "message")])

    def caps(self) -> Table:
        data = self.facts.counted.filter(pl.col("lost_to_cap").abs() > LEAST_CORRECTION_T)
        return table(
            "caps",
            data.sort(-pl.col("lost_to_cap"), "cpa", "vintage"),
            [
                CPA,
                Column("Vintage", "vintage", code),
                summed("ER before the cap", pl.col("ER") + pl.col("lost_to_cap")),
                summed("Cut by cap", "lost_to_cap"),
                summed("ER", "ER"),
            ],
        )

    def remarks(self) -> Table:
        """One line for each CPA, kind and set of months."""
        message = ANY_MONTHS_MESSAGE
        others = self.notes.filter(~pl.col("kind").is_in([ERROR, GAP]))
        data = others.group_by("cpa", "kind", message, maintain_order=True).agg(pl.col("month").drop_nulls())
        when = pl.Series([month_ranges(each) for each in data["month"].to_list()], dtype=pl.String)
        data = data.with_columns(pl.col("kind").str.replace_all("_", " "), month=when)
        data = data.group_by("cpa", "kind", "month", maintain_order=True).agg(pl.col("message").str.join("; "))
        columns = [Column("Kind", "kind", code), Column("Remark", "message"), Column("Months", "month")]
        return table("remarks", data, [CPA, *columns])
