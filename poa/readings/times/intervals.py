"""Gives each row its interval: how long it is, and where it starts."""

from dataclasses import dataclass
from datetime import time, timedelta

import polars as pl

from poa.errors import Problem, Refused
from poa.readings.checks.consistency import WRITTEN
from poa.readings.columns.layout import Held
from poa.readings.columns.units import is_metered
from poa.readings.file_job import FileJob
from poa.readings.frame import DAY, MONTH, describe_step, end_of_row, start_of
from poa.readings.shapes.heading import is_campbell
from poa.readings.times.grid import gaps_of, local_steps, shown_steps
from poa.readings.times.row_times import SET_ZONE, Written
from poa.readings.times.steps import Clues, infer_step
from poa.readings.times.unsettled import Unsettled

ENDS, INFERRED = "_ends", "_inferred"
"""For a row with a time of day: whether that is the interval's end, and whether no map states its step."""
_SET_STEP = "set `step` to month, day or hour in a map"
_TIME = pl.col("time")
Step = int | pl.Series


@dataclass(frozen=True)
class Timing:
    job: FileJob
    written: Written
    ends: bool

    @classmethod
    def of(cls, job: FileJob, written: Written, has_amounts: bool) -> "Timing":
        stamps = job.map.stamps if job.layout.is_about("stamps", job.map) else None
        if not stamps and written.has_24 and written.has_0 and has_amounts:
            message = "has both 00:00 and 24:00, so a row's time may start or end its interval"
            timing = cls(job, written, False)
            timing.ask_stamps("The file has both 00:00 and 24:00.")
            raise Refused(timing.problem(f"{message}; set `stamps` to start or end in a map"))
        ends = written.any_day and (stamps == "end" if stamps else written.has_24)
        if ends:
            job.report.applied["stamps"] = "end"
        return cls(job, written, ends)

    def problem(self, message: str) -> Problem:
        return self.job.layout.problem(message, column=self.job.layout.time_column)

    def ask_stamps(self, cause: str) -> None:
        self.job.report.ask(
            "stamps",
            f"{cause} Is a row's time the end of the interval that it covers?",
            ("Yes, the row covers the time before it", {"stamps": "end"}),
            ("No, the row covers the time after it", {"stamps": "start"}),
        )

    def step_of(self, rows: pl.DataFrame, held: Held) -> Step:
        """`rows` has `cpa`, `time`, and a column for each of `held`."""
        job, stated = self.job, self.job.stated.step_seconds
        sums = [quantity for column, quantity in held if quantity.reading.rollup == "sum" and rows[column.key].count()]
        needs_grid = any(is_metered(quantity.reading) or quantity.unit.per is not None for quantity in sums)
        clues = Clues(job.layout.says_month, bool(sums), needs_grid, self.ends, lambda: job.usual_step(rows))
        try:
            step = self._guess(rows, clues) if stated is None else self._as_stated(rows, stated)
        except Unsettled as doubt:
            raise Refused(self.problem(f"{doubt}; {doubt.mend or _SET_STEP}")) from doubt
        if not is_monthly(step) and not self.written.all_days:
            cause = "others are days; send each kind in its own file"
            if stated is not None:
                cause = f"the map says `step: {job.stated.step}`"
            raise Refused(self.problem(f"some rows are whole months, but {cause}"))
        return step

    def _as_stated(self, rows: pl.DataFrame, stated: int) -> Step:
        """The map's step is then the longer one of a logger that was set anew."""
        shown = shown_steps(gaps_of(rows)) if self.written.timed and stated != MONTH else set()
        if stated in shown and min(shown) < stated:
            return local_steps(rows, {step for step in shown if step <= stated}, self.ends)
        return stated

    def _guess(self, rows: pl.DataFrame, clues: Clues) -> Step:
        saved = self.job.map.step_seconds
        try:
            step = infer_step(rows, clues) if self.written.any_day else MONTH
            if isinstance(step, int):
                self._check_guess(step, rows)
        except Unsettled:
            if saved is None:
                raise
            return saved
        # Mid-month dates, one a month, are days only for want of a better clue.
        is_daily = isinstance(step, int) and step == DAY
        return MONTH if is_daily and saved == MONTH and _one_a_month(rows) and clues.usual() != DAY else step

    def _check_guess(self, step: int, rows: pl.DataFrame) -> None:
        layout = self.job.layout
        is_late = (_TIME.dt.day() > 27) & (_TIME.dt.epoch("s") % DAY).is_between(1, DAY - 61)
        if step == MONTH and self.written.in_utc and rows.select(is_late.any()).item():
            raise Unsettled("its times are in UTC, and may fall in the next month on the site's clock", mend=SET_ZONE)
        has_both = "date" in layout.roles and any(column.meaning == "month" for column in layout.columns)
        if step == DAY and has_both and _one_a_month(rows):
            raise Unsettled("it has both a date and a month, and one row a month, which may cover either")

    def started(self, rows: pl.DataFrame, step: Step) -> pl.DataFrame:
        """Moves `time` to the start of each row's interval. `rows` has `step`."""
        written = self.written
        if not (written.timed or self.ends or (is_monthly(step) and written.any_day and not written.on_firsts)):
            return rows
        if is_monthly(step):
            inside = _TIME - pl.duration(days=15) if self.ends else _TIME
            return rows.with_columns(inside.dt.truncate("1mo"), _TIME.alias(WRITTEN))
        rows = rows.with_columns(_TIME.alias(WRITTEN), pl.lit(self.ends).alias(ENDS))
        if written.timed:
            rows = rows.with_columns(pl.col("step").ne_missing(self.job.map.step_seconds).alias(INFERRED))
        return rows.with_columns(start_of_written())

    def warn(self, rows: pl.DataFrame, step: Step, held: Held) -> None:
        """Of times that may mean other intervals than those they were taken for. `rows` are not yet moved."""
        job, names = self.job, [quantity.name for _, quantity in held]
        if rows.is_empty():
            return
        if not isinstance(step, int):
            steps = " and ".join(describe_step(each) for each in step.unique(maintain_order=True))
            job.warnings.add("step_changed", self.problem(f"the step of its rows changes: {steps}"), names)
            return
        self.warn_of_utc(rows, step, names)
        has_amounts = any(is_metered(quantity.reading) for _, quantity in held)
        if cause := has_amounts and self.written.timed and self._why_ends(rows, step):
            self.ask_stamps(f"{cause[0].upper()}{cause[1:]}.")
            mend = "if it is the end, set `stamps: end` in a map, and otherwise `stamps: start`"
            message = f"{cause}, yet each time was taken as the start of its {describe_step(step)}; {mend}"
            job.warnings.add("stamps", self.problem(message), names)
        if step == DAY and has_amounts and job.stated.step is None and _is_sparse(rows):
            message = "no two dates are consecutive, yet each row was taken as one day; if rows are months, set `step`"
            job.warnings.add("sparse_days", self.problem(f"{message} in a map"), names)

    def warn_of_utc(self, rows: pl.DataFrame, step: int, names: list[str]) -> None:
        if self.written.in_utc and rows.select((start_of(step) != _TIME).any()).item():
            message = f"its times are in UTC and do not start a {describe_step(step)}, so values may be misdated"
            self.job.warnings.add("time_zone", self.problem(f"{message}; {SET_ZONE}"), names)

    def _why_ends(self, rows: pl.DataFrame, step: int) -> str | None:
        job = self.job
        if self.ends or (job.map.stamps and job.layout.is_about("stamps", job.map)):
            return None
        if is_campbell(job.layout.table):
            return "a Campbell logger stamps the end of each interval"
        first, last = rows.select(first=_TIME.min(), last=_TIME.max()).row(0)
        if step != MONTH and first < last:
            before = first - timedelta(seconds=step)
            if before.time() == last.time() == time() and (step < DAY or before.day == last.day == 1):
                return (
                    f"the times run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, as the ends of intervals do"
                )
        return "the map's `stamps: end` was given for a file with other headers" if job.map.stamps == "end" else None

    def read_at(self, rows: pl.DataFrame) -> pl.DataFrame:
        """For meter registers: `time` becomes the moment of reading, and `step` is MONTH if that ends a row's month."""
        written, job = self.written, self.job
        if written.timed and not job.layout.says_month:
            return rows.with_columns(step=pl.lit(DAY, pl.UInt32))
        step = self.step_of(rows, [])
        if is_monthly(step) and written.any_day and written.on_firsts and not (self.ends or job.layout.says_month):
            if job.map.step is None:
                question = "Each date is the first of a month. When were the meters read?"
                options = ("On that day", {"step": "day"}), ("At the end of that month", {"step": "month"})
                job.report.ask("step", question, *options)
                message = "each date is the first of a month, so the meters may have been read then or at its end"
                raise Refused(self.problem(f"{message}; set `step` to day or month in a map"))
            step = MONTH if job.map.step == "month" else DAY
        step = MONTH if is_monthly(step) else DAY
        rows = self.started(with_step(rows, step), step)
        return rows.with_columns(time=end_of_row())


def is_monthly(step: Step) -> bool:
    return isinstance(step, int) and step == MONTH


def with_step(rows: pl.DataFrame, step: Step) -> pl.DataFrame:
    return rows.with_columns(step=pl.lit(step, pl.UInt32) if isinstance(step, int) else step)


def start_of_written() -> pl.Expr:
    """Of the interval on the grid of `step` that holds most of the time which the row stands for."""
    step = pl.col("step").cast(pl.Int64)
    inside = pl.col(WRITTEN).dt.epoch("s") - pl.when(ENDS).then((step + 1) // 2).otherwise(0)
    return ((inside - inside % step) * 1000).cast(pl.Datetime("ms")).alias("time")


def _one_a_month(rows: pl.DataFrame) -> bool:
    return bool(rows.select(pl.struct("cpa", start_of(MONTH)).n_unique()).item() == rows.height)


def _is_sparse(rows: pl.DataFrame) -> bool:
    days = rows["time"].unique().dt.truncate("1d").unique().sort()
    return len(days) > 1 and bool((days.diff().dt.total_days().drop_nulls() > 1).all())
