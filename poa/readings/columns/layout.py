"""Gives each column of a plain table its part: the CPA, the time, a reading, or none."""

from dataclasses import dataclass, field, replace

from poa.errors import Problem
from poa.files.file_map import Answer, FileMap
from poa.files.problem_list import quoted
from poa.files.table import Table
from poa.readings.columns.column import Column
from poa.readings.columns.headers import Quantity, header_key, nearest_name, understand
from poa.readings.shapes.heading import is_campbell, is_data
from poa.readings.shapes.plain import Plain, plain_table
from poa.readings.shapes.stacked import SHEET_ROWS
from poa.readings.upload_warnings import WarningList

Held = list[tuple[Column, Quantity]]


@dataclass
class Layout:
    plain: Plain
    columns: list[Column]
    roles: dict[str, Column] = field(default_factory=dict)
    """The key columns that are used."""
    quantities: Held = field(default_factory=list)
    cumulative: dict[int, bool] = field(default_factory=dict)
    """By position: whether an amount is a meter register, where the map says."""
    problems: list[Problem] = field(default_factory=list)
    warnings: WarningList = field(default_factory=WarningList)

    @property
    def table(self) -> Table:
        return self.plain.heading.table

    @property
    def header_row(self) -> int | None:
        return self.plain.heading.row

    @property
    def first_row(self) -> int:
        return self.plain.heading.first_row

    @property
    def time_column(self) -> Column | None:
        return self.roles.get("date") or self.roles.get("month")

    @property
    def says_month(self) -> bool:
        return "month" in self.roles and "day" not in self.roles

    @property
    def names(self) -> list[str]:
        """Of the file, or of each of the sheets that are read together."""
        sheets = self.plain.sheets
        return [f"{self.table.name} [{each.table.sheet}]" for each in sheets] if sheets[1:] else [self.table.name]

    def problem(self, message: str, row: int | None = None, column: Column | None = None) -> Problem:
        return self.placed(Problem(message, self.table.name, row, column.label if column else None))

    def placed(self, problem: Problem) -> Problem:
        """On its own sheet, if several are read together."""
        if not (problem.row and self.plain.sheets[1:]):
            return problem
        return replace(problem, file=self.names[problem.row // SHEET_ROWS], row=problem.row % SHEET_ROWS)

    def fault(self, message: str, column: Column | None = None) -> None:
        is_name = column and column.position >= self.plain.width
        self.problems.append(self.problem(message, None if is_name else self.header_row, column))

    def is_about(self, key: Answer, file_map: FileMap) -> bool:
        """Whether the map's `stamps` or `combine` was given for this kind of file."""
        if key not in file_map.written_for:
            return True
        known = set(map(header_key, file_map.written_for[key]))
        readings = [header_key(each.header) in known for each in self.columns if isinstance(each.meaning, Quantity)]
        has_time = bool(self.time_column and header_key(self.time_column.header) in known)
        return not known or (has_time and (all if key == "combine" else any)(readings))


def find_layout(tables: list[Table], file_map: FileMap, cpa_is_given: bool) -> Layout:
    plain = plain_table(tables, file_map)
    layout = Layout(plain, list(plain.heading.columns))
    _check_targets(layout, file_map)
    _assign_roles(layout, cpa_is_given)
    _assign_quantities(layout, bool(file_map.combine) and layout.is_about("combine", file_map))
    _assign_registers(layout, file_map)
    _check_around_header(layout)
    if unread := [*plain.unread, *(f"{name} (hidden)" for name in layout.table.hidden_sheets)]:
        read = ", ".join(str(each.table.sheet) for each in plain.sheets)
        message = f"only the {f'sheets {read} were' if plain.sheets[1:] else f'sheet {read} was'} read"
        message += f", and not {', '.join(unread)}; to read another, name it with `sheet` in a map"
        layout.warnings.add("unread_sheet", layout.problem(message))
    return layout


def _check_around_header(layout: Layout) -> None:
    for at, heading in enumerate(layout.plain.sheets if layout.quantities else ()):
        for row in heading.table.head:
            if row.number < (heading.row or 0) and is_data(row, layout.columns, all):
                message = "holds readings but is above the header; move it below"
                layout.problems.append(layout.problem(message, row.number + at * SHEET_ROWS))
        for row in () if is_campbell(heading.table) else heading.extra_lines:
            shown = ", ".join(dict.fromkeys(quoted(cell) for cell in row.cells if cell))[:200]
            message = f"has no date and no figures, and was skipped as a line of the header: {shown}"
            layout.warnings.add("header_label", layout.problem(message, row.number + at * SHEET_ROWS))
    for column, quantity in layout.quantities:
        if column.group and not column.mapped:
            message = (
                f"was read as {quantity.name} without the label above it, {quoted(column.group)}; if that makes it "
                f'something else, map "{column.full_header}" to what it is, or to ignore'
            )
            layout.warnings.add("header_label", layout.problem(message, layout.header_row, column), [quantity.name])


def _check_targets(layout: Layout, file_map: FileMap) -> None:
    for key, target in file_map.columns.items():
        if target and target.lower() != "ignore" and not understand(target):
            message = f"the map's target {quoted(target)} is no reading, nor cpa, date or month{nearest_name(target)}"
            layout.problems.append(Problem(message, layout.table.name, field=f"columns.{key}"))


def _assign_roles(layout: Layout, cpa_is_given: bool) -> None:
    found: dict[str, Column] = {}
    for column in sorted(layout.columns, key=lambda column: not column.mapped):
        if isinstance(column.meaning, str):
            first = found.setdefault(column.meaning, column)
            if first is not column and first.mapped == column.mapped and column.meaning != "site":
                layout.fault(f"column {first.position + 1} gives the {column.meaning} too; map one to ignore", column)
    site = found.pop("site", None)
    if site and (site.mapped or not cpa_is_given):
        found.setdefault("cpa", site)
    if "date" not in found and "day" not in found and "time" in found:
        found["date"] = found.pop("time")
    if "date" not in found and "month" not in found and "day" in found:
        found["date"] = found.pop("day")
    clock = "time" if "time" in found else "hour"
    used = ("cpa", "date", clock) if "date" in found else ("cpa", "year", "month", "day", clock)
    layout.roles = {role: found[role] for role in used if role in found}
    if not layout.time_column:
        layout.fault("has no `month` or `date` column; add one, or name it in a map")


def _assign_quantities(layout: Layout, combines: bool) -> None:
    found = [(column, column.meaning) for column in layout.columns if isinstance(column.meaning, Quantity)]
    direct = {quantity.name for _, quantity in found if not quantity.fault and not quantity.unit.basis}
    first: dict[str, tuple[Column, Quantity]] = {}
    for column, quantity in found:
        is_name = column.position >= layout.plain.width
        is_twin = quantity.foreign or (quantity.unit.basis and not combines)
        if is_twin and quantity.name in direct and not column.mapped and not is_name:
            layout.columns[column.position] = replace(column, meaning=None)
            continue
        if quantity.fault:
            layout.fault(quantity.fault, column)
            continue
        other, its = first.setdefault(quantity.name, (column, quantity))
        place = f'"{other.label}"' if is_name else f'column {other.position + 1}, "{other.label}"'
        if (quantity.unit.per is None) != (its.unit.per is None):
            layout.fault(f"of this and {place}, one gives {quantity.name} as a rate; use one kind of unit", column)
        elif other is column or combines or (is_name and other.header.casefold() == column.header.casefold()):
            layout.quantities.append((column, quantity))
        else:
            how = "add them up" if quantity.reading.rollup == "sum" else "average them"
            mend = f"set `combine: true` in a map to {how}, or map one to what else it is, or to ignore"
            layout.fault(f"two columns give {quantity.name}: this and {place}; {mend}", column)
    if not found and layout.plain.heading.long:
        layout.fault("none of its names is that of a reading; say what they are under `columns` in a map")
    elif not found:
        layout.fault("no header is the name of a reading; rename the columns, or send a map that says what they are")


def _assign_registers(layout: Layout, file_map: FileMap) -> None:
    if (entries := file_map.cumulative) is None:
        return
    listed = {
        column.position: {text for text in entries if column.is_named(text) or text in (quantity.name, column.target)}
        for column, quantity in layout.quantities
    }
    # An entry that fits nothing may be a misspelling, and then says nothing about the other columns.
    scope = file_map.written_for.get("cumulative", [])
    all_fit = set(entries) <= set(scope).union(*listed.values())
    for column, quantity in layout.quantities:
        is_amount = quantity.reading.rollup == "sum" and quantity.unit.per is None
        was_seen = not scope or header_key(column.header) in map(header_key, scope)
        if listed[column.position] and not is_amount:
            layout.fault("is no amount, so it cannot be a meter register; take it out of `cumulative`", column)
        elif listed[column.position] or (is_amount and was_seen and all_fit):
            layout.cumulative[column.position] = bool(listed[column.position])
