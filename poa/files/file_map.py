"""A map: what a site's own headers mean, and whatever else its files leave open."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError, field_validator

from poa.errors import Problem, Refused
from poa.files import limits
from poa.files.yaml_json import load_document

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]


class FileMap(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    cpa: Text | None = Field(None, description="The CPA of a file that has no `cpa` column.")
    columns: dict[Text, Text | None] = Field(
        default_factory=dict,
        max_length=limits.MAX_COLUMNS,
        description="From a header, or a position counted from 1, to a standard header or `ignore`.",
    )
    headers: list[Annotated[str, StringConstraints(max_length=300)]] | None = Field(
        None,
        max_length=limits.MAX_COLUMNS,
        description="The header row in which the positions were counted. It is filled in when a map is saved.",
    )
    date_format: Text | None = Field(None, description="A strftime pattern, such as `%d/%m/%Y`.")
    day_first: bool | None = Field(None, description="Whether 01/02/2021 is 1 February.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    step: Literal["month", "day", "hour"] | None = Field(None, description="The interval that a row covers.")
    sheet: Text | None = Field(None, description="A workbook's sheet, by name or by position counted from 1.")
    delimiter: Literal[",", ";", "\t", "|"] | None = None
    encoding: Text | None = Field(None, description="A code page, such as `cp1250`.")

    @field_validator("columns")
    @classmethod
    def _positions_start_at_one(cls, columns: dict[str, str | None]) -> dict[str, str | None]:
        if any(_is_position(key) and int(key) == 0 for key in columns):
            raise ValueError("positions are counted from 1")
        return columns

    @field_validator("date_format")
    @classmethod
    def _gives_year_and_month(cls, pattern: str | None) -> str | None:
        if pattern is not None and not _keeps_month(pattern):
            raise ValueError("must be a strftime pattern with a year and a month, such as %d/%m/%Y")
        return pattern

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError as error:
            raise ValueError("is not a known encoding") from error
        return encoding

    @property
    def by_position(self) -> dict[int, str]:
        """Targets by position, counted from 0."""
        return {int(key) - 1: target or "ignore" for key, target in self.columns.items() if _is_position(key)}

    @property
    def by_header(self) -> dict[str, str]:
        return {key: target or "ignore" for key, target in self.columns.items() if not _is_position(key)}

    def counted_in(self, headers: list[str]) -> "FileMap":
        """Remembers a file's headers as far as the positions reach, or its width if it has none."""
        if not (positions := self.by_position):
            return self
        kept = headers[: max(positions) + 1] if any(headers) else headers
        return self.model_copy(update={"headers": [header[:300] for header in kept]})


def _is_position(key: str) -> bool:
    return key.isascii() and key.isdigit()


def _keeps_month(pattern: str) -> bool:
    probe = datetime.fromisoformat("2021-11-23T00:00+00:00")
    try:
        back = datetime.strptime(probe.strftime(pattern), pattern)  # noqa: DTZ007
    except Exception:  # a repeated directive escapes strptime as re.error
        return False
    return (back.year, back.month) == (probe.year, probe.month)


def parse_map(data: bytes, name: str) -> FileMap:
    document = load_document(data, name)
    if not isinstance(document, dict):
        raise Refused(Problem(f"a map holds keys and values; its keys are {', '.join(FileMap.model_fields)}", name))
    try:
        return FileMap.model_validate(document)
    except ValidationError as error:
        unknown = f"is not a key of a map; those are {', '.join(FileMap.model_fields)}"
        raise Refused(
            Problem(
                unknown if fault["type"] == "extra_forbidden" else fault["msg"].removeprefix("Value error, "),
                name,
                field=".".join(map(str, fault["loc"])),
            )
            for fault in error.errors()
        ) from error
