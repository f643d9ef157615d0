"""Turns a file's columns of numbers into rows of readings, and into readings of registers."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from poa.errors import Problem, Refused
from poa.readings.checks.consistency import PART, WRITTEN
from poa.readings.columns.column import Column
from poa.readings.columns.layout import Held
from poa.readings.columns.map_conflicts import check_units
from poa.readings.columns.units import is_metered
from poa.readings.file_job import KEPT, FileJob
from poa.readings.frame import DAY, MONTH
from poa.readings.registers import COUNT, FACTOR, FELL, REGISTER
from poa.readings.shapes.long import NAME
from poa.readings.times.clock_changes import without_repeated_hour
from poa.readings.times.grid import RUN
from poa.readings.times.intervals import Step, Timing, is_monthly, with_step
from poa.readings.upload_warnings import months_of
from poa.readings.values.factors import factor_of
from poa.readings.values.standard import standardise

_INTERVAL = ("cpa", "time", "step")


class Series:
    """`rows` has `row`, `cpa`, `time`, working columns, and each quantity as written, under its column's key."""

    def __init__(self, rows: pl.DataFrame, timing: Timing) -> None:
        self.rows, self.timing, self.job = rows, timing, timing.job
        layout = self.job.layout
        self.keys = {column.key for column, _ in layout.quantities}
        self.counting = [each for each in layout.quantities if layout.cumulative.get(each[0].position)]
        self.direct = [each for each in layout.quantities if each not in self.counting]

    def values(self) -> pl.DataFrame | None:
        frames, parts = [], defaultdict[str, list[pl.DataFrame]](list)
        meters = _meters(self.direct, self.job)
        for rows, held, step in self._with_steps():
            check_units(held, step if isinstance(step, int) else None, self.job)
            self.timing.warn(rows, step, held)
            self.job.report.step = step if isinstance(step, int) else int(step.mode().min())  # type: ignore[arg-type]
            rows = self.timing.started(with_step(rows, step), step)
            factors = {column.key: factor_of(rows, column, quantity, self.job) for column, quantity in held}
            rows = self._share_rates(standardise(rows, step, held, factors, self.job), held)
            rows = (rows.filter(KEPT) if KEPT in rows.columns else rows).drop(KEPT, NAME, strict=False)
            keys = defaultdict[tuple[str, str], list[str]](list)
            for column, quantity in held:
                keys[quantity.name, _meter_of(column, self.job)].append(column.key)
            alone = [pl.coalesce(each).alias(name) for (name, _), each in keys.items() if len(meters[name]) == 1]
            frames += [rows.select(pl.exclude(self.keys), *alone)] if alone else []
            for (name, meter), each in keys.items():
                if len(meters[name]) > 1:
                    part = pl.lit(meters[name].index(meter)).alias(PART)
                    parts[name].append(rows.select(pl.exclude(self.keys), pl.coalesce(each).alias(name), part))
        frames += [self._whole(pl.concat(each, how="diagonal"), name) for name, each in parts.items()]
        return frames[0] if len(frames) == 1 else pl.concat(frames, how="diagonal") if frames else None

    def registers(self) -> pl.DataFrame | None:
        rows = self._having(self.counting) if self.counting else None
        if rows is None or rows.is_empty():
            return None
        names = [quantity.name for _, quantity in self.counting]
        check_units(self.counting, None, self.job)
        self.timing.warn_of_utc(rows, DAY, names)
        rows = without_repeated_hour(self.timing.read_at(rows))
        rows = standardise(rows, DAY, self.counting, {}, self.job)
        meters, parts = _meters(self.counting, self.job), defaultdict[str, list[pl.DataFrame]](list)
        for column, quantity in self.counting:
            factor = factor_of(rows, column, quantity, self.job)
            own = rows.with_columns(pl.lit(1.0 if factor is None else factor).cast(pl.Float64).alias(FACTOR))
            own = own.filter(pl.col(NAME) == column.position) if NAME in rows.columns else own
            meter = pl.lit(meters[quantity.name].index(_meter_of(column, self.job))).alias(PART)
            parts[quantity.name].append(
                own.select("row", *_INTERVAL, FACTOR, meter, pl.col(column.key).alias(quantity.name))
            )
        return pl.concat(self._register(pl.concat(each), name, len(meters[name])) for name, each in parts.items())

    def _register(self, cells: pl.DataFrame, name: str, meters: int) -> pl.DataFrame:
        """Several meters of one reading, such as a peak and an off-peak one, make one register."""
        cells = (
            (self._whole(cells, name) if meters > 1 else cells).drop_nulls(name).with_columns(pl.lit(False).alias(FELL))
        )
        if meters > 1:
            self.job.report.applied["combine"] = True
            cells = cells.unique(["cpa", "time", PART, name], keep="first", maintain_order=True).sort(
                "time", PART, "row"
            )
            cells = cells.with_columns(
                (pl.col(name).diff().over("cpa", PART) < 0).alias(FELL),
                again=pl.int_range(pl.len()).over("cpa", "time", PART),  # kept apart, and so refused as unequal
            )
            groups = cells.group_by(*_INTERVAL, "again", maintain_order=True)
            total = (pl.col(name) * pl.col(FACTOR)).sum() / pl.first(FACTOR)
            cells = groups.agg(pl.first("row", FACTOR), total.alias(name), pl.col(FELL).any())
        return cells.select("row", *_INTERVAL, pl.lit(name).alias(REGISTER), pl.col(name).alias(COUNT), FACTOR, FELL)

    def _having(self, held: Held) -> pl.DataFrame:
        """The rows that belong to some columns, and only those columns."""
        keys = [column.key for column, _ in held]
        rows = self.rows.drop(self.keys.difference(keys))
        if NAME in rows.columns:
            return rows.filter(pl.col(NAME).is_in([column.position for column, _ in held]))
        if not self.counting:
            return rows
        is_left_out = ~pl.col(KEPT) if KEPT in rows.columns else pl.lit(False)
        return rows.filter(pl.any_horizontal(pl.col(keys).is_not_null()) | is_left_out)

    def _with_steps(self) -> Iterator[tuple[pl.DataFrame, Held, Step]]:
        """In a file with one value a row, each name has a step of its own, if it has the rows to show one."""
        if not self.direct:
            return
        if NAME not in self.rows.columns:
            if (rows := self._having(self.direct)).height:
                yield self._stepped(rows, self.direct)
            return
        by_name: defaultdict[str, Held] = defaultdict(list)
        for each in self.direct:
            by_name[_meter_of(each[0], self.job)].append(each)
        shared: list[Step] = []
        for held in by_name.values():
            if (rows := self._having(held)).is_empty():
                continue
            found = doubt = None
            try:
                found = self._stepped(rows, held)
            except Refused as refusal:
                doubt = refusal
            if rows["time"].n_unique() <= RUN and not (found and is_monthly(found[2])):
                with suppress(Refused):
                    shared = shared or [self._stepped(self._having(self.direct), self.direct)[2]]
                if shared and isinstance(shared[0], int) and (shared[0] != MONTH or doubt):
                    found = rows, held, shared[0]
            if found is None:
                raise doubt or Refused([])
            yield found

    def _stepped(self, rows: pl.DataFrame, held: Held) -> tuple[pl.DataFrame, Held, Step]:
        try:
            return rows, held, self.timing.step_of(rows, held)
        except Refused:
            if KEPT not in rows.columns or rows[KEPT].all() or not rows[KEPT].any():
                raise
        return self._stepped(rows.filter(KEPT), held)  # the rows that are left out may be off the grid

    def _share_rates(self, rows: pl.DataFrame, held: Held) -> pl.DataFrame:
        """Rates at several times in one interval are averaged, so each stands for a share of it when they are added."""
        rates = [column.key for column, quantity in held if quantity.unit.per is not None]
        if not (rates and self.job.report.combines and WRITTEN in rows.columns):
            return rows
        times = {key: pl.col(WRITTEN).filter(pl.col(key).is_not_null()).n_unique().over(_INTERVAL) for key in rates}
        return rows.with_columns(pl.col(key) / count for key, count in times.items())

    def _whole(self, cells: pl.DataFrame, name: str) -> pl.DataFrame:
        """Where one of a reading's meters is silent, their total is not known."""
        reading = next(quantity.reading for _, quantity in self.job.layout.quantities if quantity.name == name)
        if not is_metered(reading):
            return cells
        has_value = pl.col(name).is_not_null()
        lacks = pl.col(PART).filter(has_value).n_unique().over("cpa", "time") < pl.col(PART).n_unique().over("cpa")
        cells = cells.with_columns(lacks=lacks)
        partial = cells.filter(has_value, "lacks").group_by("cpa", maintain_order=True)
        found = partial.agg(pl.first("row"), months_of(pl.col("time")), count=pl.n_unique("time"), reading=pl.lit(name))

        def describe(row: dict[str, Any]) -> Problem:
            cause = f"{name} is missing at {row['count']:,} times from here on, as only some of its meters have a value"
            return replace(
                self.job.layout.problem(f"{cause}; write 0 for one that is idle", row["row"]), cpa=row["cpa"]
            )

        self.job.warnings.add_rows("missing_part", found, describe)
        return cells.filter(has_value, ~pl.col("lacks")).drop("lacks")


def _meter_of(column: Column, job: FileJob) -> str:
    """One name in two units is one meter."""
    return column.header.casefold() if column.position >= job.layout.plain.width else column.key


def _meters(held: Held, job: FileJob) -> dict[str, list[str]]:
    found: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for column, quantity in held:
        found[quantity.name][_meter_of(column, job)] = None
    return {name: list(meters) for name, meters in found.items()}
