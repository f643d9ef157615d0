"""What a verifier must look into: estimates exceeded, corrections, gaps, caps, and CPAs that earn nothing."""

import polars as pl
from markupsafe import Markup

from poa.calculation.notes import ANY_MONTHS_MESSAGE, ERROR, GAP
from poa.eligibility.standards import rules_of
from poa.months import month_ranges
from poa.portfolio.rules import Deduction
from poa.reports.charts import bar_chart
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import Column, Table, code, months, percent, signed, summed, table, whole
from poa.reports.run_facts import RunFacts
from poa.runs.issued_months import LEAST_CORRECTION_T

_CPA = Column("CPA", "cpa", code)
_DIFFERENCE = pl.col("actual_t") - pl.col("estimate_t")
_AGAINST = [
    summed("Actual", "actual_t"),
    summed("Estimate", "estimate_t"),
    summed("Difference", _DIFFERENCE, signed),
    Column("In percent", pl.when(pl.col("estimate_t") > 0).then(_DIFFERENCE / pl.col("estimate_t")), percent),
]
NO_REASON = "no reason recorded"
_POINTS = {
    "above": "CPAs above their estimate",
    "corrections": "Corrections of issued vintages",
    "held_back": "CPAs held back for gaps",
    "faults": "CPAs with no result",
    "gaps": "CPAs credited by the gap rule",
    "caps": "Vintages cut by a cap",
    "remarks": "Remarks on readings and evidence",
}


def _in_words(rule: Deduction) -> str:
    exempt = " (least developed countries are exempt)" if rule.exempts_least_developed else ""
    return f"{rule.rate_pct:g}% for {rule.name.replace('_', ' ')}{exempt}"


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
        self.deductions = [_in_words(rule) for rule in rules_of(facts.rules).deductions]

    def tables(self) -> dict[str, Table]:
        """Those that the report's first page points to, in its order."""
        return {
            "above": self.above_estimate(),
            "corrections": self.corrections(),
            "held_back": self.held_back(),
            "faults": self.faults(),
            "left_out": self.left_out(),
            "gaps": self.gaps(),
            "caps": self.caps(),
            "remarks": self.remarks(),
        }

    def points(self, tables: dict[str, Table]) -> list[tuple[str, Table]]:
        """Each of them that has rows, with what its rows are."""
        stale = "CPAs left out of the issuance as stale" if self.facts.issuance else "CPAs that are stale now"
        titles = _POINTS | {"left_out": stale}
        return [(titles[name], found) for name, found in tables.items() if found]

    def estimates(self) -> Table:
        keys = [Column("Vintage", "vintage", code), Column("CPAs", "cpas", whole)]
        return table("estimates", self._estimated, [*keys, *_AGAINST])

    def estimates_chart(self) -> Markup:
        data = self._estimated
        series = {"Actual": data["actual_t"].to_list(), "Estimate": data["estimate_t"].to_list()}
        return bar_chart("Actual and estimated reductions, t CO2e", data["vintage"].cast(pl.String).to_list(), series)

    def above_estimate(self) -> Table:
        """Those with no reason come first, and then the largest."""
        given = {
            cpa: f"reason {self._reasons[each.reason, each.by, each.at.date()]}"
            for cpa, each in self.facts.excess_reasons.items()
        }
        reasons = pl.Series([given.get(cpa, NO_REASON) for cpa in self._above["cpa"]], dtype=pl.String)
        data = self._above.with_columns(reason=reasons).sort(pl.col("reason") != NO_REASON, -_DIFFERENCE, "cpa")
        held = pl.when(status="held_back").then(pl.lit(" (held back)")).otherwise(pl.lit(""))
        return table("above-estimate", data, [_CPA, *_AGAINST, Column("Why", pl.col("reason") + held)])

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
                _CPA,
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
        return table("deficits", data.sort(-pl.col("deficit"), "cpa"), [_CPA, summed("Deficit, t", "deficit", whole)])

    def left_out(self) -> Table:
        data = self.facts.cpas.drop_nulls("left_out")
        return table("left-out", data, [_CPA, summed("Credits due", "credits", whole), Column("Why", "left_out")])

    def held_back(self) -> Table:
        data = self.facts.cpas.filter(status="held_back")
        columns = [Column("New months", months(), code), summed("ER by the gap rule", "ER"), Column("Gaps", "message")]
        return table("held-back", data, [_CPA, *columns])

    def faults(self) -> Table:
        return table("faults", self.facts.cpas.filter(status="error"), [_CPA, Column("Why", "message")])

    def gaps(self) -> Table:
        lost = self.facts.counted.group_by("cpa").agg(pl.sum("lost_to_gaps"))
        data = self.counted.filter(pl.col("gap_months") > 0).join(lost, "cpa").sort(-pl.col("lost_to_gaps"), "cpa")
        columns = [summed("Months", "gap_months", whole), summed("Lost, about", "lost_to_gaps")]
        return table("gaps", data, [_CPA, *columns, Column("Gaps", "message")])

    def caps(self) -> Table:
        data = self.facts.counted.filter(pl.col("lost_to_cap").abs() > LEAST_CORRECTION_T)
        return table(
            "caps",
            data.sort(-pl.col("lost_to_cap"), "cpa", "vintage"),
            [
                _CPA,
                Column("Vintage", "vintage", code),
                summed("ER before the cap", pl.col("ER") + pl.col("lost_to_cap")),
                summed("Cut by cap", "lost_to_cap"),
                summed("ER", "ER"),
            ],
        )

    def remarks(self) -> Table:
        """One line for each CPA and message, with its months."""
        message = ANY_MONTHS_MESSAGE
        others = self.notes.filter(~pl.col("kind").is_in([ERROR, GAP]))
        data = others.group_by("cpa", "kind", message, maintain_order=True).agg(pl.col("month").drop_nulls())
        when = pl.Series([month_ranges(each) for each in data["month"].to_list()], dtype=pl.String)
        data = data.with_columns(pl.col("kind").str.replace_all("_", " "), month=when)
        columns = [Column("Kind", "kind", code), Column("Remark", "message"), Column("Months", "month")]
        return table("remarks", data, [_CPA, *columns])
