"""The report as a list of blocks, from which both the HTML page and the DOCX are written. All text here is plain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from poa.reports.charts import Values
from poa.reports.monitoring.tables import Table


@dataclass(frozen=True)
class Marked:
    text: str
    mark: Literal["strong", "code", "link"]
    target: str = ""
    """For a link, the name of a heading or table."""


Text = str | Marked | tuple[str | Marked, ...]


def strong(text: str) -> Marked:
    return Marked(text, "strong")


def literal(text: str) -> Marked:
    return Marked(text, "code")


def link(text: str, target: str) -> Marked:
    return Marked(text, "link", target)


def pieces(text: Text) -> tuple[str | Marked, ...]:
    return text if isinstance(text, tuple) else (text,)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    """1 for a chapter."""
    name: str = ""
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: Text
    quiet: bool = False


@dataclass(frozen=True)
class Notice:
    lines: Sequence[Text]
    status: str


@dataclass(frozen=True)
class Bullets:
    name: str
    items: Sequence[Text]


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, Text]]


@dataclass(frozen=True)
class Headline:
    figures: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Contents:
    chapters: Sequence[Heading]


@dataclass(frozen=True)
class Chart:
    title: str
    labels: Sequence[str]
    series: Values
    shape: Literal["bars", "stacked", "line"] = "bars"


Block = Heading | Paragraph | Notice | Bullets | Facts | Headline | Contents | Chart | Table


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    label: str
    """Names the file, and stands at the foot of each page."""
    front: Sequence[Block]
    body: Sequence[Block]


def shown(table: Table | None, otherwise: str = "None.") -> Block:
    return table or Paragraph(otherwise)


def part(heading: str, table: Table, text: str, otherwise: str = "None.") -> Iterator[Block]:
    """A table under its heading, with the words that introduce it."""
    yield Heading(heading)
    yield from (Paragraph(text), table) if table else (Paragraph(otherwise),)


def part_if_any(heading: str, table: Table, text: str) -> Iterator[Block]:
    return part(heading, table, text) if table else iter(())


def chart(drawn: Chart) -> Iterator[Block]:
    """Nothing, if it would be empty."""
    if any(value for values in drawn.series.values() for value in values):
        yield drawn
