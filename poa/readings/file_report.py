"""How each file was understood."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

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
    rate: bool = False
    group: str | None = None
    """The label above it, in a header of two rows."""


@dataclass(frozen=True)
class Option:
    label: str
    map: dict[str, Any]
    """The keys and entries that say so in a map."""


@dataclass(frozen=True)
class Question:
    """About something that was recognised, and would change a figure. It takes a map to answer."""

    key: str
    """The key of a map that it is about."""
    text: str
    options: list[Option]
    """The likeliest is first."""


@dataclass
class FileReport:
    name: str
    rows: int = 0
    """Those that hold a reading."""
    step: int | None = None
    """As in the frame of readings, or the commonest if it changes. None if it could not be told."""
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    map: FileMap | None = None
    columns: list[ColumnReport] = field(default_factory=list)
    """In a file with one value a row, its names follow its own columns."""
    width: int | None = None
    """How many of `columns` are the file's own."""
    value_column: str | None = None
    """The header over the values, in a file with one value a row."""
    across: dict[str, str] = field(default_factory=dict)
    """In a file whose dates run across the columns: each one's header, by the time at which its interval starts."""
    applied: dict[str, Any] = field(default_factory=dict)
    """Those of the map's `keep`, `missing`, `combine`, `stamps` and `density_kg_l` that bore on this file."""
    combines: bool | None = None
    """The map's `combine`, if it was given for this kind of file."""
    questions: list[Question] = field(default_factory=list)

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    @property
    def own_headers(self) -> list[str]:
        """Without the names of a file with one value a row."""
        return self.headers[: self.width]

    def columns_of(self, reading: str) -> list[ColumnReport]:
        return [column for column in self.columns if column.understood_as == reading]

    def ask(self, key: str, text: str, *options: tuple[str, dict[str, Any]]) -> None:
        if (question := Question(key, text, [Option(*option) for option in options])) not in self.questions:
            self.questions.append(question)


def suggested_map(files: Sequence[FileReport]) -> dict[str, Any] | None:
    """The map that was used, with the likeliest answer to each question. None if there is no question."""
    asking = [file for file in files if file.questions]
    if not asking:
        return None
    suggested = asking[0].map or FileMap()
    for file in asking:
        for question in file.questions:
            with suppress(ValueError):  # a header may be too long for a map
                suggested = suggested.amended(question.options[0].map, file.headers)
    return suggested.model_dump(mode="json", exclude_defaults=True)


class RefusedUpload(Refused):
    """Carries what was understood, so that a page can offer to map the rest."""

    def __init__(self, problems: Iterable[Problem], unlisted: int, files: list[FileReport]) -> None:
        super().__init__(problems, unlisted)
        self.files = files
