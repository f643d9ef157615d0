from pathlib import Path

import pytest

from poa.eligibility.candidate import candidates_of
from poa.offline import load_inputs
from tests.support.calculation import CASES, INCINERATOR, RDF_PLANT, WASTE_COMPOSTER, WASTE_DIGESTER, change, members
from tests.support.findings import found_in, inspect

UPGRADER = WASTE_DIGESTER.set(energy_uses=["gas_network"]).report(
    biogas_flared_m3=0, biogas_used_m3=100_000, network_gas_m3=60_000, network_gas_ncv_mj_m3=33
)
ENGINE = WASTE_DIGESTER.set(energy_uses=["electricity"], electricity_baseline="E2").report(
    biogas_flared_m3=0, biogas_used_m3=100_000, electricity_generated_mwh=200
)
SORTER = INCINERATOR.set(processes=["composting", "incineration"]).report(
    **members("feed_t", composting=500, incineration=400)
)
DIGESTS_AND_COMPOSTS = WASTE_DIGESTER.set(processes=["composting", "digestion"]).report(
    **members("feed_t", composting=200)
)
ANALYSED = INCINERATOR.set(fossil_carbon="unsorted").report(fossil_carbon_t_t=0.05)


@pytest.mark.parametrize(
    ("plant", "wrong", "kind"),
    [
        (INCINERATOR, {"electricity_generated_mwh": 5600}, "energy_above_fuel"),
        (INCINERATOR, {"fuel_t.diesel": 13}, "auxiliary_fuel_above_half"),
        (INCINERATOR.set(**{"fuel_ef_t_t.peat": 1}), {"fuel_t.peat": 60}, "auxiliary_fuel_above_half"),
        (ANALYSED, {"fossil_carbon_t_t": 0}, "dead_carbon_analyser"),
        (ENGINE, {"electricity_generated_mwh": 600}, "energy_above_gas"),
        (UPGRADER, {"network_gas_m3": 70_000}, "network_gas_above_biogas"),
        (WASTE_DIGESTER, {"waste_t": 100}, "methane_above_feed"),
        (WASTE_DIGESTER, {"biogas_m3": 0, "biogas_flared_m3": 0}, "dead_gas_meter"),
        (DIGESTS_AND_COMPOSTS, {"methane_pct": 0}, "dead_gas_meter"),
        (DIGESTS_AND_COMPOSTS, {"feed_t.digestion": 100}, "waste_not_fed"),
        (SORTER, {"waste_t": 1900}, "waste_not_fed"),
        (RDF_PLANT, {"rdf_exempt_t": 450}, "rdf_used_above_made"),
    ],
)
def test_what_cannot_be_true_blocks(plant, wrong, kind):
    assert found_in(plant, *[{}] * 8).blocking == []
    assert found_in(plant, *[wrong] * 8).blocking == [kind]


def test_an_incinerator_that_starts_up_on_fuel_and_later_stops_for_a_month_is_not_blocked():
    start = {"waste_t": 300, "electricity_generated_mwh": 80, "fuel_t.diesel": 30}
    usual = {"fuel_t.diesel": 1}
    stop = {"waste_t": 0, "electricity_generated_mwh": 20, "fuel_t.diesel": 3}
    assert found_in(INCINERATOR, start, *[usual] * 11, stop, *[usual] * 11).blocking == []


@pytest.mark.parametrize("folder", [CASES / "acm0022-v03", Path(__file__).parents[3] / "examples" / "soc-son"])
def test_honest_plants_are_not_blocked(folder):
    inputs = load_inputs(folder / "portfolio.yaml", [folder / "readings.csv"])
    assert inspect(candidates_of(inputs.portfolio), inputs.intake.readings).blocking == []


def test_a_compliance_rate_that_is_lowered_midway_blocks():
    found = found_in(WASTE_COMPOSTER.set(compliance_rate=0.3), {}, {}, changes=[change("2015-02", compliance_rate=0)])
    assert found.blocking == ["fixed_value_changed"]
