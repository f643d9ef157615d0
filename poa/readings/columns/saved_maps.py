"""Reads a file that came with no map, by the map that its CPA used before."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from poa.errors import Problem, Refused, TooLarge
from poa.files import limits
from poa.files.file_map import FileMap
from poa.files.problem_list import ProblemList
from poa.files.sources import open_tables
from poa.files.table import Table
from poa.files.unpack import SourceFile
from poa.readings.columns.headers import header_key, understand
from poa.readings.columns.layout import Layout, find_layout
from poa.readings.columns.map_conflicts import positions_fit
from poa.readings.file_job import Context, Outcome
from poa.readings.file_reader import read_file
from poa.readings.file_report import FileReport


def read_with_saved_map(source: SourceFile, saved: Mapping[str, FileMap], context: Context) -> Outcome:
    try:
        fit = _Chooser(source, context).choose(saved) if saved else None
    except TooLarge:
        raise
    except Refused as refusal:
        return Outcome(FileReport(source.name), problems=ProblemList(refusal.problems, refusal.unlisted))
    if fit is None:
        return read_file(source, None, context)
    outcome = read_file(source, fit.map, context, is_saved=True)
    if fit.map.cpa and not (context.default_cpa or context.codes.only):
        outcome.warnings.add(
            "saved_map", Problem(f"names no CPA, and was taken for {fit.owner}, whose saved map fits it", source.name)
        )
    return outcome


def _changes_figures(file_map: FileMap, layout: Layout) -> bool:
    """Without the map, the file would still be read, but wrongly."""
    keeps = any(column.is_named(header) for column in layout.columns for header in file_map.keep)
    ends = file_map.stamps == "end" and layout.is_about("stamps", file_map)
    return keeps or ends or any(layout.cumulative.values()) or bool(layout.plain.heading.long)


@dataclass(frozen=True)
class _Fit:
    owner: str
    map: FileMap
    is_whole: bool = False
    """The file has every column that the map names."""
    left_out: Collection[str] = ()
    """CPAs that the file names, and whose map this is not."""


class _Chooser:
    def __init__(self, source: SourceFile, context: Context) -> None:
        self.source, self.context = source, context
        self.known = context.codes.find(context.default_cpa) or context.codes.only
        self.tables: dict[tuple[str | None, ...], list[Table]] = {}
        self.names: dict[tuple[int, int, str], set[str]] = {}
        self.is_code_page = False
        self.plain = self._layout(FileMap())
        # A map's accented headers then help to choose the page.
        self.is_code_page = bool(self.plain and not (self.plain.table.encoding or "utf").startswith("utf"))

    def choose(self, saved: Mapping[str, FileMap]) -> _Fit | None:
        """None if no saved map applies."""
        owners: defaultdict[str, list[str]] = defaultdict(list)
        for code in self._candidates(saved):
            owners[saved[code].model_dump_json(exclude={"cpa"})].append(code)
        fits = [fit for codes in owners.values() for fit in self._fits(saved[codes[0]], codes)]
        fits = [fit for fit in fits if fit.is_whole] or fits
        if len(fits) > 1:
            codes = ", ".join(sorted(fit.owner for fit in fits)[:5])
            message = f"the saved maps of several CPAs fit it ({codes}); name the CPA, or send a map with the file"
            raise Refused(Problem(message, self.source.name))
        if fits and fits[0].left_out:
            message = f"needs the saved map of {fits[0].owner}, but {min(fits[0].left_out)} has no such map; send one"
            raise Refused(Problem(message, self.source.name))
        return fits[0] if fits else None

    def _candidates(self, saved: Mapping[str, FileMap]) -> list[str]:
        """Trying a map costs milliseconds, and a programme may have thousands."""
        if self.plain and "cpa" in self.plain.roles and self.plain.roles["cpa"].meaning == "cpa":
            return [code for code in sorted(self._named(self.plain)) if code in saved]
        in_reach = [code for code in saved if self.context.codes.find(code)]
        tables = [table for tables in self.tables.values() for table in tables]
        headers = {header_key(cell) for table in tables for row in table.head for cell in row.cells}

        def may_fit(file_map: FileMap) -> bool:
            reads_otherwise = file_map.by_position or file_map.sheet or file_map.encoding or file_map.long
            picks_page = self.is_code_page and not "".join(file_map.columns).isascii()
            return bool(reads_otherwise) or picks_page or not headers.isdisjoint(map(header_key, file_map.by_header))

        return [code for code in in_reach if code == self.known or not saved[code].columns or may_fit(saved[code])]

    def _fits(self, file_map: FileMap, owners: list[str]) -> list[_Fit]:
        """One for each owner that the file may be from."""
        if self.plain and not self.plain.problems:
            # Positions were counted in some other layout than one whose headers speak for themselves.
            columns = file_map.by_header | self._agreeing(file_map, self.plain)
            file_map = file_map.model_copy(update={"columns": columns})
        layout = self._layout(file_map) or self._layout(file_map := file_map.model_copy(update={"sheet": None}))
        if layout and not positions_fit(layout, file_map):
            layout = self._layout(file_map := file_map.model_copy(update={"columns": file_map.by_header}))
        if not layout or not layout.time_column or not layout.quantities:
            return []
        renames = any(column.mapped and column.meaning != understand(column.header) for column, _ in layout.quantities)
        if "cpa" not in layout.roles:
            # Bare positions fit any table, so they say nothing of whose it is.
            is_telling = renames and (file_map.headers is not None or not file_map.by_position)
            candidates = [code for code in owners if code == self.known] if self.known else owners * is_telling
            is_whole = all(any(column.is_named(key) for column in layout.columns) for key in file_map.columns)
            return [_Fit(code, file_map.model_copy(update={"cpa": code}), is_whole) for code in candidates]
        named = self._named(layout)
        is_needed = renames or _changes_figures(file_map, layout)
        if not named.intersection(owners) or not (is_needed or named.issubset(owners)):
            return []
        owner = min(named.intersection(owners))
        return [_Fit(owner, file_map.model_copy(update={"cpa": None}), left_out=named.difference(owners))]

    @staticmethod
    def _agreeing(file_map: FileMap, plain: Layout) -> dict[str, str]:
        """The entries by position, unless one of them lies past the file's columns or on a header that we know."""
        targets = file_map.by_position
        for position, target in targets.items():
            if position >= len(plain.columns) or plain.columns[position].meaning not in (None, understand(target)):
                return {}
        return {str(position + 1): target for position, target in targets.items()}

    def _layout(self, file_map: FileMap) -> Layout | None:
        accented = [header for header in file_map.by_header if not header.isascii() and self.is_code_page]
        key = (file_map.sheet, file_map.delimiter, file_map.encoding, *accented)
        try:
            if key not in self.tables:
                self.tables[key] = open_tables(self.source, file_map)
            return find_layout(self.tables[key], file_map, bool(self.context.default_cpa or file_map.cpa))
        except TooLarge:
            raise
        except Refused:
            return None

    def _named(self, layout: Layout) -> set[str]:
        column = layout.roles["cpa"].key
        key = (id(layout.table), layout.first_row, column)
        if key not in self.names and layout.first_row:
            cells = layout.table.body(layout.first_row, layout.plain.width)[column].unique()
            limits.check(len(cells), limits.MAX_DISTINCT, "different codes in a file", self.source.name)
            self.names[key] = {code for cell in cells if (code := self.context.codes.find(cell))}
        return self.names.get(key, set())
