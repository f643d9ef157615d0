"""Answers that are files, for REST and the console alike."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Literal

import polars as pl
from flask import Response
from pydantic import Field

from poa.access.policy import Caller
from poa.errors import Problem
from poa.portfolio.fields import Spec
from poa.reports.csv_text import as_csv
from poa.reports.monitoring import REPORT_POLICY, open_report
from poa.store import Store

CSV = "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
ZIP = "application/zip"


class Formatted(Spec):
    format: Literal["json", "csv"] = "json"


def download(name: str, data: bytes | Iterable[bytes], mimetype: str = "application/octet-stream") -> Response:
    """Always an attachment, so that a browser never runs what a user sent."""
    response = Response(data, mimetype=mimetype)
    response.headers.set("Content-Disposition", "attachment", filename=re.sub(r"[^A-Za-z0-9._-]", "_", name))
    return response


def csv_download(name: str, parts: Iterable[pl.DataFrame]) -> Response:
    def chunks() -> Iterator[bytes]:
        for index, part in enumerate(parts):
            yield as_csv(part, header=index == 0).encode()

    return download(f"{name}.csv", chunks(), CSV)


def problems_csv(severity: str, problems: Sequence[Problem], unlisted: int) -> Response:
    listed = [*problems, *[Problem(f"and {unlisted} more")] * bool(unlisted)]
    schema = dict.fromkeys(("severity", "file", "row", "column", "cpa", "field", "message"), pl.String())
    rows = [{"severity": severity, **asdict(problem)} for problem in listed]
    return csv_download("problems", [pl.DataFrame(rows, {**schema, "row": pl.Int64()})])


class ReportQuery(Spec):
    format: Literal["html", "docx"] = "html"
    rows: Literal["first", "all"] = Field(
        "first", description="Of a table with over 300 rows. HTML folds the rest, and DOCX leaves them out."
    )


def report_response(store: Store, who: Caller, run_id: str, query: ReportQuery, as_file: bool = False) -> Response:
    report = open_report(store, who, run_id, every_row=query.rows == "all")
    if query.format == "docx":
        return download(f"{run_id}-report.docx", report.docx(), DOCX)
    if as_file:
        return download(f"{run_id}-report.html", report.html().encode(), "text/html")
    return Response(report.html(), headers={"Content-Security-Policy": REPORT_POLICY})


class TemplateQuery(Spec):
    format: Literal["csv", "xlsx"] = "csv"


def template_download(code: str, query: TemplateQuery, data: bytes, of: str = "readings") -> Response:
    return download(f"{of}-{code}.{query.format}", data, CSV if query.format == "csv" else XLSX)
