"""An upload that is not yet confirmed. It travels in its form, so the server keeps nothing of one that is dropped."""

import base64
from dataclasses import dataclass, field, replace
from typing import Any

from flask import request
from pydantic import BaseModel, ValidationError

from api.console.routing import typed
from api.rest.bodies import file_name
from poa.errors import Problem, Refused, TooLarge
from poa.files.file_map import FileMap
from poa.files.limits import MIB
from poa.portfolio.fields import is_storable, parse
from poa.readings.file_report import FileReport, Question
from poa.readings.intake import SourceFile
from poa.storage.archive.base import json_bytes, sha256
from poa.uploads.views import UploadView

MAX_FILE_BYTES = 16 * MIB
OPTIONS = ("step", "day_first", "decimal", "date_format", "sheet", "time_zone", "language")
_LONG_PARTS = {"(name)": "name", "(value)": "value"}
_DENSITY = "density."


@dataclass(frozen=True)
class Choice:
    """What the user says of one column."""

    meaning: str = ""
    member: str = ""
    unit: str = ""
    counts: str = ""
    """`yes` or `no`: whether it is a meter's register."""

    def target(self, key: str) -> str:
        if not self.meaning:
            raise Refused(Problem("has a unit but no meaning; choose what it means too", column=key))
        name = self.meaning + (self.member if self.meaning.endswith(".") else "")
        return f"{name} ({self.unit})" if self.unit and self.meaning != "ignore" else name


class Asked(BaseModel):
    """The questions so far. One that is answered no longer arises, but stays on the page so that it can be changed."""

    headers: list[str] = []
    questions: list[Question] = []


@dataclass(frozen=True)
class Draft:
    file: SourceFile
    cpa: str | None
    base: FileMap
    """The saved map that the user's choices add to."""
    choices: dict[str, Choice]
    options: dict[str, str]
    asked: Asked = field(default_factory=Asked)
    answers: dict[int, int] = field(default_factory=dict)
    """By the position of a question, that of the option chosen."""
    further: dict[str, str] = field(default_factory=dict)
    """What was typed that adds to the saved map rather than standing in for it."""

    @property
    def encoded(self) -> str:
        return base64.b64encode(self.file.data).decode()

    def file_map(self) -> FileMap | None:
        """None while the user has changed nothing, so that the saved maps apply as they do over REST."""
        if not (self.choices or self.answers or self.further) and self.options == options_of(self.base):
            return None
        kept = self.base.model_dump(exclude={*OPTIONS, "cpa", "headers"})
        file_map = parse(FileMap, {**kept, **self.options})
        answers = [self.asked.questions[at].options[option].map for at, option in self.answers.items()]
        try:
            for more in (*answers, self._of_columns(), self._of_further()):
                file_map = file_map.amended(more, self.asked.headers)
        except (ValidationError, TypeError) as error:
            faults = error.errors() if isinstance(error, ValidationError) else []
            problems = [Problem(each["msg"], field=".".join(map(str, each["loc"]))) for each in faults]
            raise Refused(problems or "the form did not arrive whole; choose the file again") from None
        amounts = {key for key, choice in self.choices.items() if choice.counts == "no"}
        registers = file_map.cumulative and [header for header in file_map.cumulative if header not in amounts]
        return file_map.model_copy(update={"cumulative": registers})

    def _of_columns(self) -> dict[str, Any]:
        long = {_LONG_PARTS[each.meaning]: key for key, each in self.choices.items() if each.meaning in _LONG_PARTS}
        if len(long) == 1:
            raise Refused("with one value a row, choose both the column of names and the column of values")
        named = {key: each for key, each in self.choices.items() if each.meaning not in _LONG_PARTS}
        more: dict[str, Any] = {
            "columns": {key: each.target(key) for key, each in named.items() if each.meaning or each.unit}
        }
        if any(each.counts for each in named.values()):
            more["cumulative"] = [key for key, each in named.items() if each.counts == "yes"]
        return more | ({"long": long} if long else {})

    def _of_further(self) -> dict[str, Any]:
        more: dict[str, Any] = {}
        for name, text in self.further.items():
            if name.startswith(_DENSITY):
                try:
                    more.setdefault("density_kg_l", {})[name.removeprefix(_DENSITY)] = float(text.replace(",", "."))
                except ValueError:
                    raise Refused(Problem("must be a number, such as 0.84", field="density")) from None
            else:
                more[name] = {
                    "missing": text.replace(";", " ").replace(", ", " ").split(),
                    "combine": text == "true",
                }.get(name, text)
        return more

    def asking(self, files: list[FileReport]) -> "Draft":
        """With the questions that these files raise, after those that were answered."""
        answered = [self.asked.questions[at] for at in self.answers]
        questions = list(answered)
        for question in (question for file in files for question in file.questions):
            questions += [question] * (question not in questions)
        headers = list(dict.fromkeys(header for file in files for header in file.headers)) or self.asked.headers
        answers = dict(enumerate(self.answers.values()))
        return replace(self, asked=Asked(headers=headers, questions=questions), answers=answers)

    @property
    def has_open_question(self) -> bool:
        return len(self.answers) < len(self.asked.questions)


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
        rows = list(zip(*map(form.getlist, ("key", "meaning", "member", "unit", "counts")), strict=True))
        asked = Asked.model_validate_json(form.get("asked", "{}"))
    except ValueError:
        raise Refused("the form did not arrive whole; choose the file again") from None
    said = {key: Choice(meaning, member.strip(), unit.strip(), counts) for key, meaning, member, unit, counts in rows}
    choices = {key: choice for key, choice in said.items() if choice.meaning or choice.unit or choice.counts}
    answers = {
        at: option
        for at, question in enumerate(asked.questions)
        for option in range(len(question.options))
        if form.get(f"answer-{at}") == str(option)
    }
    further = typed("stamps", "combine", "missing", *(name for name in form if name.startswith(_DENSITY)))
    return Draft(_within_limit(file), cpa, base, choices, typed(*OPTIONS), asked, answers, further)


def _within_limit(file: SourceFile) -> SourceFile:
    if len(file.data) > MAX_FILE_BYTES:
        advice = f"is above the console's limit of {MAX_FILE_BYTES // MIB} MB; zip it, split it, or use the REST API"
        raise TooLarge(Problem(advice, file.name))
    return file


def options_of(file_map: FileMap) -> dict[str, str]:
    values = file_map.model_dump(include=set(OPTIONS), exclude_none=True)
    return {name: str(value).lower() if isinstance(value, bool) else value for name, value in values.items()}


def seal(preview: UploadView, file_map: FileMap | None) -> str:
    """Differs if the file, the map, or what they would change differs from what the user was shown."""
    shown = preview.model_dump(mode="json", exclude={"received_at"})
    return sha256(json_bytes([shown, file_map and file_map.model_dump(mode="json")]))
