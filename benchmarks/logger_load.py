"""The logger load: 300 synthetic digesters that log every 15 minutes for seven years, with outages and meters."""

import calendar
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from benchmarks.load import code_of
from poa.months import first_day

SITES, MONTHS = 300, 84
FIRST_MONTH = 2014 * 12
_STEPS_A_DAY = 96
PROGRAMME = {"code": "loggers", "standard": "cdm", "start": "2014-01-01"}
CPA_TYPE = {
    "code": "engine",
    "methodology": "acm0014-v05",
    "parameters": {
        **{"scenario": 1, "treatment": "digester", "biogas_uses": ["flare", "electricity"], "residual": "lagoon"},
        **{"digestate_storage": "liquid_default", "digester_type": "covered_lagoon", "effluent_depth_m": 2},
        **{"flare": "enclosed", "electricity_baseline": "E2", "grid_ef_t_mwh": 0.5, "baseline_basis": "historical"},
        **{"depth_m": 4, "residence_days": 200, "cod_in_t": 5000, "cod_out_t": 500},
    },
}


def cpa(number: int) -> dict[str, Any]:
    """Its flow and gas meters are calibrated about once a year, now and then a few weeks late."""
    random = np.random.default_rng(number)

    def calibrated(code: str, *readings: str) -> dict[str, Any]:
        days = np.cumsum(random.integers(330, 385, 9)) - 600
        calibrations = [{"date": str(date(2014, 1, 1) + timedelta(days=int(day))), "error_pct": 1.5} for day in days]
        return {
            "code": code,
            "readings": readings,
            "max_error_pct": 2,
            "calibration_months": 12,
            "calibrations": calibrations,
        }

    meters = [calibrated("FT-1", "flow_m3"), calibrated("FT-2", "biogas_m3"), calibrated("FT-3", "biogas_used_m3")]
    meters.append({"code": "AT-1", "readings": ["methane_pct"], "uncertainty": 1})
    return {
        "code": code_of(number),
        "type": "engine",
        "crediting_start": "2014-01-01",
        "crediting_years": 7,
        "meters": meters,
    }


def month_of_logs(month: int, sites: int) -> pl.DataFrame:
    """A third of the sites lose their logger for up to two days, and a tenth one meter. COD is sampled once a day."""
    random, start = np.random.default_rng(month), first_day(month)
    steps = calendar.monthrange(start.year, start.month)[1] * _STEPS_A_DAY
    shape, step = (sites, steps), np.arange(steps)

    def around(middle: float, spread: float) -> np.ndarray:
        return np.asarray(middle * random.uniform(1 - spread, 1 + spread, shape))

    def outage(share: float) -> np.ndarray:
        begins, length = random.integers(0, steps, (sites, 1)), random.integers(1, 2 * _STEPS_A_DAY, (sites, 1))
        return np.asarray((random.random((sites, 1)) < share) & (step >= begins) & (step < begins + length))

    biogas = around(150, 0.15).round(1)
    used = (biogas * around(0.8, 0.1)).round(1)
    columns = {
        "flow_m3": around(25, 0.2).round(2),
        "cod_mg_l": np.where(step % _STEPS_A_DAY == 36, around(15_000, 0.15).round(), np.nan),
        "temperature_c": (around(27, 0.1) + 3 * np.sin(month / 6 * np.pi)).round(1),
        "biogas_m3": biogas,
        "methane_pct": around(60, 0.05).round(1),
        "biogas_flared_m3": (biogas - used).round(1),
        "biogas_used_m3": np.where(outage(0.1), np.nan, used),
        "flame": (random.random(shape) > 0.002) * 1.0,
        "electricity_generated_mwh": (used * 0.002).round(3),
        "electricity_used_mwh": around(0.012, 0.2).round(4),
    }
    times = pl.Series(np.datetime64(start, "ms") + step * np.timedelta64(15, "m")).dt.strftime("%Y-%m-%d %H:%M")
    keys = {
        "cpa": pl.Series([code_of(number) for number in range(sites)])[np.arange(sites).repeat(steps)],
        "date": times[np.tile(step, sites)],
    }
    table = pl.DataFrame(keys | {name: values.ravel() for name, values in columns.items()}, nan_to_null=True)
    return table.filter(~outage(1 / 3).ravel())
