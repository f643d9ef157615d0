"""What an upload is warned of. Each warning has a kind that programs can rely on, and is kept with the upload."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from poa.errors import MAX_LISTED, Problem

Kind = Literal[
    "combined",
    "cross_check",
    "cumulative",
    "duplicate",
    "few_days",
    "forecast",
    "fuel_density",
    "gas_reference",
    "header_label",
    "ignored_column",
    "missing_part",
    "not_kept",
    "other",
    "outlier",
    "quality_flag",
    "register_fall",
    "register_start",
    "replaced",
    "saved_map",
    "sparse_days",
    "stamps",
    "step_changed",
    "step_kept",
    "time_zone",
    "totals_row",
    "unit_overruled",
    "unread_sheet",
]


@dataclass(frozen=True)
class UploadWarning(Problem):
    kind: Kind = "other"
    """`other` for an upload that was stored before warnings had kinds."""
    cpas: tuple[str, ...] = ()
    """Empty if it is about every CPA of the upload."""
    readings: tuple[str, ...] = ()
    months: tuple[str, ...] = ()
    """As YYYY-MM. Empty if it is not about particular ones."""


def warning(kind: Kind, problem: Problem, readings: Iterable[str] = (), months: Iterable[str] = ()) -> UploadWarning:
    cpas = (problem.cpa,) if problem.cpa else ()
    return UploadWarning(**vars(problem), kind=kind, cpas=cpas, readings=tuple(readings), months=tuple(months))


def months_of(time: pl.Expr) -> pl.Expr:
    """In a group, the `months` of a warning about its rows."""
    return time.dt.truncate("1mo").unique().sort().dt.strftime("%Y-%m").alias("months")


@dataclass
class WarningList:
    """Keeps the first of each kind, so that a flood of one kind cannot hide another."""

    kept: list[UploadWarning] = field(default_factory=list)
    unlisted: int = 0
    unlisted_cpas: defaultdict[Kind, set[str]] = field(default_factory=lambda: defaultdict(set))
    _counts: Counter[Kind] = field(default_factory=Counter)

    def add(self, kind: Kind, problem: Problem, readings: Iterable[str] = (), months: Iterable[str] = ()) -> None:
        self.extend([warning(kind, problem, readings, months)])

    def add_rows(self, kind: Kind, rows: pl.DataFrame, describe: Callable[[dict[str, Any]], Problem]) -> None:
        """One for each row, about its `reading` or `readings`, and its `months` or else its `time`."""
        room = MAX_LISTED - self._counts[kind]
        for row in rows.head(room).iter_rows(named=True):
            readings = row.get("readings") or ([row["reading"]] if "reading" in row else [])
            months = row.get("months") or ([f"{row['time']:%Y-%m}"] if "time" in row else [])
            self.add(kind, describe(row), readings, months)
        if (rest := rows.slice(room)).height:
            self.unlisted += rest.height
            self.unlisted_cpas[kind].update(rest["cpa"].unique() if "cpa" in rest.columns else ())

    def extend(self, warnings: Iterable[UploadWarning]) -> None:
        for each in warnings:
            if self._counts[each.kind] < MAX_LISTED:
                self._counts[each.kind] += 1
                self.kept.append(each)
            else:
                self._pass_over(each)

    def merge(self, other: "WarningList") -> None:
        known = set(self.kept)
        self.extend(each for each in other.kept if each not in known)
        self.unlisted += other.unlisted
        for kind, cpas in other.unlisted_cpas.items():
            self.unlisted_cpas[kind] |= cpas

    def shortened(self) -> "WarningList":
        """To what an answer lists. The kinds share the room."""
        seen: Counter[Kind] = Counter()
        ranks = []
        for each in self.kept:
            ranks.append(seen[each.kind])
            seen[each.kind] += 1
        chosen = set(sorted(range(len(ranks)), key=ranks.__getitem__)[:MAX_LISTED])
        short = WarningList()
        short.merge(WarningList([], self.unlisted, self.unlisted_cpas))
        for at, each in enumerate(self.kept):
            if at in chosen:
                short.extend([each])
            else:
                short._pass_over(each)
        return short

    def _pass_over(self, each: UploadWarning) -> None:
        self.unlisted += 1
        self.unlisted_cpas[each.kind].update(each.cpas)
