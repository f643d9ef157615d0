"""The factors that a header alone does not settle: a fuel's density, and the conditions that a CPA's gas refers to."""

from dataclasses import replace

import polars as pl

from cpa_types.engine.parameter import Cited
from poa.readings.columns.column import Column
from poa.readings.columns.headers import Quantity
from poa.readings.columns.map_conflicts import own_unit
from poa.readings.columns.units import is_gas, parse_unit, words
from poa.readings.file_job import FileJob
from poa.readings.upload_warnings import months_of
from poa.readings.values.gas_basis import gas_bases

_TOOLBOX = "The Engineering ToolBox, Fuels - Densities and Specific Volumes"
FUEL_DENSITY_KG_L = {
    "diesel": Cited(0.875, f"{_TOOLBOX}: road diesels run from 0.820 to 0.875"),
    "gasoline": Cited(0.780, f"{_TOOLBOX}: 0.715 to 0.780"),
    "kerosene": Cited(0.840, f"{_TOOLBOX}: 0.775 to 0.840"),
    "fuel_oil": Cited(1.010, f"{_TOOLBOX}: heavy fuel oil runs from 0.800 to 1.010"),
    "lpg": Cited(0.64, "vedelgaas.ee: from 0.50 for warm propane to 0.64 for cold butane"),
}
"""The top of each range, so that a site which states none never gains by it."""
DEFAULT_METHANE_KG_M3 = 0.67
_REFERENCES_K = {0.716: 273.15, 0.678: 288.15, 0.667: 293.15, 0.656: 298.15}
"""By the density of methane at 101.325 kPa: 0, 15, 20 and 25 °C."""
_DENSITY = pl.col("density").fill_null(DEFAULT_METHANE_KG_M3)


def factor_of(rows: pl.DataFrame, column: Column, quantity: Quantity, job: FileJob) -> float | pl.Series | None:
    """None if the column needs none. `rows` has `row`, `cpa`, `time` and the column."""
    if quantity.unit.basis == "fuel volume":
        return _fuel_density(column, quantity, job)
    if not (quantity.unit.basis or _is_normalised(column, quantity)) or not rows[column.key].count():
        return None
    cells = _with_basis(rows.select("row", "cpa", "time", value=column.key), job)
    _check_gas(cells.drop_nulls("value"), column, quantity, job)
    if quantity.unit.basis == "methane mass":
        return cells.select(100 / _DENSITY).to_series()
    if not quantity.unit.basis:
        return None
    densities = cells.select(_DENSITY).to_series()
    kelvin = {
        each: _REFERENCES_K[min(_REFERENCES_K, key=lambda known: abs(known - each))] for each in densities.unique()
    }
    return densities.replace_strict(kelvin) / quantity.unit.kelvin


def _fuel_density(column: Column, quantity: Quantity, job: FileJob) -> float:
    fuel, layout = quantity.name.partition(".")[2], job.layout
    stated = {"_".join(words(name)): density for name, density in job.map.density_kg_l.items()}
    mend = f"set `density_kg_l: {{{fuel}: N}}` in a map"
    if fuel in stated:
        job.report.applied.setdefault("density_kg_l", {})[fuel] = stated[fuel]
        return stated[fuel]
    if default := FUEL_DENSITY_KG_L.get(fuel):
        message = (
            f"was weighed at {default.value} kg/L, the top of its range ({default.source}); if you know it, {mend}"
        )
        job.warnings.add("fuel_density", layout.problem(message, column=column), [quantity.name])
        return float(default.value)
    job.problems.add(layout.problem(f"is a volume, and {fuel} has no default density; {mend}", column=column))
    return 0


def _is_normalised(column: Column, quantity: Quantity) -> bool:
    """By the map or by the file's own header, since a map that says only biogas_m3 does not deny it."""
    if not is_gas(quantity.reading):
        return False
    own = own_unit(column, quantity) if column.mapped and "(" not in column.target else None
    theirs = parse_unit(own, quantity.reading) if own else None
    return quantity.unit.normalised or bool(theirs and theirs.normalised)


def _with_basis(cells: pl.DataFrame, job: FileJob) -> pl.DataFrame:
    """A CPA's first parameters also serve the time before them."""
    ask = job.context.gas_bases
    bases = (ask(sorted(cells["cpa"].unique())) if ask else gas_bases([])).sort("cpa", "since")
    is_first = pl.col("cpa").is_first_distinct()
    bases = bases.with_columns(since=pl.when(is_first).then(pl.datetime(1900, 1, 1, time_unit="ms")).otherwise("since"))
    ordered = cells.with_row_index("position").sort("time")
    found = ordered.join_asof(bases.sort("since"), left_on="time", right_on="since", by="cpa", check_sortedness=False)
    return found.sort("position")


def _check_gas(cells: pl.DataFrame, column: Column, quantity: Quantity, job: FileJob) -> None:
    layout, unit = job.layout, quantity.unit

    def firsts(test: pl.Expr) -> pl.DataFrame:
        found = cells.filter(test).group_by("cpa", maintain_order=True).agg(pl.first("row"), months_of(pl.col("time")))
        return found.with_columns(reading=pl.lit(quantity.name))

    if unit.basis == "methane mass":
        cause = "is methane in kg/m3, but this CPA's density of methane varies with its gas's temperature and pressure"
        mend = "give the methane in %"
    else:
        cause = "is gas at reference conditions, but this CPA meters actual gas, so it would be corrected twice"
        mend = "send the actual volumes in m3, or have the CPA's `gas_metering` set to normalised"
    job.problems.add_rows(
        firsts(pl.col("actual")),
        lambda row: replace(layout.problem(f"{cause}; {mend}", row["row"], column), cpa=row["cpa"]),
    )
    if not unit.basis:
        message = (
            "is in Nm3, but the CPA has the default density of methane. That 0.67 is for 20 °C, and 0.716 for 0 °C; "
            "if the meter refers to 0 °C, have the CPA's `methane_density_kg_m3` set to 0.716"
        )
        job.warnings.add_rows(
            "gas_reference",
            firsts(pl.col("density").is_null()),
            lambda row: replace(layout.problem(message, column=column), cpa=row["cpa"]),
        )
    elif unit.assumed:
        message = (
            f"was taken to refer to {unit.kelvin - 273.15:.3g} °C and 101.325 kPa; to state the meter's own "
            "temperature, write the unit as in Sm3 at 20 °C or scf at 60 °F, here or in a map"
        )
        job.warnings.add("gas_reference", layout.problem(message, column=column), [quantity.name])
