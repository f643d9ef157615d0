"""An upload that is not yet confirmed. It travels in its form, so the server keeps nothing of one that is dropped."""

import base64
from dataclasses import dataclass

from flask import request

from api.console.routing import typed
from api.rest.bodies import file_name
from poa.errors import Problem, Refused, TooLarge
from poa.files.file_map import FileMap
from poa.files.limits import MIB
from poa.portfolio.fields import is_storable, parse
from poa.readings.file_report import ColumnReport, FileReport
from poa.readings.intake import SourceFile
from poa.storage.archive.base import json_bytes, sha256
from poa.uploads.views import UploadView

MAX_FILE_BYTES = 16 * MIB
OPTIONS = ("step", "day_first", "decimal", "date_format", "sheet")


@dataclass(frozen=True)
class Choice:
    """What the user says of one column."""

    meaning: str = ""
    member: str = ""
    unit: str = ""

    def target(self, key: str) -> str:
        if not self.meaning:
            raise Refused(Problem("has a unit but no meaning; choose what it means too", column=key))
        name = self.meaning + (self.member if self.meaning.endswith(".") else "")
        return f"{name} ({self.unit})" if self.unit and self.meaning != "ignore" else name


@dataclass(frozen=True)
class Draft:
    file: SourceFile
    cpa: str | None
    base: FileMap
    """The saved map that the user's choices add to."""
    choices: dict[str, Choice]
    options: dict[str, str]

    @property
    def encoded(self) -> str:
        return base64.b64encode(self.file.data).decode()

    def file_map(self) -> FileMap | None:
        """None while the user has changed nothing, so that the saved maps apply as they do over REST."""
        if not self.choices and self.options == options_of(self.base):
            return None
        columns = self.base.columns | {key: choice.target(key) for key, choice in self.choices.items()}
        kept = self.base.model_dump(exclude={*OPTIONS, "cpa", "headers"})
        return parse(FileMap, {**kept, **self.options, "columns": columns})


def chosen_file() -> SourceFile:
    part = request.files.get("file")
    if part is None or not part.filename:
        raise Refused("choose a file first")
    return _within_limit(SourceFile(file_name(part.filename, "upload"), part.read()))


def sent_draft() -> Draft:
    form, cpa = request.form, typed("cpa").get("cpa")
    if cpa and not is_storable(cpa):
        raise Refused(Problem("must not hold control characters", field="cpa"))
    if "content" not in form:
        return Draft(chosen_file(), cpa, FileMap(), {}, {})
    try:
        file = SourceFile(file_name(form.get("name"), "upload"), base64.b64decode(form["content"], validate=True))
        base = FileMap.model_validate_json(form.get("base", "{}"))
        rows = list(zip(*map(form.getlist, ("key", "meaning", "member", "unit")), strict=True))
    except ValueError:
        raise Refused("the form did not arrive whole; choose the file again") from None
    said = {key: Choice(meaning, member.strip(), unit.strip()) for key, meaning, member, unit in rows}
    choices = {key: choice for key, choice in said.items() if choice.meaning or choice.unit}
    return Draft(_within_limit(file), cpa, base, choices, typed(*OPTIONS))


def _within_limit(file: SourceFile) -> SourceFile:
    if len(file.data) > MAX_FILE_BYTES:
        advice = f"is above the console's limit of {MAX_FILE_BYTES // MIB} MB; zip it, split it, or use the REST API"
        raise TooLarge(Problem(advice, file.name))
    return file


def options_of(file_map: FileMap) -> dict[str, str]:
    values = file_map.model_dump(include=set(OPTIONS), exclude_none=True)
    return {name: str(value).lower() if isinstance(value, bool) else value for name, value in values.items()}


def column_keys(files: list[FileReport], base: FileMap) -> dict[tuple[int, int], str]:
    """By table and position, what the map calls each column that the form asks about. A header is asked once."""
    keys: dict[str, tuple[int, int]] = {}
    for index, file in enumerate(files):
        for column in file.columns:
            if _has_own_header(column, file) and str(column.position) not in base.columns:
                keys.setdefault(column.header, (index, column.position))
            elif len(files) == 1:  # a position would mean another column in another table
                keys[str(column.position)] = (index, column.position)
    return {place: key for key, place in keys.items()}


def _has_own_header(column: ColumnReport, file: FileReport) -> bool:
    header = column.header
    is_plain = 0 < len(header) <= 300 and header.isprintable() and not header.isdigit()
    return is_plain and sum(other.header == header for other in file.columns) == 1


def seal(preview: UploadView, file_map: FileMap | None) -> str:
    """Differs if the file, the map, or what they would change differs from what the user was shown."""
    shown = preview.model_dump(mode="json", exclude={"received_at"})
    return sha256(json_bytes([shown, file_map and file_map.model_dump(mode="json")]))
