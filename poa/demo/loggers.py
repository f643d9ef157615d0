"""Gives a few of the invented digesters what real ones have: hourly logs, meters, a laboratory and slips."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from poa.months import first_day, month_text
from poa.storage.tables.base import Json

_SITES = 3
_GAS = ("biogas_m3", "biogas_flared_m3", "biogas_used_m3")
_COD, _POWER, _FLOW = "cod_mg_l", "electricity_generated_mwh", "flow_m3"
_METERS = {"FT-101": _FLOW, "GM-201": _GAS[0], "GM-202": _GAS[1], "GM-203": _GAS[2], "EM-301": _POWER}
_METERS["EM-302"] = "electricity_used_mwh"
_LATE_METER, _SAMPLE_DAYS = "GM-201", (3, 10, 17, 24)


@dataclass(frozen=True)
class Logged:
    monthly: pl.DataFrame
    """All monthly readings, less those that the logs replace."""
    files: dict[str, pl.DataFrame]
    correction: pl.DataFrame
    """Mends a slip in `monthly`. Another slip stays, and blocks its CPA in the last month."""
    meters: dict[str, list[Json]]


def with_loggers(monthly: pl.DataFrame, sound: list[str], first_year: int, last_month: int) -> Logged:
    """Of the `sound` CPAs, the first that make electricity log from the start of the year before `last_month`'s."""
    year, random = last_month // 12, np.random.default_rng(2015)
    fitting = monthly.filter(pl.col("cpa").is_in(sound)).drop_nulls([*_GAS, _COD, _POWER])
    codes = fitting["cpa"].unique(maintain_order=True).head(_SITES).to_list()
    is_logged = pl.col("cpa").is_in(codes) & (pl.col("month") >= f"{year - 1}-01")
    months = monthly.filter(is_logged).with_columns(start=(pl.col("month") + "-01").str.to_datetime("%Y-%m-%d"))
    files = {"synthetic-gas-logs.csv": _hours(months, random), "synthetic-laboratory.csv": _samples(months, random)}

    def in_last_month(cpas: list[str]) -> pl.Expr:
        return pl.col("cpa").is_in(cpas) & (pl.col("month") == month_text(last_month))

    def slip(name: str, cpas: list[str], factor: float) -> pl.Expr:
        return pl.when(in_last_month(cpas)).then((pl.col(name) * factor).round()).otherwise(name)

    return Logged(
        monthly.with_columns(
            pl.when(~is_logged).then(pl.col(*_GAS, _COD)), slip(_FLOW, codes[:1], 1.5), slip(_POWER, codes[1:2], 4)
        ),
        files,
        monthly.filter(in_last_month(codes[:1])).select("cpa", "month", _FLOW),
        {code: _meters(first_year, last_month, is_late=code == codes[0]) for code in codes},
    )


def _hours(months: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    """Each month's gas, spread over its hours. Now and then the flame goes out, or the logger stops for a day."""
    hours = pl.datetime_ranges("start", pl.col("start").dt.offset_by("1mo"), "1h", closed="left")
    rows = months.select("cpa", "month", *_GAS, time=hours).explode("time")
    rows = rows.with_columns(weight=random.uniform(0.8, 1.2, rows.height), flame=random.random(rows.height) > 0.015)
    part, time = pl.col("weight") / pl.col("weight").sum().over("cpa", "month"), pl.col("time")
    rows = rows.select("cpa", "time", (pl.col(_GAS) * part).round(2), pl.col("flame").cast(pl.Int8))
    stopped = (time.dt.month() % 6 == 1) & (time.dt.day() == 12)
    return rows.filter(~stopped).with_columns(time.dt.strftime("%Y-%m-%d %H:%M"))


def _samples(months: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    days = pl.concat(months.select("cpa", _COD, date=pl.format(f"{{}}-{day:02}", "month")) for day in _SAMPLE_DAYS)
    scatter = pl.Series(random.uniform(0.96, 1.04, days.height))
    return days.select("cpa", "date", (pl.col(_COD) * scatter).round()).sort("cpa", "date")


def _meters(first_year: int, last_month: int, is_late: bool) -> list[Json]:
    """Each is calibrated on 1 December. A late one waits until the January of the last year."""
    end, year = first_day(last_month + 1), last_month // 12

    def calibrations(code: str) -> list[Json]:
        days = [day for each in range(first_year - 1, year + 1) if (day := date(each, 12, 1)) < end]
        late = date(year - 1, 12, 1) if is_late and code == _LATE_METER else None
        return [
            {
                "date": str(day + timedelta(days=50 * (day == late))),
                "error_pct": 3.1 if day == late else 0.4,
                "certificate": f"Synthetic {code}/{day.year}",
            }
            for day in days
        ]

    shared = {"max_error_pct": 2, "calibration_months": 12}
    return [
        {"code": code, "readings": [name], **shared, "calibrations": calibrations(code)}
        for code, name in _METERS.items()
    ]
