"""The report's tonnes and credits."""

import polars as pl
from markupsafe import Markup

from poa.months import month_text
from poa.reports.charts import bar_chart, line_chart
from poa.reports.monitoring.tables import Column, Table, code, months, summed, table, whole
from poa.reports.run_facts import DEDUCTION, RunFacts
from poa.reports.run_tonnes import TERMS

_SELDOM = {"not_creditable": "Not creditable", "lost_to_cap": "Cut by cap"}
_IS_NEW = pl.col("from").is_not_null() | (pl.col("credits") != 0)
_EARNS = _IS_NEW | (pl.col("granted") != 0)
_NEW_MONTHS = Column("New months", months().fill_null("none"), code)


class Results:
    def __init__(self, facts: RunFacts) -> None:
        self.facts, self.lines = facts, facts.counted
        self.amounts = pl.selectors.numeric() - pl.selectors.by_name("vintage", "from", "to")
        self.total = self.lines.select(self.amounts.sum()).row(0, named=True)
        self.vintages = self._by("vintage")
        self.period = self.lines.select(pl.min("from"), pl.max("to")).select(months()).item()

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

    def credits_chart(self) -> Markup:
        series = {"Due in this run": self.vintages["credits"].to_list()}
        if self.facts.any_issued:
            series["Issued before"] = self.vintages["issued_before"].to_list()
        return bar_chart("Credits by vintage", self.vintages["vintage"].cast(pl.String).to_list(), series, stacked=True)

    def months_chart(self) -> Markup:
        found = {(month, new): tonnes for month, new, tonnes in self.facts.months.iter_rows()}
        span = range(min(found)[0], max(found)[0] + 1) if found else range(0)
        names = {True: "New in this run"} | ({False: "Issued before"} if self.facts.any_issued else {})
        series = {name: [found.get((month, new)) for month in span] for new, name in names.items()}
        return line_chart("Emission reductions by month, t CO2e", [month_text(month) for month in span], series)
