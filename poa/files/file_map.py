"""A map: what a site's own headers mean, and whatever else its files leave open."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationError, field_validator

from poa.errors import Problem, Refused
from poa.files import limits
from poa.files.yaml_json import load_document

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]
Header = Annotated[str, StringConstraints(max_length=300)]
Cell = Annotated[Header, BeforeValidator(lambda cell: str(cell).lower() if isinstance(cell, bool) else cell)]
Cells = Annotated[
    list[Cell], BeforeValidator(lambda cells: cells if isinstance(cells, list) else [cells]), Field(max_length=200)
]
Headers = Annotated[list[Header], Field(max_length=limits.MAX_COLUMNS)]
Answer = Literal["cumulative", "combine", "stamps"]
ANSWERS: tuple[Answer, ...] = ("cumulative", "combine", "stamps")
"""Keys that are true of one kind of file, and would do harm to a site's other kinds."""
_STEP = re.compile(r"(\d{1,4}) ?(?:(s|sec|second)|(min|minute)|(h|hr|hour))s?")
_NAMED_STEPS = {"month": 0, "day": 86_400, "hour": 3600}


class LongFormat(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    name: Text = Field(description="The column that says what a row's value is.")
    value: Text
    unit: Text | None = Field(None, description="Needed only if that column is not headed `unit`.")


class FileMap(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    cpa: Text | None = Field(None, description="The CPA of a file that has no `cpa` column.")
    columns: dict[Text, Text | None] = Field(
        default_factory=dict,
        max_length=limits.MAX_COLUMNS,
        description="From a header, or a position counted from 1, to a standard header or `ignore`.",
    )
    headers: Headers | None = Field(
        None,
        description="The header row in which the positions were counted. It is filled in when a map is saved.",
    )
    date_format: Text | None = Field(None, description="A strftime pattern, such as `%d/%m/%Y`.")
    day_first: bool | None = Field(None, description="Whether 01/02/2021 is 1 February.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    step: Text | None = Field(None, description="What a row covers: `month`, `day`, `hour`, or such as `15 minutes`.")
    sheet: Text | None = Field(None, description="A workbook's sheet, by name or by position counted from 1.")
    delimiter: Literal[",", ";", "\t", "|"] | None = None
    encoding: Text | None = Field(None, description="A code page, such as `cp1250`.")
    cumulative: Headers | None = Field(None, description="The columns that are meter registers. `[]` says none is.")
    long: LongFormat | None = Field(None, description="For a file with one value a row. `columns` maps the names.")
    keep: dict[Text, Cells] = Field(
        default_factory=dict, max_length=100, description="By header: rows with any other value there are missing."
    )
    missing: Cells = Field(default_factory=list, description="Further codes for no value, such as -999.")
    combine: bool | None = Field(None, description="Whether to add up several values for one reading and interval.")
    stamps: Literal["start", "end"] | None = Field(None, description="Which end of its interval a row's time is.")
    time_zone: Text | None = Field(None, description="The site's IANA zone, such as `Asia/Bangkok`.")
    density_kg_l: dict[Text, Annotated[float, Field(gt=0, le=2, strict=True)]] = Field(
        default_factory=dict, max_length=100, description="By fuel, for one that is given as a volume."
    )
    calendar: Literal["buddhist", "gregorian"] | None = Field(None, description="For years of two digits.")
    language: Text | None = Field(None, description="Of the month names, such as `pl`.")
    written_for: dict[Answer, Headers] = Field(
        default_factory=dict,
        description="The headers of the files for which these keys were given. It is filled in when a map is saved.",
    )

    @field_validator("step")
    @classmethod
    def _divides_a_day(cls, step: str | None) -> str | None:
        if step is not None and _seconds(step) is None:
            raise ValueError("must be month, day, hour, or a part of a day such as 15 minutes or 2 hours")
        return step

    @field_validator("time_zone")
    @classmethod
    def _is_zone(cls, zone: str | None) -> str | None:
        if zone is not None and zone not in _zones():
            raise ValueError("is not an IANA time zone; write it as in Asia/Bangkok or America/Sao_Paulo")
        return zone

    @field_validator("language")
    @classmethod
    def _is_language(cls, language: str | None) -> str | None:
        if language is None:
            return None
        from babel.localedata import locale_identifiers

        if language not in locale_identifiers():
            raise ValueError("is not the code of a language, such as pl, hr or pt_BR")
        return language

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

    @property
    def step_seconds(self) -> int | None:
        """0 for a month."""
        return _seconds(self.step) if self.step else None

    def given_for(self, headers: Sequence[str]) -> "FileMap":
        """Remembers which kind of file the answers were about."""
        given = {key: _remembered(headers) for key in ANSWERS if getattr(self, key) is not None}
        scopes = {key: self.written_for.get(key, own) for key, own in given.items()}
        return self.model_copy(update={"written_for": scopes})

    def amended(self, more: dict[str, Any], headers: Sequence[str]) -> "FileMap":
        """With further keys and entries, which are about a file with these headers."""
        keys = self.model_dump(exclude_defaults=True)
        for key, value in more.items():
            old = keys.get(key)
            if isinstance(old, list):
                value = list(dict.fromkeys([*old, *value]))
            keys[key] = old | value if isinstance(old, dict) and key != "long" else value
            if scope := keys.get("written_for", {}).pop(key, None):
                still_holds = key == "cumulative" or value == old
                keys["written_for"][key] = _remembered([*headers, *scope * still_holds])
        return FileMap.model_validate(keys)

    def counted_in(self, headers: list[str]) -> "FileMap":
        """Remembers a file's headers as far as the positions reach, or its width if it has none."""
        if not (positions := self.by_position):
            return self
        kept = headers[: max(positions) + 1] if any(headers) else headers
        return self.model_copy(update={"headers": [header[:300] for header in kept]})


_zones = cache(available_timezones)


def _remembered(headers: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(header[:300] for header in headers if header))[: limits.MAX_COLUMNS]


def _seconds(step: str) -> int | None:
    if not (found := _STEP.fullmatch(step)):
        return _NAMED_STEPS.get(step)
    seconds = int(found[1]) * (1 if found[2] else 60 if found[3] else 3600)
    return seconds if seconds and _NAMED_STEPS["day"] % seconds == 0 else None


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
