"""How each file was understood."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from poa.errors import Problem, Refused
from poa.files.file_map import FileMap


@dataclass(frozen=True)
class ColumnReport:
    position: int
    """From 1, as in a map."""
    header: str
    understood_as: str | None = None
    """`cpa`, a part of the time such as `month`, or a reading's name."""
    unit: str | None = None
    ignored: bool = False
    cumulative: bool | None = None
    """Whether a map said that it is a meter register. None if no map said either way."""


@dataclass
class FileReport:
    name: str
    rows: int = 0
    """Those that hold a reading."""
    step: int | None = None
    """As in the frame of readings. None if it could not be told."""
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    map: FileMap | None = None
    columns: list[ColumnReport] = field(default_factory=list)


class RefusedUpload(Refused):
    """Carries what was understood, so that a page can offer to map the rest."""

    def __init__(self, problems: Iterable[Problem], unlisted: int, files: list[FileReport]) -> None:
        super().__init__(problems, unlisted)
        self.files = files
