"""One CPA's inputs, which a test can change both as files and in the workbook."""

import calendar
import csv
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
import yaml

from poa.calculation.calculate import calculate
from poa.calculation.tables import for_display
from poa.offline import load_inputs
from poa.reports.workbook import write_workbook
from tests.support.libreoffice import records

CASES = Path(__file__).parents[3] / "cases"


def read_csv(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@cache
def _portfolio(case):
    return yaml.safe_load((CASES / case / "portfolio.yaml").read_text())


EVERY_CPA = [
    f"{path.parent.name}/{cpa['code']}"
    for path in sorted(CASES.glob("*/portfolio.yaml"))
    for cpa in _portfolio(path.parent.name)["cpas"]
]


@dataclass
class Scene:
    portfolio: dict
    monthly: dict
    """By month, the readings that have a value."""
    daily: dict = field(default_factory=dict)

    @classmethod
    def of(cls, key, **fields):
        case, code = key.split("/")
        portfolio = deepcopy(_portfolio(case))
        portfolio["cpas"] = [{"parameters": {}} | cpa | fields for cpa in portfolio["cpas"] if cpa["code"] == code]
        rows = [row for row in read_csv(CASES / case / "readings.csv") if row.pop("cpa") == code]
        flags = {"true": 1, "false": 0}
        key = "month" if "month" in rows[0] else "date"
        values = {row.pop(key): {k: float(flags.get(v.lower(), v)) for k, v in row.items() if v} for row in rows}
        return cls(portfolio, values) if key == "month" else cls(portfolio, {}, values)

    @property
    def cpa(self):
        return self.portfolio["cpas"][0]

    def by_day(self, month, *names, silent=()):
        """Turns monthly readings into daily rows of uneven size."""
        length = calendar.monthrange(*map(int, month.split("-")))[1]
        for name in names:
            value = self.monthly[month].pop(name) / (1 if name.endswith(("_pct", "_mg_l")) else length)
            for day in set(range(1, length + 1)) - set(silent):
                self.daily.setdefault(f"{month}-{day:02}", {})[name] = value * (0.8 + day % 5 / 10)
        return self

    def inputs(self):
        with TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "portfolio.yaml").write_text(yaml.safe_dump(self.portfolio))
            files = {"monthly.csv": ("month", self.monthly), "daily.csv": ("date", self.daily)}
            for file, (key, rows) in files.items():
                with (folder / file).open("w", newline="") as out:
                    writer = csv.DictWriter(out, ["cpa", key, *dict.fromkeys(k for row in rows.values() for k in row)])
                    writer.writeheader()
                    writer.writerows({"cpa": self.cpa["code"], key: at, **rows[at]} for at in sorted(rows) if rows[at])
            return load_inputs(folder / "portfolio.yaml", [folder / file for file in files if files[file][1]])

    def workbook(self, about=None):
        return write_workbook(self.inputs().trace(self.cpa["code"]), about or {})

    def results(self):
        """What `poa calc` gives, by sheet; the tables are empty if it refuses the CPA."""
        inputs = self.inputs()
        assert not inputs.portfolio.faults
        tables = calculate(inputs.portfolio.sites, inputs.intake.readings, by=["year", "vintage"]).tables
        return {"Years": for_display(tables["year"]).to_dicts(), "Vintages": tables["vintage"].to_dicts()}


class Editing:
    """Makes each change twice: in a scene's workbook as a verifier would, and in a copy of its inputs."""

    def __init__(self, scene):
        self.scene = deepcopy(scene)
        self.book = openpyxl.load_workbook(BytesIO(scene.workbook()))

    def reading(self, month, name, value):
        sheet = self.book["Readings"]
        row, column = [cell.value for cell in sheet["A"]].index(month), [cell.value for cell in sheet[1]].index(name)
        sheet.cell(row + 1, column + 1).value = value
        values = self.scene.monthly.get(month, {}) | {name: value}
        self.scene.monthly[month] = {name: value for name, value in values.items() if value is not None}
        return self

    def cell(self, name, value, nth=0):
        """Only in the workbook."""
        sheet = self.book["Parameters"]
        sheet.cell([cell.row for cell in sheet["A"] if cell.value == name][nth], 2).value = value
        return self

    def parameter(self, name, value):
        self.scene.cpa["parameters"][name] = value
        return self.cell(name, value)

    def workbook(self):
        out = BytesIO()
        self.book.save(out)
        return out.getvalue()


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-6) if isinstance(expected, float) else expected


def assert_results(sheets, expected):
    for name, rows in expected.items():
        found = records(sheets[name])
        assert rows and len(found) == len(rows)
        for row, wanted in zip(found, rows, strict=True):
            assert {column: row[column] for column in wanted} == {
                column: close(value) for column, value in wanted.items()
            }


def errors_in(sheets):
    found = ((name, cell) for name, rows in sheets.items() for row in rows for cell in row)
    return {name for name, cell in found if isinstance(cell, str) and cell.startswith(("#", "Err:"))}


def _renewed(key, start, **parameters):
    """Renewed twice. The first renewal sets the parameters, and a change then takes them back."""
    renewals = [{"crediting_years": 1, "parameters": parameters}, {"crediting_years": 7}]
    back = {"from_month": "2016-08", "reason": "as before", "parameters": dict.fromkeys(parameters)}
    return Scene.of(key, crediting_start=start, crediting_years=1, renewals=renewals, changes=[back])


def _with(scene, **parameters):
    scene.cpa["parameters"].update(parameters)
    return scene


def _changed(key, month, **parameters):
    return Scene.of(key, changes=[{"from_month": month, "reason": "a new survey", "parameters": parameters}])


def _by_capacity():
    scene = Scene.of("ams-iii-y-v03/dairy-lagoon")
    del scene.cpa["parameters"]["baseline_share.lagoon"]
    return _with(scene, manure_t_d=100, **{"baseline_capacity_t_d.lagoon": 80, "baseline_capacity_t_d.slurry": 35})


def _no_waste_no_climate():
    scene = _with(Scene.of("ams-iii-f-v04/gaps"), climate=None)
    for values in scene.monthly.values():
        values["waste_t"] = 0
    return scene


_METERS = [
    {"code": "gas", "readings": ["biogas_m3", "biogas_flared_m3"], "max_error_pct": 2, "calibration_months": 12},
    {"code": "air", "readings": ["temperature_c"], "uncertainty": 0.5},
]
SPECIAL = {
    "daily": lambda: (
        Scene.of("acm0014-v05/flare-only", crediting_start="2015-01-10")
        .by_day("2015-01", "flow_m3", "cod_mg_l", "electricity_used_mwh")
        .by_day("2015-06", "biogas_m3", "biogas_flared_m3", "electricity_used_mwh", silent=(3, 4, 5))
    ),
    "daily samples": lambda: Scene.of("ams-iii-y-v03/wet-solids").by_day("2015-03", "solids_t", "dry_matter_pct"),
    "late meters": lambda: Scene.of("acm0014-v02/effluent-lagoon", meters=_METERS),
    "late meters and a renewal": lambda: Scene.of(
        "acm0014-v05/gaps",
        meters=_METERS,
        crediting_start="2015-04-21",
        crediting_years=1,
        renewals=[{"crediting_years": 7}],
    ),
    "renewed": lambda: _renewed("acm0014-v05/flare-only", "2015-03-17", b0=0.19, carry_over_months=3),
    "renewed with a limit": lambda: _with(
        _renewed("acm0014-v05/cold-winters", "2015-03-17", b0=0.19), carry_over_months=14
    ),
    "renewed with a longer limit": lambda: _with(
        _renewed("acm0014-v05/cold-winters", "2015-03-17", carry_over_months=12), carry_over_months=1
    ),
    "renewed in a gap": lambda: _renewed("acm0014-v05/gaps", "2015-04-21", b0=0.19),
    "renewed on the first": lambda: _renewed("acm0014-v02/short-residence", "2015-02-01", b0=0.2),
    "renewed daily": lambda: _renewed("acm0014-v05/flare-only", "2015-03-17", b0=0.19).by_day(
        "2016-03", "flow_m3", "electricity_used_mwh", silent=(20,)
    ),
    "renewed decay": lambda: _renewed("ams-iii-f-v04/over-the-cap", "2015-05-11", oxidation=0.2),
    "renewed monthly decay": lambda: _with(
        _renewed("ams-iii-f-v04/municipal", "2015-05-11", oxidation=0.2), decay_model="monthly"
    ),
    "ended": lambda: Scene.of("ams-iii-y-v03/over-the-cap", crediting_start="2015-03-09", crediting_years=2),
    "changed number": lambda: _changed("acm0014-v05/flare-only", "2016-02", b0=0.18),
    "changed equation": lambda: _changed(
        "acm0014-v02/flare-only", "2010-03", carry_over_months=2, baseline_basis="campaign", emptying_month=7
    ),
    "set later": lambda: _changed("ams-iii-y-v03/dairy-lagoon", "2016-01", truck_capacity_t=9, transport_km=12),
    "by capacity": _by_capacity,
    "no waste and no climate": _no_waste_no_climate,
    "one month": lambda: Scene.of("acm0014-v05/flare-only", crediting_start="2017-06-11"),
}
