"""Missing or doubtful data never earns a credit, for every CPA of the worked cases and the options they lack."""

import random
import zlib
from dataclasses import replace
from datetime import date, datetime
from functools import cache

import numpy as np
import polars as pl
import pytest

from cpa_types.catalog import METHODOLOGIES, READINGS
from cpa_types.engine.reading import family_of
from poa.calculation.calculate import calculate
from poa.calculation.meters import Meter
from poa.offline import load_inputs
from poa.readings.frame import MONTH, combine, reading_names
from tests.support.calculation import (
    CASE_FOLDERS,
    COMPOSTER,
    DIGESTER,
    DIGESTER_V02,
    INCINERATOR,
    MANURE,
    RDF_PLANT,
    SEPARATOR,
    WASTE_COMPOSTER,
    WASTE_DIGESTER,
    finer,
    members,
    monthly,
)

MONTHS, STEP = 3, 43_200
DAYS = (30, 31, 30)
START = "2015-04"
TRIALS = 30
SIGNALS = {"flame": 0.9, "flare_in_spec": 1, "flare_temperature_c": 800}
ACTUAL_GAS = {"gas_temperature_c": 35, "gas_pressure_kpa": 103}
FURTHER = {
    "signals": DIGESTER.set(flare="enclosed").report(**SIGNALS),
    "poor flare": DIGESTER.set(flare="enclosed").report(flare_efficiency_pct=70, flame=1),
    "good flare": DIGESTER_V02.set(flare="enclosed").report(
        flare_efficiency_pct=99, biogas_m3=60_000, biogas_flared_m3=60_000
    ),
    "open flare": DIGESTER.report(flare_efficiency_pct=80, biogas_m3=30_000, biogas_flared_m3=30_000),
    "dry gas": DIGESTER.set(gas_metering="actual_dry", flare="enclosed").report(**ACTUAL_GAS),
    "wet gas": DIGESTER_V02.set(gas_metering="actual_wet", flare="enclosed").report(
        **ACTUAL_GAS, biogas_m3=30_000, biogas_flared_m3=30_000
    ),
    "mixed herd": MANURE.report(**{"animals.market_swine": 900}),
    "quarterly samples": DIGESTER.set(flare="enclosed").plan(
        sampling={"cod_mg_l": {"months": 3}, "methane_pct": {"months": 2}}
    ),
    "higher use": COMPOSTER.set(facility="higher_use", usual_waste_t=500).report(**{"waste_pct.paper": 20}),
    "measured potential": COMPOSTER.set(**{"bmp_t_t.garden": 0.06}).report(**{"waste_pct.garden": 40}),
    "captive power": DIGESTER.set(flare="enclosed", electricity_source="both"),
    "calculated heat": DIGESTER.set(
        biogas_uses=["heat"],
        heat_baseline="H2",
        boiler_ef_t_gj=0.07,
        heat_method="calculated",
        biogas_boiler_efficiency=0.8,
    ).report(biogas_flared_m3=None, biogas_used_m3=100_000, boiler_biogas_m3=70_000),
    "both digestates": DIGESTER.set(
        flare="enclosed",
        digestate_storage="liquid_measured",
        effluent_depth_m=1.5,
        solid_digestate="measured",
        **{"bmp_t_t.digestate": 0.02, "k.digestate": 0.17},
    ).report(effluent_m3=9000, effluent_cod_mg_l=1000, **{"disposed_t.digestate": 50}),
    "bod": SEPARATOR.set(oxygen_demand="bod").report(
        cod_mg_l=None, effluent_cod_mg_l=None, bod_mg_l=4000, effluent_bod_mg_l=1500
    ),
    "waste composter": WASTE_COMPOSTER.set(runoff_mcf=0.8).report(runoff_m3=500, runoff_cod_mg_l=4000, waste_t=2000),
    "waste digester": WASTE_DIGESTER.set(flare="enclosed").report(waste_t=3000),
    "incinerator": INCINERATOR.set(discharge_mcf=0.8).report(
        discharge_m3=100, discharge_cod_mg_l=30_000, electricity_generated_mwh=3000
    ),
    "incinerator of tyres": INCINERATOR.set(
        **{"carbon_share.tyres": 0.9, "fossil_share.tyres": 1, "doc.tyres": 0, "carbon_share.plastics": 0.1}
    ).report(**members("waste_pct", inert=40, tyres=6), electricity_generated_mwh=3000),
    "unsorted waste": INCINERATOR.set(fossil_carbon="unsorted", discharge_methane="burnt").report(
        fossil_carbon_t_t=0.04, discharge_gas_m3=5000, discharge_methane_pct=60
    ),
    "rdf": RDF_PLANT.set(rdf_ef_t_gj=0.02).report(
        rdf_exempt_t=200, rdf_sold_t=100, rdf_ncv_gj_t=15, rdf_burnt_t=50, rdf_fossil_carbon_t_t=0.1
    ),
}


@cache
def plants():
    """By name, a site that starts with START, and the readings of its usual month."""
    found = {name: (plant.site(start=f"{START}-01"), plant.readings) for name, plant in FURTHER.items()}
    for folder in CASE_FOLDERS:
        inputs = load_inputs(folder / "portfolio.yaml", [folder / "readings.csv"])
        rows = inputs.intake.readings.filter(step=MONTH)
        for site in inputs.portfolio.sites:
            if (own := rows.filter(cpa=site.code).select(reading_names(rows))).height:
                fullest = own.sort(pl.sum_horizontal(pl.all() > 0), descending=True, maintain_order=True).row(
                    0, named=True
                )
                span = replace(site.spans[0], first_day=date.fromisoformat(f"{START}-01"))
                usual = {name: value for name, value in fullest.items() if value is not None}
                found[f"{folder.name}/{site.code}"] = replace(site, spans=(span,), last_day=date(2022, 3, 31)), usual
    return found


each_plant = pytest.mark.parametrize("name", plants())


def reading_of(name):
    return READINGS[family_of(name)]


def is_logged(site, name):
    """Metered or sampled, and not weighed or standing in for a parameter."""
    reading, of = reading_of(name), METHODOLOGIES[site.methodology]
    return reading.metered or (reading.rollup == "mean" and (name not in of.parameter or bool(reading.proves)))


def totals(site, frames):
    """The ER of a copy of the site for each frame; and the copies that have a note."""
    sites = [replace(site, code=str(index)) for index in range(len(frames))]
    readings = combine([frame.with_columns(cpa=pl.lit(each.code)) for each, frame in zip(sites, frames, strict=True)])
    results = calculate(sites, readings, 2015 * 12 + 5, by=["vintage"], threads=1)
    return dict(results.tables["vintage"].select("cpa", "ER").iter_rows()), set(results.notes["cpa"])


def damaged(log, luck):
    """Without some cells: single ones, the same hours of each day, a stretch of days, or whole months."""
    names, rows = reading_names(log), np.arange(log.height)
    for _ in range(luck.randint(1, 3)):
        begin, month = luck.randrange(log.height), luck.randrange(4, 4 + MONTHS)
        lost = luck.choice(
            [
                np.random.default_rng(luck.getrandbits(32)).random(log.height) < luck.random(),
                rows % 2 == begin % 2,
                (rows >= begin) & (rows < begin + luck.randrange(1, 90)),
                (log["time"].dt.month() == month).to_numpy(),
            ]
        )
        chosen = luck.choice([names, [luck.choice(names)], luck.sample(names, luck.randint(1, len(names)))])
        log = log.with_columns(pl.when(~pl.Series(lost)).then(pl.col(name)).alias(name) for name in chosen)
    return log


@each_plant
def test_removing_rows_or_cells_never_raises_credits_or_goes_unsaid(name):
    site, usual = plants()[name]
    logged = {each: value for each, value in usual.items() if is_logged(site, each)}
    rest = monthly(*[{each: value for each, value in usual.items() if each not in logged}] * MONTHS, start=START)
    row = {each: value / 60 if reading_of(each).metered else value for each, value in logged.items()}
    log = finer(*[row] * (2 * sum(DAYS)), start=f"{START}-01", step=STEP)
    luck = random.Random(zlib.crc32(name.encode()))
    # An optional reading is covered from the month in which it is first given.
    of = METHODOLOGIES[site.methodology]
    features = of.features(site.spans[0].parameters)
    optional = [each for each in logged if "." in each or not of.use[each].required.holds(features)]
    is_first = pl.col("time") == datetime(2015, 4, 1)
    trials = [
        damaged(log, luck).with_columns(
            pl.when(is_first).then(row[each]).otherwise(each).alias(each) for each in optional
        )
        for _ in range(TRIALS)
    ]

    found, noted = totals(site, [combine([rest, each]) for each in [log, *trials]])

    assert len(found) == TRIALS + 1
    whole = found.pop("0")
    assert {code: tonnes for code, tonnes in found.items() if tonnes > max(whole, 0) + 1e-6} == {}
    assert [code for code, tonnes in found.items() if abs(tonnes - whole) > 1e-6 and code not in noted] == []
    assert any(abs(tonnes - whole) > 1e-6 for tonnes in found.values()) or whole <= 0


@each_plant
def test_whatever_the_true_values_within_their_bounds_the_claim_is_no_higher(name):
    site, usual = plants()[name]
    measured = [each for each in usual if reading_of(each).rollup != "any"]
    never_calibrated = Meter("all", tuple(measured), max_error_pct=3, calibration_months=12)
    luck = random.Random(zlib.crc32(name.encode()))

    def true_months():
        off = {each: min(usual[each] * luck.choice([0.97, 1.03]), reading_of(each).high) for each in measured}
        return monthly(*[usual | off] * MONTHS, start=START)

    (claim,) = totals(replace(site, meters=(never_calibrated,)), [monthly(*[usual] * MONTHS, start=START)])[0].values()
    true, _ = totals(site, [true_months() for _ in range(TRIALS)])

    assert true  # those in which a part exceeds its whole are refused
    assert max(claim, 0) <= max(min(true.values()), 0) + 1e-6
