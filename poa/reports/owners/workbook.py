"""Owners' statements as a workbook: one owner's to send to them, or everybody's with a summary."""

import io
from collections.abc import Sequence

from xlsxwriter.utility import xl_range

from poa.reports.owners.statements import Credits, StatementQuery, Statements
from poa.reports.workbook.style import WHOLE, Formats, Workbook, new_workbook, set_up, write_text

NO_IMPLEMENTER = "No implementer named"
_COLUMNS = {
    "credits": "Credits issued",
    "prior": "Of which before moving in",
    "deducted": "Deducted",
    "net_credits": "After deductions",
    "kept": "Kept by the coordinating entity",
    "owed": "The implementer's",
}
_HEADER_ROW = 3
Row = tuple[Sequence[str | int], Credits]


def columns_of(found: Statements) -> dict[str, str]:
    """Those that say something about these credits, with their headings."""
    idle = {"prior": not found.total.prior, "kept": not found.share_pct, "net_credits": not found.share_pct}
    return {name: heading for name, heading in _COLUMNS.items() if not idle.get(name)}


def statements_workbook(found: Statements, query: StatementQuery) -> bytes:
    scope = [
        f"Programme {found.programme}",
        f"issuance {query.issuance}" if query.issuance else f"up to issuance {found.last_issuance or 0}",
        f"vintage {query.vintage}" if query.vintage else "all vintages",
    ]
    kept = f" The coordinating entity keeps {found.share_pct:g}% after deductions, rounded down on each ledger line."
    note = f"{', '.join(scope)}.{kept * bool(found.share_pct)}"
    owners = [(each.implementer or NO_IMPLEMENTER, each) for each in found.statements]
    out = io.BytesIO()
    with new_workbook(out, "Statement of credits") as book:
        if query.implementer is None:
            summary = [([name], each.total) for name, each in owners]
            _sheet(book, "Summary", "Credits by implementer", note, ["Implementer"], summary, found)
        lines: list[Row] = [([name, n.cpa, n.name, n.vintage], n) for name, each in owners for n in each.lines]
        title = f"Statement of credits{f' for {query.implementer}' * bool(query.implementer)}"
        _sheet(book, "Statement", title, note, ["Implementer", "CPA", "Site", "Vintage"], lines, found)
    return out.getvalue()


def _sheet(
    book: Workbook, name: str, title: str, note: str, keys: list[str], rows: Sequence[Row], found: Statements
) -> None:
    sheet, formats = book.add_worksheet(name), Formats(book)
    shown = columns_of(found)
    write_text(sheet, 0, 0, title, formats("title"))
    write_text(sheet, 1, 0, note)
    for at, heading in enumerate([*keys, *shown.values()]):
        is_text = heading in keys[:3]
        write_text(sheet, _HEADER_ROW, at, heading, formats("header", align="left" if is_text else "right"))
        sheet.set_column(at, at, 32 if heading in ("Implementer", "Site") else 16)
    sheet.set_row(_HEADER_ROW, 46)
    for row, (labels, credits) in enumerate(rows, _HEADER_ROW + 1):
        for at, cell in enumerate(labels):
            if isinstance(cell, str):
                write_text(sheet, row, at, cell, formats("text", align="left"))
            else:
                sheet.write_number(row, at, cell, formats("formula"))
        sheet.write_row(row, len(keys), [getattr(credits, column) for column in shown], formats("formula", WHOLE))
    last = _HEADER_ROW + len(rows)
    sheet.write_row(last + 1, 0, ["Total", *[None] * (len(keys) - 1)], formats("section", align="left"))
    for at, column in enumerate(shown, len(keys)):
        formula = f"=SUM({xl_range(_HEADER_ROW + bool(rows), at, last, at)})"
        sheet.write_formula(last + 1, at, formula, formats("section", WHOLE), getattr(found.total, column))
    set_up(sheet, _HEADER_ROW + 1)
