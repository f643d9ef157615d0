"""Seeded properties: any dialect gives the same values, and any bytes give values or a refusal."""

import csv
import io
import math
import random
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from poa.errors import Refused
from poa.readings.frame import reading_names

# A reading's headers, each with what it makes of a value in the standard unit.
HEADERS = {
    "flow_m3": {"flow_m3": lambda x: x, "Inflow (L)": lambda x: x * 1000, "FLOW [ML]": lambda x: x / 1000},
    "cod_mg_l": {"COD mg/L": lambda x: x, "w_COD,dig,m (kg/m³)": lambda x: x / 1000},
    "temperature_c": {"Temp [°F]": lambda x: x * 9 / 5 + 32, "temperature_k": lambda x: x + Decimal("273.15")},
    "methane_pct": {"CH4 (%)": lambda x: x, "methane (fraction)": lambda x: x / 100},
}
RANGES = {"flow_m3": (1, 5e6), "cod_mg_l": (10, 9e4), "temperature_c": (-30, 40), "methane_pct": (40, 70)}
MONTHS = ["%Y-%m", "%m/%Y", "%b-%y", "%B %Y", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%dT00:00:00"]
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d %b %Y", "%Y/%m/%d 00:00"]


def make_table(rng, daily):
    times = [datetime(2021, 1, 5) + timedelta(n) if daily else datetime(2021, n + 1, 1) for n in range(12)]
    table = {
        (cpa, time): {name: Decimal(f"{rng.uniform(*span):.2f}") for name, span in RANGES.items() if rng.random() < 0.9}
        for cpa in ("007", "Korat")
        for time in times
    }
    for values in table.values():
        values["methane_pct"] = values.get("methane_pct", Decimal("60.25"))  # it settles the decimal mark
    return table


def write(rng, table, daily):
    mark = rng.choice(".,")
    thousands = rng.choice(["", " ", "\u00a0", "'", "," if mark == "." else "."])
    headers = {name: rng.choice(list(forms)) for name, forms in HEADERS.items()}
    form, missing = rng.choice(DAYS if daily else MONTHS), rng.choice(["", " ", "-", "?", "n/a", "null", "#N/A"])

    def number(name, values):
        if name not in values:
            return missing
        return f"{HEADERS[name][headers[name]](values[name]):,f}".translate({ord(","): thousands, ord("."): mark})

    notes = ["", "pump, seal; valve", 'a "new"\nmeter']
    rows = [
        [rng.choice([cpa, cpa.upper()]), f"{time:{form}}", rng.choice(notes), *(number(n, values) for n in headers)]
        for (cpa, time), values in rng.sample(list(table.items()), len(table))
    ]
    order, pad = rng.sample(range(7), 7), rng.choice(["", " "])
    rows = [["CPA", "Date" if daily else "Month", "Note", *headers.values()], *rows]
    rows = [[pad + row[at] + pad for at in order] for row in rows]
    for _ in range(rng.randrange(3)):
        rows.insert(rng.randrange(len(rows)), rng.choice([[], [""] * 7]))
    stream = io.StringIO()
    quoting, end = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), rng.choice(["\n", "\r\n"])
    writer = csv.writer(stream, delimiter=rng.choice(",;\t"), quoting=quoting, lineterminator=end)
    writer.writerows([["Monitoring report, 2021"]] * rng.randrange(3) + rows)
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seed", range(60))
def test_a_table_in_a_random_dialect_reads_back_the_same(read, seed):
    rng = random.Random(seed)
    table = make_table(rng, daily=seed % 2)
    readings = read(write(rng, table, daily=seed % 2), cpas=["007", "Korat"]).readings
    found = {(row["cpa"], row["time"], name): row[name] for row in readings.to_dicts() for name in HEADERS}
    expected = {(*key, name): float(value) for key, values in table.items() for name, value in values.items()}
    assert {key: value for key, value in found.items() if value is not None} == pytest.approx(expected, rel=1e-12)


PIECES = [b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"%", b"-", b"9" * 400, b"e999", b"(", b".", b"Total", b":"]


def damaged(rng, data):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice([b"", *PIECES]) + data[at + rng.choice([0, 0, 1, 5, 10_000]) :]
    return data


@pytest.mark.parametrize("seed", range(6))
def test_damaged_files_give_finite_values_or_a_refusal(read, workbook, seed):
    rng = random.Random(seed)
    samples = [
        b"cpa,month,flow_m3,methane (%)\nA,2021-01,5.5,60\nA,2021-02,6,61%\n",
        b"date;time;flow;fuel.diesel\n;;m3/h;kg\n13/01/2021;10:00;1,5;2\n13/01/2021;11:00;2;\n",
        workbook(Log=[["month", "flow_m3"], [date(2021, 1, 1), 5]]),
    ]
    for _ in range(40):
        try:
            readings = read(damaged(rng, rng.choice(samples))).readings
        except Refused as refusal:
            assert refusal.problems
        else:
            assert all(math.isfinite(x) for name in reading_names(readings) for x in readings[name].drop_nulls())
