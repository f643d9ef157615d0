"""A column of a file, and what its header and the map make of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from poa.files.file_map import FileMap
from poa.files.problem_list import quoted
from poa.readings.columns.header_units import unit_in_header
from poa.readings.columns.headers import Quantity, header_key, stem_of, understand, unit_in_brackets


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    """With its group, as GROUP / HEADER, where the map names it so or the header alone would not tell it apart."""
    meaning: str | Quantity | None
    target: str = ""
    """What the map makes of it."""
    unit_cell: str = ""
    group: str = ""
    own_header: str = ""
    """Without its group."""

    @property
    def mapped(self) -> bool:
        return bool(self.target)

    @property
    def key(self) -> str:
        """Its name in the table's body."""
        return str(self.position)

    @property
    def label(self) -> str:
        return quoted(self.header)[1:-1] or str(self.position + 1)

    @property
    def full_header(self) -> str:
        return _grouped(self.group, self.own_header)

    def is_named(self, text: str) -> bool:
        """By a map's entry, which is a header or a position."""
        names = (header_key(name) for name in (self.full_header, self.own_header) if name)
        return text == str(self.position + 1) or header_key(text) in names


def _grouped(group: str, header: str) -> str:
    return f"{group} / {header}" if group and header else header


def columns_of(
    headers: Sequence[str], file_map: FileMap, units: Sequence[str] = (), groups: Sequence[str] = ()
) -> list[Column]:
    exact, by_position = file_map.by_header, file_map.by_position
    loose = {header_key(key): target for key, target in exact.items() if key not in headers}

    def entry(text: str) -> str | None:
        return exact.get(text) or (loose.get(header_key(text)) if loose else None)

    columns = []
    for position, own in enumerate(headers):
        unit_cell, group = ("".join(cells[position : position + 1]) for cells in (units, groups))
        full = _grouped(group, own)
        target = by_position.get(position) or entry(full) or entry(own) or ""
        needs_group = group and (entry(full) or headers.count(own) > 1 or understand(group))
        meaning = _meaning(full if target else own, target, unit_cell)
        columns.append(Column(position, full if needs_group else own, meaning, target, unit_cell, group, own))
    return columns


def named_columns(names: Sequence[tuple[str, str]], first: int, file_map: FileMap) -> list[Column]:
    """For the names of a file with one value a row, each with its unit. Here a name may be all digits."""
    exact = {key.casefold(): target or "ignore" for key, target in file_map.columns.items()}
    present = {name.casefold() for name, _ in names}
    # E+ must not lend its meaning to E-.
    loose = {header_key(key): target for key, target in exact.items() if key not in present}
    columns = []
    for position, (name, unit) in enumerate(names, first):
        is_position = name.isdecimal() and int(name[:9]) <= first
        target = "" if is_position else exact.get(name.casefold()) or loose.get(header_key(name), "")
        meaning = _meaning(name, target, unit) if not (target and unit) else _in_row_unit(name, target, unit)
        reading = meaning if isinstance(meaning, Quantity) else None
        columns.append(Column(position, name or "(no name)", reading, target, unit, own_header=name))
    return columns


def _in_row_unit(name: str, target: str, unit: str) -> str | Quantity | None:
    """`flow_m3` names the reading, and the row's own unit is honoured."""
    meant = understand(target)
    if isinstance(meant, Quantity) and not unit_in_brackets(target):
        stem = stem_of(meant.reading) + meant.name[len(meant.name.partition(".")[0]) :]
        if isinstance(honoured := understand(stem, unit), Quantity) and not honoured.foreign:
            return honoured
    return _meaning(name, target, unit)


def _meaning(header: str, target: str, unit_cell: str) -> str | Quantity | None:
    meaning = understand(target or header, unit_cell)
    if not target and isinstance(meaning, Quantity) and meaning.reading.only_by_name:
        return meaning if header.strip().lower() == meaning.name else None
    if target and isinstance(meaning, Quantity) and meaning.fault and not unit_cell:
        meaning = understand(
            target, unit_in_header(header, meaning.reading) or ""
        )  # the map may leave it to the header
    if target and isinstance(meaning, Quantity) and meaning.foreign:
        stated = understand(target)  # the map may explain a unit that we cannot read
        meaning = meaning if isinstance(stated, Quantity) and stated.fault else stated
    return meaning
