"""Where a map and a file's own headers disagree."""

from dataclasses import replace

from poa.files.file_map import FileMap
from poa.files.problem_list import quoted
from poa.readings.columns.column import Column
from poa.readings.columns.header_units import unit_in_header
from poa.readings.columns.headers import Quantity, header_key, stem_of, understand, unit_in_brackets
from poa.readings.columns.layout import Held, Layout
from poa.readings.columns.units import GAUGE_REASON, Unit, is_gauge, is_unit, parse_unit
from poa.readings.file_job import FileJob


def positions_fit(layout: Layout, file_map: FileMap) -> bool:
    """False if the map's positions were counted in another table. Columns after the last of them do not matter."""
    if not file_map.by_position or file_map.headers is None:
        return True
    own = layout.columns[: layout.plain.width]
    counted = list(map(header_key, file_map.headers))
    forms = ([header_key(each.header) for each in own], [header_key(each.own_header) for each in own])
    return any((found[: len(counted)] if any(found) else found) == counted for found in forms)


def check_positions(layout: Layout, file_map: FileMap) -> None:
    if not positions_fit(layout, file_map):
        layout.fault("its header row is not the map's `headers`, so the map's positions may mean other columns")


def check_units(held: Held, step: int | None, job: FileJob) -> None:
    """`step` is None where the rows have no single one."""
    layout, file_map, problems, warnings = job.layout, job.map, job.problems, job.warnings
    for column, quantity in held:
        if not column.mapped or not (own := own_unit(column, quantity)):
            continue
        theirs = parse_unit(own, quantity.reading)
        if theirs and _per_row(theirs, step) == _per_row(quantity.unit, step):
            continue
        conflict = f"its header says {quoted(own)}, but the map says {quantity.unit_text}"
        stem = stem_of(quantity.reading) + quantity.name[len(quantity.name.partition(".")[0]) :]
        # Only an entry that names the header and spells a unit out shows that its writer saw both.
        if is_gauge(own):
            problems.add(layout.problem(f"{quoted(own)} {GAUGE_REASON}", layout.header_row, column))
        elif column.position not in file_map.by_position and unit_in_brackets(column.target):
            used = layout.problem(f"{conflict}, which was used", layout.header_row, column)
            warnings.add("unit_overruled", used, [quantity.name])
        else:
            agreeing = f'map it to "{stem} ({own})"' if theirs else "make them agree"
            overruling = f'"{column.label}" to "{stem} ({quantity.unit_text})"'
            message = f"{conflict}; {agreeing} or, if the header is wrong, map {overruling}"
            problems.add(layout.problem(message, layout.header_row, column))


def own_unit(column: Column, quantity: Quantity) -> str | None:
    """The unit that the file itself gives a column."""
    if not quantity.reading.unit:
        return None
    cell = column.unit_cell.strip("()[] ")
    if cell and (own := cell if is_unit(cell) else unit_in_header(cell, quantity.reading)):
        return own
    if own := unit_in_header(column.own_header, quantity.reading):
        return own
    if (own := unit_in_header(column.group, quantity.reading)) and parse_unit(own, quantity.reading):
        return own
    meant = understand(column.own_header)
    return meant.unit_text if isinstance(meant, Quantity) and not meant.fault else None


def _per_row(unit: Unit, step: int | None) -> Unit:
    return replace(unit, per=None) if unit.per == step else unit
