"""One CPA's calculation, with where each of its inputs came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from cpa_types.engine.conditions import spell
from cpa_types.engine.details import AGE, detail_name
from cpa_types.engine.graph import Graph
from cpa_types.engine.nodes import Missing, Setting
from cpa_types.engine.parameter import Choice, Cited
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Term
from poa.calculation.batch import Computed
from poa.calculation.calculate import compute_one
from poa.calculation.site import Site, Span
from poa.months import consecutive
from poa.readings.frame import DAY, MONTH, month_number, with_every_source

FileName = Callable[[int, int], str]
"""Names a file by its upload's number and its position in that upload."""
RowsOf = Callable[[int, int], pl.DataFrame]
"""The CPA's current rows from one month to another. A logger's are read only when they are asked for."""
WHAT_IF = "set by this preview's what-if"


@dataclass(frozen=True)
class FileRows:
    upload: int
    file: str
    rows: list[int]
    upload_id: str | None = None
    """None for a file that was never uploaded."""

    def __str__(self) -> str:
        listed = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in consecutive(self.rows))
        upload = f"upload {self.upload_id or self.upload}, " * bool(self.upload)
        return f"{upload}{self.file}, row{'s' * (len(self.rows) > 1)} {listed}"


@dataclass(frozen=True)
class Origin:
    is_default: bool
    source: str


@dataclass(frozen=True)
class Trace:
    site: Site
    computed: Computed
    rows_of: RowsOf
    file_name: FileName
    upload_ids: Mapping[int, str] = field(default_factory=dict)
    """By sequence number."""
    what_if: frozenset[str] = frozenset()
    """The parameters that a preview put over the CPA's own."""
    _by_month: dict[int, pl.DataFrame] = field(default_factory=dict)

    @property
    def graph(self) -> Graph:
        return self.computed.evaluation.graph

    @cached_property
    def months(self) -> list[int]:
        """The month of each row. One that a renewal splits is there twice."""
        timeline = self.computed.timeline
        return list(timeline.month[timeline.active[:, 0], 0].tolist())

    def values(self, formula: Term) -> list[float]:
        return list((self.computed.evaluation.grid(formula)[: len(self.months), 0] + 0.0).tolist())

    def span_index(self, row: int) -> int:
        spans = self.computed.timeline.calendar["span"]
        return int(spans[min(row, len(spans) - 1), 0]) - 1

    def origin(self, node: Setting, row: int) -> Origin:
        index = self.span_index(row)
        origin = node.origins[index]
        if isinstance(origin, Cited):
            return Origin(True, origin.at(self.months[row] // 12).source)
        if isinstance(origin, Missing):
            return Origin(False, "not set, and not needed by these readings")
        return self._where_set(node.parameter, index)

    def _where_set(self, name: str, index: int) -> Origin:
        return Origin(False, WHAT_IF) if name in self.what_if else _where_set(name, self.site.spans[: index + 1])

    def choices(self, row: int) -> list[tuple[Choice, str, Origin]]:
        """Every choice that has a value in that row, with the value as users type it."""
        index = self.span_index(row)
        span, features = self.site.spans[index], self.graph.scopes[index].features
        return [
            (
                choice,
                spell(features[choice.name]),
                Origin(True, choice.default.source)
                if choice.default and choice.name not in span.parameters
                else self._where_set(choice.name, index),
            )
            for choice in self.graph.methodology.parameters
            if isinstance(choice, Choice) and choice.name in features.choices
        ]

    def detail(self, kind: str, reading: str, row: int) -> float:
        grid = self.computed.evaluation.batch.details.get(detail_name(kind, reading))
        return 0.0 if grid is None else float(grid[row, 0])

    def sampled_row(self, reading: str, row: int) -> int:
        """The row whose value stands in this one: itself, or that of an earlier sample."""
        if not (age := self.detail(AGE, reading, row)):
            return row
        return max(
            at
            for at in range(row)
            if self.months[at] == self.months[row] - int(age) and not self.detail(AGE, reading, at)
        )

    def rows_behind(self, reading: str, row: int) -> list[FileRows]:
        """The rows of users' files that make a reading's value in one row of the grid."""
        derived = self.graph.methodology.use[family_of(reading)].reading.derived
        row = self.sampled_row(reading, row)
        if (month := self.months[row]) not in self._by_month:
            self._by_month[month] = self.placed_rows(month, month)
        rows = self._by_month[month]
        if not (names := [name for name in (derived.sources if derived else (reading,)) if name in rows]):
            return []
        rows = rows.filter(
            pl.any_horizontal(pl.col(names).is_not_null()), (pl.col("at") == row) | pl.col("at").is_null()
        )
        files = rows.group_by("upload", "file").agg(pl.col("row").unique().sort()).sort("upload", "file")
        return [
            FileRows(upload, self.file_name(upload, file), found, self.upload_ids.get(upload))
            for upload, file, found in files.iter_rows()
        ]

    def placed_rows(self, first: int, last: int) -> pl.DataFrame:
        """With `month`, and `at`: a finer row's place in the grid, -1 on an uncredited day, null for a monthly row."""
        rows = with_every_source(self.rows_of(first, last)).with_columns(month=month_number(pl.col("time")))
        month, day = rows["month"].to_numpy(), rows["time"].dt.epoch("s").to_numpy() // DAY
        at, credited = self.computed.timeline.rows_of_days(month * 0, month, day)
        at[~credited] = -1
        return rows.with_columns(at=pl.when(pl.col("step") != MONTH).then(pl.Series(at)))


def _where_set(name: str, spans: Sequence[Span]) -> Origin:
    """`spans` end with the one in force. The date and reason are those of the one that brought the value."""
    *earlier, span = spans
    if name in span.own:
        while earlier and name in earlier[-1].own and earlier[-1].parameters[name] == span.parameters[name]:
            span = earlier.pop()
        # A first span also holds what the CPA had before any change, so its reason is not that of every value.
        reason = span.reason * bool(earlier) if span.brought is None else span.brought.get(name)
        return Origin(False, "set on the CPA" + (f" (as of {span.first_day}: {reason})" if reason else ""))
    return Origin(False, "set on the programme" if name == "standard" else "set on the CPA type")


def trace_site(site: Site, readings: pl.DataFrame, file_name: FileName, through: int | None = None) -> Trace:
    own = readings.filter(pl.col("cpa") == site.code)

    def rows_of(first: int, last: int) -> pl.DataFrame:
        return own.filter(month_number(pl.col("time")).is_between(first, last))

    return Trace(site, compute_one(site, own, through), rows_of, file_name)
