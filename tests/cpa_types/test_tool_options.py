"""The less usual options of the tools and texts. Each expected value is worked out here from the text."""

import math

import pytest
from pytest import approx

from tests.support.calculation import CH4, COMPOSTER, DIGESTER, DIGESTER_V02, GWP, SEPARATOR, members

STORING = DIGESTER.set(digester_type="high_rate", digestate_storage="liquid_default", effluent_depth_m=3)
MEASURING = STORING.set(solid_digestate="measured", **{"bmp_t_t.digestate": 0.02, "k.digestate": 0.17})
BOILER = DIGESTER.set(
    biogas_uses=["heat"],
    heat_baseline="H2",
    boiler_ef_t_gj=0.07,
    heat_method="calculated",
    biogas_boiler_efficiency=0.8,
).report(biogas_flared_m3=None, biogas_used_m3=100_000, boiler_biogas_m3=50_000)
BY_BOD = SEPARATOR.set(oxygen_demand="bod").report(
    cod_mg_l=None, effluent_cod_mg_l=None, bod_mg_l=4000, effluent_bod_mg_l=1500
)


def test_liquid_and_solid_digestate_at_one_site():
    assert STORING.set(solid_digestate="default").month()["LE_storage"] == approx(CH4 * (0.15 + 0.35) * GWP)


def test_measured_solid_digestate_decays_year_after_year():
    years = MEASURING.run({"disposed_t.digestate": 300}, *[{"disposed_t.digestate": 0}] * 23).years
    doc, doc_f = 0.1, 0.7 * 12 / 16 * 0.02 / (0.5 * 0.1)  # TOOL04 eq. 11, for any DOC
    solid = GWP * 0.9 * 16 / 12 * 0.5 * doc_f * 300 * doc * (1 - math.exp(-0.17))
    liquid = 12 * CH4 * 0.15 * GWP
    assert [year["LE"] for year in years] == approx([liquid + solid, liquid + solid * math.exp(-0.17)])


def test_measured_digestate_needs_its_weight_and_its_potential():
    assert MEASURING.run().notes("gap") == ["lacks disposed_t.digestate"]
    assert "needs bmp_t_t.digestate" in MEASURING.set(**{"bmp_t_t.digestate": None}).run().error
    assert "not both" in MEASURING.set(digestate_storage="solid_default").run().error


def test_heat_is_calculated_from_the_gas_that_the_boiler_burns():
    assert BOILER.month()["BE_HG"] == approx(CH4 / 2 * 50.4 * 0.8 * 0.07)
    assert "more than biogas_used_m3" in BOILER.run({"boiler_biogas_m3": 100_001}).error


@pytest.mark.parametrize(
    ("parameters", "factor"),
    [
        ({"electricity_source": "captive", "grid_ef_t_mwh": None}, 1.3),
        ({"electricity_source": "captive", "captive_power_ef_t_mwh": 0.8}, 0.8),
        ({"electricity_source": "both", "captive_power_ef_t_mwh": 0.8}, 0.8 * 1.2),
        ({"electricity_source": "both", "captive_power_ef_t_mwh": 0.4}, 0.5 * 1.2),
    ],
)
def test_electricity_from_a_captive_plant(parameters, factor):
    assert DIGESTER.set(**parameters).month()["PE_EC"] == approx(10 * factor)


def test_v02_nets_its_generation_before_the_captive_plant():
    plant = DIGESTER_V02.set(biogas_uses=["electricity"], electricity_baseline="E2", electricity_source="captive")
    assert plant.report(biogas_used_m3=0, electricity_generated_mwh=4).month()["PE_EC"] == approx(6 * 1.3)


def test_bod_in_place_of_cod():
    assert BY_BOD.month()["BE"] == approx(0.89 * 25 * 0.6 * 0.8 * GWP)
    assert BY_BOD.set(baseline_removal=0.5).month()["BE"] == approx(0.89 * 20 * 0.6 * 0.8 * GWP)
    assert BY_BOD.run({"bod_mg_l": None, "cod_mg_l": 9000}).notes("gap") == ["lacks bod_mg_l"]


def decayed(doc_f, tonnes, doc, k):
    return 0.85 * GWP * 0.9 * 16 / 12 * 0.5 * doc_f * tonnes * doc * (1 - math.exp(-k))


def test_a_residue_decays_by_its_own_methane_potential():
    plant = COMPOSTER.set(**members("bmp_t_t", garden=0.06)).report(**members("waste_pct", garden=40))
    doc_f = 0.7 * 12 / 16 * 0.06 / (0.5 * 0.2)
    assert plant.month()["BE_SWDS"] == approx(decayed(doc_f, 400, 0.2, 0.17) + decayed(0.5, 500, 0.15, 0.4))


def test_municipal_waste_may_have_a_measured_potential_too():
    month = COMPOSTER.set(municipal_bmp_t_t=0.03, municipal_doc=0.075).month()
    assert month["BE_SWDS"] == approx(decayed(0.7 * 12 / 16 * 0.03 / (0.5 * 0.075), 500, 0.15, 0.4))


@pytest.mark.parametrize("parameters", [{"bmp_t_t.food": 0.3}, {"municipal_bmp_t_t": 0.3, "municipal_doc": 0.1}])
def test_a_potential_above_the_waste_s_carbon_is_refused(parameters):
    assert "more carbon than its waste holds" in COMPOSTER.set(**parameters).run().error
