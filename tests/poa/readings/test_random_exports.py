"""Damaged exports under any map are refused, or give a frame that keeps its promises."""

import random
from pathlib import Path

import polars as pl
import pytest
import yaml

from poa.errors import Refused
from poa.readings.frame import DAY, MONTH, end_of_row, reading_names

FILES = sorted(path for path in Path(__file__).parents[2].glob("exports/*/readings*") if path.suffix != ".xlsx")
CELLS = [
    "",
    "0",
    "-999",
    "Bad",
    "Total",
    "24:00",
    "2024-03-31",
    "2024-02",
    "1e300",
    "2024-03-25 00:07",
    "Mei 24",
    "L",
    "²",
]
KEYS = [
    {"combine": True},
    {"combine": False},
    {"stamps": "end"},
    {"step": "day"},
    {"step": "month"},
    {"step": "hour"},
    {"time_zone": "America/Santiago"},
    {"cumulative": ["Flow (m3)", "Q_Tot", "FT-101", "Peak (kWh)", "Off-peak (kWh)", "Diesel (L)"]},
    {"missing": ["0", "Bad"]},
    {"keep": {"Methane (%)": ["61"]}},
    {"calendar": "buddhist"},
    {"decimal": "."},
]


def damaged(path, rng):
    rows = [line.split(",") for line in path.read_text().splitlines()[: rng.choice([3, 9, 40, 130])]]
    for _ in range(rng.randrange(4)):
        at, harm = rng.randrange(len(rows)), rng.randrange(4)
        if harm == 0:
            rows[at][rng.randrange(len(rows[at]))] = rng.choice(CELLS)
        elif harm == 1:
            rows.insert(rng.randrange(len(rows)), list(rows[at]))
        elif harm == 2:
            rows[at + 1 :] = [row for row in rows[at + 1 :] if rng.random() < 0.5]
        else:
            rows[at + 1 :] = rows[at + 1 :: rng.choice([2, 4])]
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize("seed", range(4))
def test_damaged_exports(read, seed):
    rng, accepted = random.Random(seed), 0
    for _ in range(40):
        path = rng.choice(FILES)
        file_map = yaml.safe_load("".join(each.read_text() for each in path.parent.glob("map.yaml"))) or {}
        for key in rng.sample(KEYS, rng.randrange(3)):
            file_map |= key
        try:
            readings = read(damaged(path, rng), forecast=True, **file_map).readings
        except Refused:
            continue
        accepted += 1
        rows = readings.with_columns(end=end_of_row()).sort("time")
        within_day = (pl.col("time").dt.epoch("s") % DAY + pl.col("step") <= DAY) | (pl.col("step") == MONTH)
        assert rows.select(within_day.all()).item()
        for name in reading_names(readings):
            cells = rows.drop_nulls(name)
            assert cells[name].is_finite().all() and (cells["time"][1:] >= cells["end"][:-1]).all()
    assert accepted > 10
