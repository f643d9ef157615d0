"""A form is a tree of these. The same tree is drawn, read, and marked with what was refused."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from flask import request

from api.console.forms.typed import Posted, is_blank
from api.rest.bodies import file_name
from poa.errors import Problem, Refused
from poa.readings.intake import SourceFile
from poa.storage.archive.base import sha256

Kind = Literal["text", "long", "number", "date", "month", "time", "password", "select", "checks", "files", "hidden"]
_PLAINER = {
    "Field required": "must be filled in",
    "Input should": "must",
    "String should": "must",
    "List should": "must",
}
_NAME_RULE = "must start with a lower-case letter, and hold only those, digits and _"


@dataclass
class Node:
    name: str
    """In the form; also the id of its element."""
    label: str
    key: str | None = None
    """In the data that the form gives. With none, a group's fields stand among its parent's."""
    hint: str = ""
    errors: list[str] = field(default_factory=list)

    @property
    def shape(self) -> str:
        return type(self).__name__.lower()

    def parts(self) -> list[tuple[str | None, "Node"]]:
        """Those directly under it, each with its key."""
        return []

    def walk(self, path: str = "") -> Iterator[tuple[str, "Node"]]:
        """Itself and all under it, each with the path by which a refusal names it."""
        yield path, self
        for key, node in self.parts():
            yield from node.walk(".".join(filter(None, (path, key))))

    @property
    def has_errors(self) -> bool:
        return any(node.errors for _, node in self.walk())

    def value(self) -> Any:
        """None if nothing is filled in. Text that cannot be read is noted among the `errors`."""
        raise NotImplementedError


@dataclass
class Control(Node):
    kind: Kind = "text"
    text: str = ""
    picked: list[str] = field(default_factory=list)
    """The ticked options, or the sums of the files that are attached already."""
    options: list[tuple[str, str]] = field(default_factory=list)
    """Values with their labels. For text, they are only suggestions."""
    convert: Callable[[str], object] = str
    code: str = ""
    """Our name for it, shown after its label."""
    placeholder: str = ""
    required: bool = False
    signed: bool = False
    decides: bool = False
    """Other fields come and go with its value."""

    def attached(self) -> list[SourceFile]:
        found = []
        for upload in request.files.getlist(f"{self.name}:new") if self.kind == "files" else ():
            if upload.filename:
                upload.seek(0)
                found.append(SourceFile(file_name(upload.filename, "evidence"), upload.read()))
        return found

    def value(self) -> Any:
        try:
            if self.kind == "files":
                return [*self.picked, *(sha256(file.data) for file in self.attached())] or None
            if self.kind == "checks":
                return [self.convert(each) for each in self.picked] or None
            text = self.text if self.kind == "password" else self.text.strip().replace("\r\n", "\n")
            return self.convert(text) if text else None
        except ValueError as error:
            self.errors = [str(error)]
            return None


@dataclass
class Group(Node):
    children: list[Node] = field(default_factory=list)
    folded: bool = False

    def parts(self) -> list[tuple[str | None, Node]]:
        return [(child.key, child) for child in self.children]

    def value(self) -> Any:
        data: dict[str, Any] = {}
        for child in self.children:
            if (value := child.value()) is not None:
                data |= {child.key: value} if child.key else value
        return data or None

    def __getitem__(self, key: str) -> Any:
        return next(node for path, node in self.walk() if path == key)


@dataclass
class Rows(Node):
    """A list of objects."""

    rows: list[Group] = field(default_factory=list)
    folded: bool = False

    def parts(self) -> list[tuple[str | None, Node]]:
        return [(str(index), row) for index, row in enumerate(self.rows)]

    def value(self) -> Any:
        return [value for row in self.rows if (value := row.value())] or None


@dataclass
class Pairs(Rows):
    """A mapping: each row has a name, and then its value."""

    prefix: str = ""

    def _keyed(self) -> Iterator[tuple[str, Node, Node]]:
        for row in self.rows:
            name, value = row.children
            yield f"{self.prefix}{name.value() or ''}", name, value

    def parts(self) -> list[tuple[str | None, Node]]:
        return [part for key, name, value in self._keyed() for part in ((f"{key}.[key]", name), (key, value))]

    def value(self) -> Any:
        data: dict[str, Any] = {}
        for key, name, node in self._keyed():
            value, is_named = node.value(), key != self.prefix
            if is_named != (value is not None) and not node.has_errors:
                (node if is_named else name).errors = ["must be filled in, or its row removed"]
            elif key in data:
                name.errors = ["is given twice"]
            elif is_named:
                data[key] = value
        return data or None


def row_states(state: object, least: int = 0) -> list[Any]:
    """Blank rows are dropped, so that a row's number in the form is its number in the data."""
    rows = [row for row in state.values() if not is_blank(row)] if isinstance(state, Posted) else state
    rows = list(rows) if isinstance(rows, list) else []
    return rows + [None] * (least - len(rows))


def read(form: Group) -> dict[str, Any]:
    data = form.value() or {}
    if form.has_errors:
        raise Refused(Problem(message, field=path) for path, node in form.walk() for message in node.errors)
    return data


def attachments(form: Group) -> list[SourceFile]:
    return [file for _, node in form.walk() if isinstance(node, Control) for file in node.attached()]


def mark(form: Group, problems: list[Problem]) -> list[Problem]:
    """Puts each problem at its field, and gives them back with the field's label for our name."""
    nodes = {path: node for path, node in reversed(list(form.walk())) if path}
    marked = []
    for problem in problems:
        message = _NAME_RULE if "should match pattern '^[a-z]" in problem.message else problem.message
        for start, plainer in _PLAINER.items():
            message = plainer + message.removeprefix(start) if message.startswith(start) else message
        if node := _at(nodes, problem.field or ""):
            node.errors = list(dict.fromkeys([*node.errors, message]))
        marked.append(replace(problem, message=message, field=node.label if node else problem.field))
    for _, node in form.walk():
        if isinstance(node, Control) and node.attached():
            node.errors.append("a browser forgets its files when a form is refused; choose them again")
    return marked


def _at(nodes: dict[str, Node], path: str) -> Node | None:
    """A refusal may name a part of a field, or the field's place in the record that it was added to."""
    parts = path.split(".")
    for start in range(len(parts)):
        for end in range(len(parts), start, -1):
            tried = ".".join(parts[start:end])
            if node := nodes.get(tried) or nodes.get(f"parameters.{tried}"):
                return node
    return None
