"""Months that were rolled up one by one give what the rows give."""

import random
from datetime import date

import polars as pl
import pytest

from poa.calculation.calculate import calculate
from poa.calculation.rollup.rolled_rows import roll, within
from poa.months import month_of
from poa.readings.frame import combine
from tests.support.calculation import COMPOSTER, DIGESTER, MANURE, change, finer

METERS = [
    {"code": "m", "readings": ["electricity_used_mwh"], "max_error_pct": 2, "calibration_months": 12}
    | {"calibrations": [{"date": "2014-05-20"}, {"date": "2015-07-02", "error_pct": 4}]}
]
PLANTS = {
    "flare": (
        DIGESTER.report(flame=1, flare_temperature_c=510, flare_efficiency_pct=80),
        {"changes": [change("2015-08", flare="enclosed")]},
    ),
    "samples": (MANURE.set(grid_ef_t_mwh=0.5).report(dry_matter_pct=22, electricity_used_mwh=5), {}),
    "waste": (COMPOSTER.set(grid_ef_t_mwh=0.5).report(**{"waste_pct.paper": 20}, electricity_used_mwh=5), {}),
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_figures_notes_and_losses_are_the_same_to_the_bit(name):
    (plant, fields), luck = PLANTS[name], random.Random(name)
    site = plant.site(start="2015-03-17", years=1, renewals=[{"crediting_years": 1}], meters=METERS, **fields)
    absent = {(month, reading) for month in range(15) for reading in plant.readings if luck.random() < 0.05}

    def row(index):
        is_down, values = luck.random() < 0.05, {}
        for reading, usual in plant.readings.items():
            is_blank = (
                is_down
                or luck.random() < 0.05
                or (index // 60 - 1, reading) in absent
                or (index // 60, reading) in absent
            )
            values[reading] = None if is_blank else usual * luck.choice([0, *[luck.uniform(0.8, 1)] * 20])
        return values

    rows = finer(*map(row, range(850)), start="2015-03-01", step=43_200)
    months = range(month_of(date(2015, 3, 1)), month_of(date(2016, 5, 1)))
    rolled = combine([roll([within(site, month, month)], rows) for month in months])

    direct, kept = (calculate([site], each, months[-1]) for each in (rows, rolled))

    assert rolled.height == len(months) + 1
    assert direct.tables["month"].filter(pl.col("lost_to_monitoring") > 0).height > 3
    assert kept.tables["month"].equals(direct.tables["month"])
    assert (kept.notes.rows(), kept.losses.rows()) == (direct.notes.rows(), direct.losses.rows())
