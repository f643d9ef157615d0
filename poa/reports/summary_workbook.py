"""The summary workbook of a run: a row for each CPA and vintage, and totals that are formulas over those rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from tempfile import TemporaryDirectory

import polars as pl
from xlsxwriter.utility import xl_col_to_name

from poa.calculation.tables import for_display
from poa.errors import TooLarge
from poa.reports.run_facts import DEDUCTION, RunFacts
from poa.reports.run_status import status_in_words
from poa.reports.workbook.style import (
    TONNES,
    WHOLE,
    Formats,
    TextPage,
    Worksheet,
    new_workbook,
    set_up,
    write_header,
    write_text,
)

SHEETS = ("About", "Totals", "Types", "CPAs", "Rows")
_MAX_ROWS = 1_048_575
_KEYS = ("cpa", "type", "status", "vintage", "from", "to")


@dataclass(frozen=True)
class _Figure:
    source: str
    name: str
    meaning: str
    whole: bool = False

    @property
    def number(self) -> str:
        return WHOLE if self.whole else TONNES


def _figures(facts: RunFacts) -> list[_Figure]:
    word = facts.granted_as
    return [
        _Figure("BE", "BE", "Baseline emissions of the new months, t CO2e."),
        _Figure("PE", "PE", "Project emissions of the new months, t CO2e."),
        _Figure("LE", "LE", "Leakage of the new months, t CO2e."),
        _Figure("not_creditable", "not_creditable", "What else the methodology's equation for ER takes off, t CO2e."),
        _Figure("lost_to_cap", "lost_to_cap", "What a yearly cap cuts from the new months, t CO2e."),
        _Figure("ER", "ER_new", "Reductions of the new months: BE less the four columns after it."),
        _Figure("earlier_t", "ER_issued_months", "What the months that were issued before come to in this run."),
        _Figure("whole_t", "ER_to_date", "Both together: ER on the Vintages sheet of the CPA's workbook."),
        _Figure("correction_t", "correction", "ER_issued_months less what the ledger had for them, t CO2e."),
        _Figure("issued_before", "credits_before", "Credits issued before this run was computed.", True),
        _Figure("credits", "credits_due", "Newly due, with no rise approved: `credits` in the run's results.", True),
        _Figure("approved", "rises_approved", "More credits, from rises of issued months that are approved.", True),
        _Figure("left_out", "left_out", "Credits due to stale CPAs, which an issuance leaves out.", True),
        _Figure("granted", f"credits_{word}", "credits_due and rises_approved, less left_out.", True),
        *(
            _Figure(name, f"less {name.removeprefix(DEDUCTION)}", "A deduction, rounded up in each row.", True)
            for name in facts.deductions
        ),
        _Figure("net", f"net_{word}", "Credits after deductions.", True),
    ]


def write_summary(facts: RunFacts, workbooks: Mapping[str, str]) -> bytes:
    """`workbooks` says of each CPA that was asked for where its workbook is, or why it has none."""
    if facts.lines.height > _MAX_ROWS:
        raise TooLarge(f"the run has {facts.lines.height:,} vintages of CPAs, and a sheet holds {_MAX_ROWS:,}")
    out = BytesIO()
    with TemporaryDirectory() as folder:
        book = new_workbook(out, f"Run {facts.run.id}", folder)
        sheets = {name: book.add_worksheet(name) for name in SHEETS}
        summary = _Summary(facts, Formats(book))
        summary.about(sheets["About"])
        summary.totals(sheets["Totals"], "vintage")
        summary.totals(sheets["Types"], "type")
        summary.cpas(sheets["CPAs"], workbooks)
        summary.rows(sheets["Rows"])
        book.close()
    return out.getvalue()


class _Summary:
    def __init__(self, facts: RunFacts, formats: Formats) -> None:
        self.facts, self.formats, self.figures = facts, formats, _figures(facts)
        self.sources = [figure.source for figure in self.figures]
        self.letter = {name: xl_col_to_name(index) for index, name in enumerate([*_KEYS, *self.sources])}

    def _cells(self, source: str, first: int = 1, last: int | None = None) -> str:
        letter = self.letter[source]
        return f"Rows!${letter}${first + 1}:${letter}${(last or self.facts.lines.height or 1) + 1}"

    def _begin(self, sheet: Worksheet, keys: list[str], after: tuple[str, ...] = ()) -> None:
        write_header(sheet, self.formats, [*keys, *(each.name for each in self.figures), *after], [*keys, *after])
        set_up(sheet, one_page_wide=len(keys) == 1)

    def rows(self, sheet: Worksheet) -> None:
        self._begin(sheet, list(_KEYS))
        sheet.set_column(0, 2, 20)
        sheet.set_column(3, 5, 10)
        lines, text = for_display(self.facts.lines), self.formats("text", align="left")
        sheet.autofilter(0, 0, lines.height, len(self.letter) - 1)
        forms = [self.formats("formula" if self._formula(f.source, 0) else "input", f.number) for f in self.figures]
        for row, values in enumerate(lines.select(*_KEYS, *self.sources).iter_rows(), 1):
            for column, key in enumerate(values[: len(_KEYS)]):
                if isinstance(key, int):
                    sheet.write_number(row, column, key, self.formats("formula", align="left"))
                else:
                    write_text(sheet, row, column, key or "", text)
            figures = zip(self.sources, values[len(_KEYS) :], forms, strict=True)
            for column, (source, value, form) in enumerate(figures, len(_KEYS)):
                if formula := self._formula(source, row + 1):
                    sheet.write_formula(row, column, formula, form, value)
                else:
                    sheet.write_number(row, column, value, form)

    def _formula(self, source: str, row: int) -> str | None:
        """Of the columns that follow from others in their row."""
        at = self.letter
        if source == "whole_t":
            return f"{at['ER']}{row}+{at['earlier_t']}{row}"
        if source == "granted":
            return f"{at['credits']}{row}+{at['approved']}{row}-{at['left_out']}{row}"
        if source == "net":
            return "-".join(f"{at[name]}{row}" for name in ("granted", *self.facts.deductions))
        return None

    def totals(self, sheet: Worksheet, by: str) -> None:
        self._begin(sheet, [by])
        sheet.set_column(0, 0, 24 if by == "type" else 10)
        totals = self.facts.counted.group_by(by).agg(pl.col(self.sources).sum()).sort(by)
        counted = f'({self._cells("status")}<>"held_back")'
        for row, (key, *values) in enumerate(totals.iter_rows(), 1):
            if isinstance(key, str):
                write_text(sheet, row, 0, key, self.formats("text", align="left"))
            else:
                sheet.write_number(row, 0, key, self.formats("formula", align="left"))
            for column, (figure, value) in enumerate(zip(self.figures, values, strict=True), 1):
                # SUMIFS would take the types 1 and 01 for the same.
                formula = f"SUMPRODUCT(({self._cells(by)}=$A{row + 1})*{counted}*{self._cells(figure.source)})"
                sheet.write_formula(row, column, formula, self.formats("formula", figure.number), value)
        row = totals.height + 1
        write_text(sheet, row, 0, "total", self.formats("section", align="left"))
        for column, figure in enumerate(self.figures, 1):
            letter, value = xl_col_to_name(column), math.fsum(totals[figure.source])
            formula = f"SUM({letter}2:{letter}{row})" if totals.height else "0"
            sheet.write_formula(row, column, formula, self.formats("section", figure.number), value)

    def cpas(self, sheet: Worksheet, workbooks: Mapping[str, str]) -> None:
        keys = ["cpa", "name", "type", "status"]
        self._begin(sheet, keys, ("workbook", "note"))
        after = len(keys) + len(self.figures)
        sheet.set_column(0, 3, 20)
        sheet.set_column(1, 1, 36)
        sheet.set_column(after, after + 1, 60)
        sheet.autofilter(0, 0, self.facts.cpas.height, after + 1)
        by_cpa = self.facts.lines.with_row_index("at", 1).group_by("cpa")
        sums = by_cpa.agg(pl.min("at"), pl.max("at").alias("end"), pl.col(self.sources).sum())
        note = pl.coalesce(pl.format("stale: {}", "left_out"), "message")
        table = self.facts.cpas.select(*keys, note=note).join(sums, "cpa", how="left", maintain_order="left")
        text = self.formats("text", align="left")
        for row, cpa in enumerate(table.iter_rows(named=True), 1):
            for column, key in enumerate(keys):
                write_text(sheet, row, column, cpa[key], text)
            for column, figure in enumerate(self.figures if cpa["at"] else (), len(keys)):
                formula = f"SUM({self._cells(figure.source, cpa['at'], cpa['end'])})"
                sheet.write_formula(row, column, formula, self.formats("formula", figure.number), cpa[figure.source])
            write_text(sheet, row, after, workbooks.get(cpa["cpa"], "not asked for"), text)
            write_text(sheet, row, after + 1, cpa["note"] or "", text)

    def about(self, sheet: Worksheet) -> None:
        facts, manifest = self.facts, self.facts.archived.manifest
        sections = {
            "The run": {
                "Programme": manifest.programme["code"],
                "Programme title": manifest.programme.get("title", ""),
                "Run": manifest.run,
                "SHA-256 of the run's manifest": facts.archived.manifest_sha256,
                "Standing": status_in_words(facts),
                "What-if": "; ".join(f"{name} = {value}" for name, value in manifest.request.parameters.items()),
            },
            "The sheets": {
                "Totals, Types": "Sums of Rows by vintage and by CPA type. They leave out the CPAs that are held back.",
                "CPAs": "Every CPA of the run, with the sums of its rows. One with no result has no figures.",
                "Rows": "A row for each CPA and vintage. `from` and `to` are the months that are new in this run. "
                "Blue figures come from the archived run, and each CPA's workbook works its tonnes out in full.",
            },
            "The columns": {figure.name: figure.meaning for figure in self.figures},
        }
        page = TextPage(sheet, self.formats, f"Summary of run {manifest.run}")
        for heading, lines in sections.items():
            page.section(heading)
            for label, text in lines.items():
                if text:
                    page.line(label, text)
