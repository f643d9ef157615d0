"""What a CPA states in order to meet criteria: facts, statements and counts of equipment."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, model_validator

from poa.portfolio.fields import Day, Line, NoFlag, Spec, Text

Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,63}$")]
Figure = Annotated[float, Field(ge=-1e15, le=1e15), NoFlag]
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_PLACEHOLDERS = {"", "na", "n/a", "none", "null", "tbd", "tbc", "todo", "pending", "unknown", "open", "missing"}
_PLACEHOLDERS |= {"n.a", "nil", "not applicable"}


def _value(value: object) -> object:
    if not isinstance(value, bool | int | float | str):
        raise ValueError("must be a number, a line of text, true or false")
    if type(value) in (int, float) and not abs(value) <= 1e15:  # type: ignore[arg-type]
        raise ValueError("must be a number from -1e15 to 1e15")
    return float(value) if type(value) is int else value


def _ids(value: object) -> object:
    return re.findall(r"[^\s,;]+", value) if isinstance(value, str) else value


Value = Annotated[StrictBool | StrictFloat | Line, BeforeValidator(_value)]
FileId = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Files = Annotated[list[FileId], Field(max_length=50), BeforeValidator(_ids)]


def says_something(text: str) -> bool:
    """False for a placeholder, and for a bare yes or no."""
    text = text.strip(" \t\r\n.-–—?!").lower()
    return not (text in _PLACEHOLDERS or text in _ANSWERS)


class Evidenced(Spec):
    evidence: Text = Field("", description="What shows it, and where that is kept.")
    files: Files = Field(default_factory=list, description="SHA-256 sums of evidence files in the archive.")

    @property
    def has_evidence(self) -> bool:
        return bool(self.files) or says_something(self.evidence)


class Statement(Evidenced):
    holds: bool = True
    valid_from: Day | None = None
    valid_to: Day | None = Field(None, description="The last day. For a recurring statement, by default a year on.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise ValueError("valid_to is before valid_from")
        return self


def written_out(statement: object) -> object:
    """Plain text is the evidence, but a bare yes or no is the answer."""
    if isinstance(statement, bool):
        return {"holds": statement}
    if not isinstance(statement, str):
        return statement
    answer = _ANSWERS.get(statement.strip(" .!").lower())
    return {"evidence": statement} if answer is None else {"holds": answer}


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _statements(value: object) -> list[object]:
    return [written_out(each) for each in _listed(value)]


Statements = Annotated[list[Statement], Field(max_length=200), BeforeValidator(_statements)]
Units = Annotated[int, Field(ge=0, le=1_000_000_000), NoFlag]


class EquipmentCount(Evidenced):
    """Units since the count before. The evidence is the independent check of the scrapping."""

    distributed: Units = 0
    scrapped: Units = 0
    counted_on: Day | None = None


Equipment = Annotated[list[EquipmentCount], Field(max_length=1000), BeforeValidator(_listed)]
