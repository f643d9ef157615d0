"""A type's template for the list of its CPAs, with just the columns that they must give."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from cpa_types.engine.conditions import spell
from cpa_types.engine.parameter import Choice, Number
from cpa_types.engine.reading import family_of
from poa.eligibility.parameters.needs import Need
from poa.eligibility.parameters.requirements import requirements_of
from poa.eligibility.standards import rules_of
from poa.portfolio.labels import explanation, field_label
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import CpaSpec, ProgrammeSpec

_ROWS = 2000
_OPTIONAL = ("name", "implementer", "estimate_t")
_FIRST = ("code", "name", "type")
_HELP = {
    "code": "Your own short code for the site: letters, digits, dots and dashes.",
    "crediting_start": "A date, written as YYYY-MM-DD.",
    "latitude": "In decimal degrees, north positive: 15.2043.",
    "longitude": "In decimal degrees, east positive: 102.3118.",
    "site_radius_m": "Of a circle that holds the site.",
    "implementer": "Owners' statements are grouped by this name.",
    "estimate_t": "As the design document estimates them.",
}
_EVIDENCE = "Say what shows it, such as a document and its section. Write no if it does not hold."
_ADVICE = (
    "Fill in one row for each CPA on the first sheet, from its third row down. Leave its first two rows as they are.",
    "Any other parameter of the methodology can be added as a column, with its name in the second row.",
    "You can send the list again to correct CPAs that are still proposed. An empty cell then changes nothing.",
)


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    needed: str
    help: str = ""
    options: Sequence[str] = ()
    number: Number | None = None


def list_columns(programme: ProgrammeSpec, cpa_type: CpaType) -> list[Column]:
    must = requirements_of(cpa_type)
    lengths = [str(option.years) for option in rules_of(programme).crediting]
    offered = {"type": [cpa_type.spec.code], "country": programme.host_countries, "crediting_years": lengths}
    needed = {"type": "yes"} | {need.name: _when(need) for need in must.fields}
    columns = {
        name: Column(name, _label(name), needed.get(name, "optional"), _HELP.get(name, ""), offered.get(name, ()))
        for name in (*_FIRST, *needed, *_OPTIONAL)
    }
    for need in must.parameters:
        columns.setdefault(need.name, _parameter_column(cpa_type.methodology.parameter[family_of(need.name)], need))
    for need in (*must.facts, *must.statements):
        columns[need.name] = Column(need.name, need.label, _when(need), _EVIDENCE * (need in must.statements))
    return list(columns.values())


def _label(name: str) -> str:
    """No cell but the header's may read `code`, since that is how a list's header is found."""
    return "CPA code" if name == "code" else field_label(name)


def _when(need: Need) -> str:
    return f"if {need.only_if}" if need.only_if else "yes"


def _parameter_column(parameter: Number | Choice, need: Need) -> Column:
    member = need.name.partition(".")[2]
    rename = f" Replace {member} in the column's name, and add a column for each." * member.startswith("<")
    help = (explanation(parameter) + rename).strip()
    if isinstance(parameter, Number):
        return Column(need.name, need.label, _when(need), help, number=parameter)
    options = [_written(option) for option in parameter.options]
    if parameter.several:
        return Column(need.name, need.label, _when(need), f"{help} One or more of: {', '.join(options)}.".strip())
    return Column(need.name, need.label, _when(need), help, options)


def _written(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else spell(value)


def _cell(cpa: CpaSpec, name: str) -> object:
    head, _, rest = name.partition(".")
    if head == "statements":
        last = cpa.statements.get(rest, [])[-1:]
        return (last[0].evidence if last[0].holds else "no") if last else None
    if head == "design":
        return months[0] if len(months := cpa.design.get(rest, [])) == 1 else None
    value = cpa.facts.get(rest) if head == "facts" else cpa.parameters.get(name)
    value = getattr(cpa, name) if name in CpaSpec.model_fields else value
    return _written(value) if isinstance(value, bool | list) else value


def blank_list_csv(columns: Sequence[Column]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(column.name for column in columns)
    return text.getvalue().encode()


def list_workbook(title: str, columns: Sequence[Column], cpas: Sequence[CpaSpec]) -> bytes:
    """With a row for each of `cpas`, so that they can be corrected."""
    import xlsxwriter

    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        sheet, guide, lists = (book.add_worksheet(name) for name in ("CPAs", "Guide", "Choices"))
        wrapped = {"text_wrap": True, "valign": "top"}
        heading = book.add_format({**wrapped, "bold": True, "font_color": "#FFFFFF", "bg_color": "#12332E"})
        name = book.add_format({"font_size": 8, "font_color": "#536362", "bg_color": "#EDF4F2"})
        forms = {
            "code": book.add_format({"num_format": "@"}),
            "crediting_start": book.add_format({"num_format": "yyyy-mm-dd"}),
        }
        for at, column in enumerate(columns):
            sheet.set_column(at, at, max(14, len(column.name) * 0.85, len(column.label) / 3), forms.get(column.name))
            sheet.write_string(0, at, column.label + " (optional)" * (column.needed == "optional"), heading)
            sheet.write_string(1, at, column.name, name)
            lists.write_column(0, at, column.options)
            sheet.data_validation(2, at, _ROWS + len(cpas), at, _validation(column, at))
            for row, cpa in enumerate(cpas, 2):
                if (value := _cell(cpa, column.name)) not in (None, ""):
                    write = sheet.write_string if isinstance(value, str) else sheet.write
                    write(
                        row, at, value, forms["crediting_start"] if isinstance(value, date) else forms.get(column.name)
                    )
        sheet.set_row(0, 64)
        sheet.freeze_panes(2, 1)
        lists.hide()
        _guide(guide, title, columns, heading, book.add_format(wrapped))
    return data.getvalue()


def _validation(column: Column, at: int) -> dict[str, Any]:
    from xlsxwriter.utility import xl_range_abs

    needed = f"Needed {column.needed}. " * column.needed.startswith("if")
    rule: dict[str, Any] = {"validate": "any", "input_message": f"{column.label}. {needed}{column.help}".strip()[:255]}
    if column.options:
        return rule | {"validate": "list", "source": f"=Choices!{xl_range_abs(0, at, len(column.options) - 1, at)}"}
    if number := column.number:
        limits = {"criteria": "between", "minimum": number.low, "maximum": number.high}
        return (
            rule
            | limits
            | {"validate": "decimal", "error_message": f"A number from {number.low:g} to {number.high:g}."}
        )
    return rule


def _guide(sheet: Any, title: str, columns: Sequence[Column], heading: Any, wrapped: Any) -> None:
    sheet.write_column(0, 0, [title, *_ADVICE])
    first = len(_ADVICE) + 2
    sheet.write_row(first, 0, ("Column", "Needed", "Help"), heading)
    for row, column in enumerate(columns, first + 1):
        choices = f" One of: {', '.join(column.options)}." if column.options else ""
        sheet.write_row(
            row, 0, (f"{column.label}\n{column.name}", column.needed, (column.help + choices).strip()), wrapped
        )
        sheet.set_row(row, 15 * max(2 + len(column.label) // 60, 1 + len(column.help + choices) // 80))
    for at, width in enumerate((60, 28, 80)):
        sheet.set_column(at, at, width)
