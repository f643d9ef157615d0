"""Where a map and a file's own headers disagree."""

from dataclasses import replace

from poa.files.file_map import FileMap
from poa.files.problem_list import ProblemList, quoted
from poa.readings.columns.headers import Quantity, header_key, stem_of, understand, unit_in_brackets
from poa.readings.columns.layout import Column, Layout
from poa.readings.columns.units import Unit, parse_unit
from poa.readings.upload_warnings import WarningList


def positions_fit(layout: Layout, file_map: FileMap) -> bool:
    """False if the map's positions were counted in another table. Columns after the last of them do not matter."""
    if not file_map.by_position or file_map.headers is None:
        return True
    found = [header_key(column.header) for column in layout.columns]
    return (found[: len(file_map.headers)] if any(found) else found) == list(map(header_key, file_map.headers))


def check_positions(layout: Layout, file_map: FileMap) -> None:
    if not positions_fit(layout, file_map):
        layout.fault("its header row is not the map's `headers`, so the map's positions may mean other columns")


def check_units(layout: Layout, file_map: FileMap, step: int, problems: ProblemList, warnings: WarningList) -> None:
    for column, quantity in layout.quantities:
        if not column.mapped or not (own := _other_unit(column, quantity, step)):
            continue
        conflict = f"its header says {quoted(own)}, but the map says {quantity.unit_text}"
        # Only an entry that names the header and spells a unit out shows that its writer saw both.
        if column.position not in file_map.by_position and unit_in_brackets(column.target):
            used = layout.problem(f"{conflict}, which was used", layout.header_row, column)
            warnings.add("unit_overruled", used, [quantity.name])
        else:
            overruling = f'"{column.label}" to "{stem_of(quantity.reading)} ({quantity.unit_text})"'
            message = f"{conflict}; make them agree or, if the header is wrong, map {overruling}"
            problems.add(layout.problem(message, layout.header_row, column))


def _other_unit(column: Column, quantity: Quantity, step: int) -> str | None:
    """The unit in the file's header, if it would give other values than the one that the column is read in."""
    own = unit_in_brackets(column.header)
    if not own and isinstance(meant := understand(column.header), Quantity) and not meant.fault:
        own = meant.unit_text
    if not own or not quantity.reading.unit:
        return None
    theirs = parse_unit(own, quantity.reading)
    return None if theirs and _per_row(theirs, step) == _per_row(quantity.unit, step) else own


def _per_row(unit: Unit, step: int) -> Unit:
    return replace(unit, per=None) if unit.per == step else unit
