"""The report's tonnes and credits."""

from collections.abc import Iterator

import polars as pl

from poa.eligibility.standards import rules_of
from poa.months import month_text
from poa.portfolio.rules import Deduction
from poa.reports.monitoring.document import Block, Chart, Paragraph, chart, part, shown, strong
from poa.reports.monitoring.tables import Column, Table, code, months, summed, table, whole
from poa.reports.run_facts import DEDUCTION, RunFacts
from poa.reports.run_tonnes import TERMS

_SELDOM = {"not_creditable": "Not creditable", "lost_to_cap": "Cut by cap"}
_IS_NEW = pl.col("from").is_not_null() | (pl.col("credits") != 0)
_EARNS = _IS_NEW | (pl.col("granted") != 0)
_NEW_MONTHS = Column("New months", months().fill_null("none"), code)


def _in_words(rule: Deduction) -> str:
    exempt = " (least developed countries are exempt)" if rule.exempts_least_developed else ""
    return f"{rule.rate_pct:g}% for {rule.name.replace('_', ' ')}{exempt}"


class Results:
    def __init__(self, facts: RunFacts) -> None:
        self.facts, self.lines = facts, facts.counted
        self.amounts = pl.selectors.numeric() - pl.selectors.by_name("vintage", "from", "to")
        self.total = self.lines.select(self.amounts.sum()).row(0, named=True)
        self.vintages = self._by("vintage")
        self.period = self.lines.select(pl.min("from"), pl.max("to")).select(months()).item()

    def new(self) -> Iterator[Block]:
        is_preview = self.facts.run.kind == "preview"
        sentences = [
            "Every month computed." if is_preview else "Only the months that no earlier issuance covers.",
            "Emission reductions (ER) are baseline emissions (BE) less project emissions (PE), leakage (LE) and "
            "whatever a yearly cap cuts.",
            "For some CPAs the methodology's equation for ER takes off more, which is shown as not creditable."
            * bool(self.total["not_creditable"]),
            "Credits due are whole tonnes of each CPA and vintage to date, less what was issued before and any "
            "deficit. CPAs that are held back or have no result are in no total.",
        ]
        yield Paragraph(" ".join(filter(None, sentences)))
        yield shown(self.by_vintage(), "Nothing is new in this run.")
        yield from chart(self.months_chart())
        yield from part("By CPA type", self.by_type(), "The same months, by type and vintage.")

    def before(self, corrections: Table) -> Iterator[Block]:
        if self.facts.any_issued:
            yield Paragraph(
                "What had been issued when this run was computed, for the CPAs in its totals. None of it is claimed "
                "again. The issued months are computed anew, and any change in them is a correction."
            )
            yield shown(self.issued_before())
            text = "Issued months whose reductions have changed. A rise earns credits only if it is approved."
            yield from part("Corrections", corrections, text)
        elif self.facts.run.kind == "preview":
            yield Paragraph("A preview does not read the ledger. It counts every month as new, issued or not.")
        else:
            yield Paragraph("Nothing had been issued for these CPAs when this run was computed.")

    def deductions(self) -> Iterator[Block]:
        word, rounding = self.facts.granted_as, "rounded up for each CPA and vintage"
        if issuance := self.facts.issuance:
            yield Paragraph(f"As entered in the ledger by issuance {issuance.number}. Each deduction is {rounding}.")
        else:
            rates = ", ".join(map(_in_words, rules_of(self.facts.rules).deductions))
            yield Paragraph(
                (
                    strong(f"These figures are {word}, and nothing has been issued from this run."),
                    " They count the rises approved so far, and leave out any CPA that cannot be issued now."
                    * (word == "expected"),
                    f" The programme now deducts {rates}, {rounding}."
                    if rates
                    else " The programme has no deductions.",
                )
            )
        yield shown(self.credits(), "No credits are due.")
        yield from chart(self.credits_chart())

    def of_each_cpa(self) -> Iterator[Block]:
        return part("New in this run, by CPA and vintage", self.by_cpa(), "The rows behind the totals of chapter 7.")

    def _by(self, *keys: str, lines: pl.DataFrame | None = None) -> pl.DataFrame:
        groups = (self.lines if lines is None else lines).group_by(keys)
        return groups.agg(self.amounts.sum(), pl.min("from"), pl.max("to"), cpas=pl.len()).sort(keys)

    def _terms(self) -> list[Column]:
        shown = (name for name in TERMS if name not in _SELDOM or (self.lines[name] != 0).any())
        terms = [summed(_SELDOM.get(name, name), name) for name in shown]
        return [*terms, summed("Credits due", "credits", whole)]

    def by_vintage(self) -> Table:
        keys = [Column("Vintage", "vintage", code), _NEW_MONTHS, Column("CPAs", "cpas", whole)]
        return table("by-vintage", self._by("vintage", lines=self.lines.filter(_IS_NEW)), [*keys, *self._terms()])

    def by_type(self) -> Table:
        keys = [Column("CPA type", "type", code), Column("Vintage", "vintage", code), Column("CPAs", "cpas", whole)]
        return table("by-type", self._by("type", "vintage", lines=self.lines.filter(_IS_NEW)), [*keys, *self._terms()])

    def by_cpa(self) -> Table:
        keys = [Column("CPA", "cpa", code), Column("Vintage", "vintage", code), _NEW_MONTHS]
        net = summed(f"Net, {self.facts.granted_as}", "net", whole)
        return table("by-cpa", self.lines.filter(_EARNS), [*keys, *self._terms(), net])

    def issued_before(self) -> Table:
        return table(
            "issued-before",
            self.vintages,
            [
                Column("Vintage", "vintage", code),
                summed("Credits issued before", "issued_before", whole),
                summed("Issued months: ER in the ledger", "locked_t"),
                summed("Issued months: correction", "correction_t"),
                summed("New months: ER", "ER"),
                summed("ER to date", "whole_t"),
            ],
        )

    def credits(self) -> Table:
        word, lines = self.facts.granted_as, self.lines
        approved, left_out = (lines["approved"] != 0).any(), (lines["left_out"] != 0).any()
        return table(
            "credits",
            self._by("vintage", lines=lines.filter(_EARNS)),
            [
                Column("Vintage", "vintage", code),
                summed("Credits due", "credits", whole),
                summed("Plus approved rises", "approved", whole) if approved else None,
                summed("Less stale CPAs", "left_out", whole) if left_out else None,
                summed(f"Credits, {word}", "granted", whole),
                *(
                    summed(f"Less {name.removeprefix(DEDUCTION).replace('_', ' ')}", name, whole)
                    for name in self.facts.deductions
                ),
                summed(f"Net, {word}", "net", whole),
            ],
        )

    def credits_chart(self) -> Chart:
        series = {"Due in this run": self.vintages["credits"].to_list()}
        if self.facts.any_issued:
            series["Issued before"] = self.vintages["issued_before"].to_list()
        vintages = self.vintages["vintage"].cast(pl.String).to_list()
        return Chart("Credits by vintage, before deductions", vintages, series, "stacked")

    def months_chart(self) -> Chart:
        found = {(month, new): tonnes for month, new, tonnes in self.facts.months.iter_rows()}
        span = range(min(found)[0], max(found)[0] + 1) if found else range(0)
        names = {True: "New in this run"} | ({False: "Issued before"} if self.facts.any_issued else {})
        series = {name: [found.get((month, new)) for month in span] for new, name in names.items()}
        return Chart("Emission reductions by month, t CO2e", [month_text(month) for month in span], series, "line")
