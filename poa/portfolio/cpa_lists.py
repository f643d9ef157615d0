"""Many CPAs at once: from a list of objects, or from the rows of a CSV or XLSX file."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.parameter import Number
from cpa_types.engine.reading import family_of
from poa.errors import Problem, Refused
from poa.portfolio.evidence import written_out
from poa.portfolio.fields import parse
from poa.portfolio.specs import CpaSpec

if TYPE_CHECKING:
    from poa.readings.intake import SourceFile

_NUMBER_FIELDS = {"crediting_years", "latitude", "longitude", "site_radius_m", "estimate_t"}
_NUMBER_MAPPINGS = ("design.", "estimate_by_vintage_t.", "equipment.distributed", "equipment.scrapped")
_DATE_FIELDS = {"crediting_start", "start", "equipment.counted_on"}
_FIELDS = set(CpaSpec.model_fields)
_WHOLE_FIELDS = _FIELDS - {"parameters"}
_NOTES = {"note", "notes", "remark", "remarks", "comment", "comments"}
_NUMERAL = re.compile(r"[-+]?[0-9]+(([.,][0-9]{3})*[.,][0-9]+)?")
_NUMBERS = {key: p for m in METHODOLOGIES.values() for key, p in m.parameter.items() if isinstance(p, Number)}


@dataclass(frozen=True, slots=True)
class Entry:
    """One CPA as it was written, and where."""

    data: object
    file: str | None = None
    row: int | None = None
    field: str | None = None

    @property
    def code(self) -> str | None:
        code = self.data.get("code") if isinstance(self.data, dict) else None
        return code if type(code) is str else str(code) if isinstance(code, str | int) else None

    def parse(self) -> CpaSpec:
        return parse(CpaSpec, self.data, cpa=self.code)

    def place(self, problems: Iterable[Problem]) -> list[Problem]:
        def placed(problem: Problem) -> Problem:
            if self.row:
                column = problem.field and problem.field.removeprefix("parameters.")
                return replace(problem, file=self.file, row=self.row, column=column, field=None)
            return replace(problem, file=self.file, field=".".join(filter(None, (self.field, problem.field))) or None)

        return [placed(problem) for problem in problems]


def list_entries(items: list[Any], file: str | None = None, field: str = "") -> list[Entry]:
    return [Entry(item, file, field=f"{field}{index}") for index, item in enumerate(items)]


def table_entries(file: "SourceFile") -> list[Entry]:
    """A column that is no field is a parameter, unless it holds notes. `field.name` fills a field that is a mapping."""
    from poa.portfolio.records import read_records

    read = partial(read_records, file, is_date=_is_date, is_share=_is_share)
    records = read(is_number=_is_number)
    # Only its cells tell that a fact is a number. It is then read again as one, with the file's decimal mark.
    facts = [header for header in set().union(*records.rows) if header.startswith("facts.")]
    cells = [(header, row[header]) for header in facts for row in records.rows if header in row]
    words = {header for header, cell in cells if not _NUMERAL.fullmatch(str(cell))}
    if figures := {header for header, _ in cells} - words:
        records = read(is_number=lambda name: name in figures or _is_number(name))
    return [Entry(_nested(row), file.name, n) for row, n in zip(records.rows, records.row_numbers, strict=True)]


def _is_number(header: str) -> bool:
    return header in _NUMBER_FIELDS or header.startswith(_NUMBER_MAPPINGS) or family_of(header) in _NUMBERS


def _is_share(header: str) -> bool:
    if parameter := _NUMBERS.get(family_of(header)):
        return parameter.high <= 1 or not (parameter.unit or parameter.whole)
    return header.startswith("facts.") or header.partition(".")[2].partition(".")[0].endswith("_t_t")


def _is_date(header: str) -> bool:
    return header in _DATE_FIELDS or header.endswith((".valid_from", ".valid_to"))


def _nested(row: dict[str, Any]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    data: dict[str, Any] = {"parameters": parameters}
    for header, value in row.items():
        if header in _WHOLE_FIELDS:
            data[header] = value
        elif "." not in header:
            if header not in _NOTES:
                parameters[header] = value
        else:
            head, _, rest = header.partition(".")
            if rest and head in _FIELDS and isinstance(data.setdefault(head, {}), dict):
                data[head][rest] = value
            else:
                parameters[header] = value
    for field, gather in (("statements", _statements), ("design", _design)):
        if field in data and isinstance(data[field], dict):
            data[field] = gather(data[field])
    return data


def _statements(cells: dict[str, Any]) -> dict[str, Any]:
    """`<id>` holds the evidence or a bare answer, and `<id>.valid_from` and the like hold the other fields."""
    statements: dict[str, Any] = {name: written_out(cell) for name, cell in cells.items() if "." not in name}
    for header, cell in cells.items():
        name, _, part = header.partition(".")
        if part and statements.setdefault(name, {}).get(part) is not False:  # a "no" is never overruled
            statements[name][part] = cell
    return statements


def _design(cells: dict[str, Any]) -> dict[str, Any]:
    """`<reading>.1` to `<reading>.12` are the months of one reading."""
    design: dict[str, Any] = {}
    for header, cell in cells.items():
        name, _, month = header.rpartition(".")
        if month.isdigit() and name not in cells:
            design.setdefault(name, {})[month] = cell
        else:
            design[header] = cell
    return design


def distinct(entries: list[Entry]) -> Iterator[Entry]:
    """Refuses two entries with one code, whatever their case."""
    seen: set[str] = set()
    for entry in entries:
        if (code := entry.code) is not None:
            if code.lower() in seen:
                raise Refused(entry.place([Problem("this code is given twice", cpa=code, field="code")]))
            seen.add(code.lower())
        yield entry
