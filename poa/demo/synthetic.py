"""Invents a programme and its readings from plants.yaml. The same arguments give the same data."""

from dataclasses import dataclass, field
from datetime import date
from importlib.resources import files
from typing import Any

import numpy as np
import polars as pl

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.demo.loggers import with_loggers
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.required_statements import statement_ids
from poa.files.yaml_json import load_document
from poa.months import month_text
from poa.portfolio.resolving import CpaType, resolve
from poa.portfolio.specs import CpaSpec, CpaTypeSpec, ProgrammeSpec
from poa.programmes.editing import merged
from poa.storage.tables.base import Json

_COUNTRIES = ("TH", "VN", "ID", "KH", "PH")
_ONE_IN_INELIGIBLE, _ONE_IN_WITH_GAP = 97, 61
_PER_ROW = 400


@dataclass(frozen=True)
class Plant:
    weight: int
    type: Json
    parameters: dict[str, list[float]]
    readings: dict[str, float]
    ineligible: Json
    """What turns a CPA of this kind away."""
    together: list[str] = field(default_factory=list)
    """Readings that rise and fall as one."""
    facts: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Synthetic:
    programme: ProgrammeSpec
    types: list[CpaTypeSpec]
    cpas: list[Json]
    readings: pl.DataFrame
    """As a readings file has them."""
    logs: dict[str, pl.DataFrame]
    """The files of the few sites that log by the hour."""
    correction: pl.DataFrame


def _plants() -> list[Plant]:
    document: Any = load_document(files(__package__).joinpath("plants.yaml").read_bytes(), "plants.yaml")
    return [Plant(**each) for each in document]


def _is_amount(name: str) -> bool:
    reading = READINGS[family_of(name)]
    return reading.rollup == "sum" or reading.unit == "head"


def invent(code: str, count: int, first_year: int, last_month: int, place: int = 0) -> Synthetic:
    """Programmes with another `place` share no site."""
    random, plants = np.random.default_rng(2012), _plants()
    programme = ProgrammeSpec(
        code=code,
        title="Synthetic demo programme",
        standard="article-6.4",
        start=date(first_year, 1, 1),
        host_countries=list(_COUNTRIES),
    )
    turns = [*range(len(plants)), *(kind for kind, plant in enumerate(plants) for _ in range(plant.weight - 1))]
    kinds = np.resize(turns, count)
    sizes = random.uniform(0.4, 1.6, count)
    starts = random.integers(0, 12, count) + first_year * 12
    codes = np.array([f"SYN-{number + 1:04}" for number in range(count)])
    types = [CpaTypeSpec.model_validate(plant.type) for plant in plants]
    cpas = [
        _cpa(plants[kinds[n]], str(codes[n]), n, float(sizes[n]), int(starts[n]), place, random) for n in range(count)
    ]
    statements: dict[int, Json] = {}
    for number, (cpa, kind) in enumerate(zip(cpas, kinds.tolist(), strict=True)):
        if kind not in statements:
            statements[kind] = _statements(programme, types[kind], cpa, last_month)
        cpa["statements"] = statements[kind]
        if number % _ONE_IN_INELIGIBLE == 6:
            cpas[number] = merged(cpa, plants[kind].ineligible)
    months = np.arange(first_year * 12, last_month + 1)
    has_gap = np.arange(count) % _ONE_IN_WITH_GAP == 8
    tables = [
        _readings(plant, codes[own], sizes[own], starts[own], has_gap[own], months, random)
        for plant, own in zip(plants, (kinds == kind for kind in range(len(plants))), strict=True)
    ]
    sound = codes[~has_gap & (np.arange(count) % _ONE_IN_INELIGIBLE != 6)].tolist()
    logged = with_loggers(pl.concat(tables, how="diagonal").sort("cpa", "month"), sound, first_year, last_month)
    cpas = [cpa | {"meters": logged.meters[cpa["code"]]} if cpa["code"] in logged.meters else cpa for cpa in cpas]
    return Synthetic(programme, types, cpas, logged.monthly, logged.files, logged.correction)


def _cpa(
    plant: Plant, code: str, number: int, size: float, start: int, place: int, random: np.random.Generator
) -> Json:
    hope = random.uniform(0.995, 1.25)  # most designs promise more than the plant gives
    return {
        "code": code,
        "name": f"Synthetic site {number + 1}",
        "type": plant.type["code"],
        "crediting_start": f"{month_text(start)}-{1 if number % 5 else 15:02}",
        "crediting_years": 10 if number % 8 else 5,
        "country": _COUNTRIES[number % len(_COUNTRIES)],
        "latitude": round(number // _PER_ROW * 0.05 - 5, 4),
        "longitude": round((number % _PER_ROW * 0.05 + 280 + place * 20.0001) % 360 - 180, 4),
        "site_radius_m": 200,
        "implementer": f"Synthetic implementer {number // 5 + 1}",
        "parameters": {name: round(random.uniform(low, high), 1) for name, (low, high) in plant.parameters.items()},
        "facts": plant.facts,
        "design": {name: round(v * size * hope, 2) if _is_amount(name) else v for name, v in plant.readings.items()},
    }


def _statements(programme: ProgrammeSpec, type_spec: CpaTypeSpec, cpa: Json, last_month: int) -> Json:
    cpa_type, spec = CpaType(type_spec), CpaSpec.model_validate(cpa)
    ids = statement_ids(programme, Candidate(spec, cpa_type, resolve(programme, cpa_type, spec)))
    stated = {"evidence": "Synthetic", "valid_from": str(programme.start), "valid_to": f"{last_month // 12}-12-31"}
    return dict.fromkeys(ids, stated)


def _readings(
    plant: Plant, codes: Any, sizes: Any, starts: Any, has_gap: Any, months: Any, random: np.random.Generator
) -> pl.DataFrame:
    shape = (len(codes), len(months))
    season = np.sin((months % 12 - 1) / 12 * 2 * np.pi)
    shared = random.uniform(0.85, 1.15, shape)
    columns = {}
    for name, typical in plant.readings.items():
        if READINGS[family_of(name)].unit == "°C":
            values = typical + 3.5 * season + random.uniform(-1, 1, shape)
        else:
            swing = shared if name in plant.together else random.uniform(0.92, 1.08, shape)
            values = typical * swing * (sizes[:, None] if _is_amount(name) else 1)
        columns[name] = values.round(max(0, 4 - int(np.log10(typical)) - 1))
    columns[next(iter(columns))][has_gap, 15] = np.nan
    spelt = np.array([month_text(month) for month in months])
    table = {"cpa": np.repeat(codes, len(months)), "month": np.tile(spelt, len(codes))}
    rows = pl.DataFrame(table | {name: values.ravel() for name, values in columns.items()}, nan_to_null=True)
    return rows.filter((months >= starts[:, None]).ravel())
