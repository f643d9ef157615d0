"""Small CPAs and readings with round numbers, so that expected values can be worked out by formula."""

import json
import math
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from pathlib import Path

import polars as pl

from poa.calculation.calculate import calculate
from poa.calculation.tables import for_display
from poa.portfolio.resolving import CpaType, resolve
from poa.portfolio.specs import CpaSpec, CpaTypeSpec, ProgrammeSpec
from poa.readings.frame import DAY, KEYS, MONTH, combine

CASES = Path(__file__).parents[1] / "cases"
CASE_FOLDERS = sorted(path for path in CASES.iterdir() if path.is_dir())
GWP = 25
"""Of methane in 2015, when these CPAs start."""


def _without_none(values):
    return {name: value for name, value in values.items() if value is not None}


def members(family, **values):
    """members("fuel_t", diesel=2) is {"fuel_t.diesel": 2}."""
    return {f"{family}.{member}": value for member, value in values.items()}


@dataclass(frozen=True)
class Plant:
    """A methodology, parameters, and the readings of a complete month. None takes a value away."""

    methodology: str
    parameters: dict
    readings: dict
    type_fields: dict = field(default_factory=dict)

    def plan(self, **fields):
        return replace(self, type_fields=fields)

    def set(self, **parameters):
        return replace(self, parameters=_without_none(self.parameters | parameters))

    def report(self, **readings):
        return replace(self, readings=_without_none(self.readings | readings))

    def type(self):
        return CpaType(
            CpaTypeSpec(code="type", methodology=self.methodology, parameters=self.parameters, **self.type_fields)
        )

    def site(self, code="a", start="2015-01-01", years=7, standard="cdm", **fields):
        programme = ProgrammeSpec(code="p", start="2005-01-01", standard=standard)
        cpa = CpaSpec(code=code, type="type", crediting_start=start, crediting_years=years, **fields)
        return resolve(programme, self.type(), cpa)

    def rows(self, *differences, cpa="a", start="2015-01"):
        """A monthly row for each dict of differences from the usual month."""
        return monthly(*(self.readings | each for each in differences), cpa=cpa, start=start)

    def run(self, *differences, start="2015-01-01", **fields):
        return run([self.site(start=start, **fields)], self.rows(*(differences or [{}]), start=start[:7]))

    def month(self, **fields):
        return self.run(**fields).months[0]


def _frame(cpa, times, step, rows):
    names = {name: pl.Float64 for row in rows for name in row}
    keyed = [
        {"cpa": cpa, "time": time, "step": step, "upload": 0, "file": 0, "row": index + 2, **row}
        for index, (time, row) in enumerate(zip(times, rows, strict=True))
    ]
    return pl.DataFrame(keyed, schema=dict(KEYS) | names)


def monthly(*rows, cpa="a", start="2015-01"):
    first = int(start[:4]) * 12 + int(start[5:]) - 1
    return _frame(cpa, [datetime(m // 12, m % 12 + 1, 1) for m in range(first, first + len(rows))], MONTH, rows)


def finer(*rows, cpa="a", start="2015-01-01", step=DAY):
    times = [datetime.fromisoformat(start) + timedelta(seconds=step * index) for index in range(len(rows))]
    return _frame(cpa, times, step, rows)


class Outcome:
    def __init__(self, results):
        self.results = results
        self.months, self.years, self.vintages = (
            for_display(results.tables[by]).to_dicts() for by in ("month", "year", "vintage")
        )

    def of(self, term):
        return [month[term] for month in self.months]

    def notes(self, kind):
        return self.results.notes.filter(kind=kind)["message"].to_list()

    @property
    def error(self):
        return "\n".join(self.notes("error"))


def run(sites, *frames, **options):
    return Outcome(calculate(sites, combine(frames), **options))


def change(month, reason="new survey", **parameters):
    return {"from_month": month, "reason": reason, "parameters": parameters}


def f_t(celsius):
    """ACM0014 v05, eq. 11, between its limits."""
    kelvin = celsius + 273.15
    return math.exp(15175 * (kelvin - 303.16) / (1.987 * 303.16 * kelvin))


def write_portfolio(folder, plant, cpas):
    """A JSON portfolio of one type. `cpas` are codes with the fields that differ, or the name of a file."""
    usual = {"type": "type", "crediting_start": date(2015, 1, 1).isoformat(), "crediting_years": 7}
    document = {
        "programme": {"code": "p", "start": "2010-01-01"},
        "cpa_types": [{"code": "type", "methodology": plant.methodology, "parameters": plant.parameters}],
        "cpas": cpas if isinstance(cpas, str) else [{"code": code, **usual, **own} for code, own in cpas.items()],
    }
    path = folder / "portfolio.json"
    path.write_text(json.dumps(document))
    return path


def write_readings(folder, *frames):
    path = folder / "readings.csv"
    rows = combine(frames).with_columns(month=pl.col("time").dt.strftime("%Y-%m"))
    rows.select("cpa", "month", pl.exclude(*KEYS, "month")).write_csv(path)
    return path


_LAGOON = {
    "scenario": 1,
    "treatment": "digester",
    "biogas_uses": ["flare"],
    "residual": "land",
    "depth_m": 6,
    "cod_in_t": 1000,
    "cod_out_t": 100,
    "baseline_basis": "historical",
    "grid_ef_t_mwh": 0.5,
}
_DIGESTER_MONTH = {
    "flow_m3": 10_000,
    "cod_mg_l": 10_000,
    "temperature_c": 35,
    "biogas_m3": 100_000,
    "methane_pct": 60,
    "biogas_flared_m3": 100_000,
    "sludge_applied_t": 0,
    "sludge_cod_t_t": 0.1,
    "sludge_n_t_t": 0.004,
    "electricity_used_mwh": 10,
}
LOAD = 90
"""Tonnes of COD that a month adds to the baseline lagoon. At 35 °C all of it degrades."""
CH4 = 100_000 * 0.6 * 0.67 / 1000
PER_COD = GWP * 0.7 * 0.89 * 0.21
"""Baseline emissions from a tonne of COD degraded."""
DIGESTER = Plant("acm0014-v05", _LAGOON, _DIGESTER_MONTH)
DIGESTER_V02 = Plant("acm0014-v02", _LAGOON | {"residence_days": 400, "effluent_depth_m": 0.5}, _DIGESTER_MONTH)
MANURE = Plant(
    "ams-iii-y-v03",
    {"stream": "manure", "region": "asia", "annual_temperature_c": 20, "baseline_share.lagoon": 1},
    {"solids_t": 100, "dry_matter_pct": 30, "volatile_solids_pct": 80, "animals.dairy": 500, "electricity_used_mwh": 0},
)
SEPARATOR = Plant(
    "ams-iii-y-v03",
    {
        "stream": "wastewater",
        "baseline_system": "deep_lagoon",
        "baseline_removal": 0.9,
        "baseline_basis": "historical",
        "wastewater_origin": "industrial",
        "disposal_site": "shallow",
    },
    {
        "solids_t": 50,
        "dry_matter_pct": 30,
        "flow_m3": 10_000,
        "cod_mg_l": 10_000,
        "effluent_m3": 10_000,
        "effluent_cod_mg_l": 4_000,
        "solids_exempt_t": 50,
        "electricity_used_mwh": 0,
    },
)
COMPOSTER = Plant(
    "ams-iii-f-v04",
    {"climate": "tropical_wet", "disposal_site": "managed", "transport_km": 0, "compost_transport_km": 0},
    {"waste_t": 1000, "waste_pct.food": 50, "compost_t": 300, "electricity_used_mwh": 0},
)
_WASTE_PLANT = Plant(
    "acm0022-v03",
    {"climate": "tropical_wet", "disposal_site": "managed", "grid_ef_t_mwh": 0.5},
    {"waste_t": 1000, "waste_pct.food": 50, "electricity_used_mwh": 0},
)
WASTE_COMPOSTER = _WASTE_PLANT.set(processes=["composting"])
WASTE_DIGESTER = _WASTE_PLANT.set(processes=["digestion"]).report(
    biogas_m3=100_000, methane_pct=60, biogas_flared_m3=100_000
)
INCINERATOR = _WASTE_PLANT.set(
    processes=["incineration"], energy_uses=["electricity"], electricity_baseline="E2", incinerator="continuous_stoker"
).report(electricity_generated_mwh=300, **members("waste_pct", plastics=4, inert=46))
RDF_PLANT = _WASTE_PLANT.set(processes=["rdf"]).report(rdf_made_t=400, rdf_burnt_t=0, rdf_sold_t=0, rdf_exempt_t=400)
PLANTS = (DIGESTER, DIGESTER_V02, MANURE, SEPARATOR, COMPOSTER, WASTE_COMPOSTER, WASTE_DIGESTER, INCINERATOR, RDF_PLANT)
