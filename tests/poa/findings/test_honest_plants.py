"""Plants whose readings are true must not be blocked, however uneven their year."""

import numpy as np
import pytest

from tests.support.calculation import COMPOSTER, MANURE, SEPARATOR
from tests.support.findings import MILL, MILL_V02, POWER, candidate, inspect

STEADY = [1.0] * 36
YEARS = {
    "steady": STEADY,
    "season to December": ([0] * 7 + [0.6, 1, 1, 1, 1]) * 3,
    "season over New Year": ([1, 1, 0.7] + [0] * 7 + [0.4, 1]) * 3,
    "short season over wash water": ([0.08] * 8 + [0.7, 1, 1, 1]) * 3,
    "season that slips": [0.1] * 4 + [1] * 3 + [0.1] * 10 + [1] * 3 + [0.1] * 8 + [1] * 3 + [0.1] * 5,
    "shutdown": [1] * 14 + [0.3, 0, 0, 0.4] + [1] * 18,
    "three working days": [1] * 10 + [0.1] + [1] * 10,
    "start-up": [0.05, 0.2, 0.5, 0.8] + [1] * 20,
    "late start": [0] * 5 + [0.1, 0.4, 0.9] + [1] * 16,
}
_OF_GAS = ("biogas_m3", "biogas_flared_m3", "biogas_used_m3", "electricity_generated_mwh")
_OF_INTAKE = ("flow_m3", "effluent_m3", "solids_t", "solids_exempt_t", "waste_t", "compost_t")
PLANTS = {
    "flaring mill": MILL,
    "flaring mill under v02": MILL_V02,
    "mill with an engine": POWER,
    "separator": SEPARATOR.set(grid_ef_t_mwh=0.5).report(electricity_used_mwh=10),
    "dairy": MANURE.report(solids_t=20),
    "composter": COMPOSTER.set(grid_ef_t_mwh=0.5).report(electricity_used_mwh=10),
}


def months_of(plant, loads, seed):
    """Gas lags behind the feed, and a digester that has stood idle takes three months to wake."""
    noise, months, in_store, running = np.random.default_rng(seed), [], 0.0, 0
    for load in loads:
        load *= noise.uniform(0.8, 1.2)
        running = running + 1 if load else 0
        in_store += load
        gas = in_store * 0.6
        in_store -= gas
        gas *= {1: 0.02, 2: 0.15, 3: 0.6}.get(running, 1)
        factors = dict.fromkeys(_OF_INTAKE, load) | dict.fromkeys(_OF_GAS, gas)
        factors |= {"electricity_used_mwh": 0.15 + 0.85 * load, "methane_pct": 0.18 if running == 1 else 1}
        factors["electricity_generated_mwh"] *= factors["methane_pct"]
        factors |= {"cod_mg_l": noise.uniform(0.8, 1.2)}
        months.append({name: value * factors.get(name, 1) for name, value in plant.readings.items()})
    return months


@pytest.mark.parametrize("year", YEARS)
@pytest.mark.parametrize("name", PLANTS)
def test_an_honest_plant_is_not_blocked(name, year):
    plant, codes = PLANTS[name], [f"p{seed}" for seed in range(6)]
    frames = (plant.rows(*months_of(plant, YEARS[year], seed), cpa=code) for seed, code in enumerate(codes))
    found = inspect([candidate(plant, code) for code in codes], *frames)
    assert found.table.filter("blocks").select("id", "months", "message").rows() == []


def test_the_same_plants_are_blocked_for_one_slip_of_the_pen():
    for year in YEARS.values():
        months = months_of(POWER, year, 0)
        max(months, key=lambda month: month["flow_m3"])["electricity_generated_mwh"] *= 10
        assert "energy_above_gas" in inspect([candidate(POWER)], POWER.rows(*months)).blocking


def test_a_cpas_findings_do_not_depend_on_its_batch():
    plants = [candidate(POWER, code, parameters={"leak_fraction": 0.01 * n}) for n, code in enumerate("abc")]
    odd = {"a": {"electricity_generated_mwh": 900}, "b": {"cod_mg_l": None}, "c": {"electricity_used_mwh": 0.1}}
    frames = [POWER.rows({}, {}, {}, {}, odd[code], *[{}] * n, cpa=code) for n, code in enumerate("abc")]
    together, alone = (inspect(plants, *frames, batch_size=size).table for size in (3, 1))
    assert together.filter("blocks")["cpa"].unique().sort().to_list() == ["a", "c"]
    assert together.equals(alone)
