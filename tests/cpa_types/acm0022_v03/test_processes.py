"""Each expected value is worked out here from the text's equations. In 2015 the GWPs are 25 and 298."""

import math

import pytest
from pytest import approx

from poa.errors import Refused
from tests.support.calculation import INCINERATOR, RDF_PLANT, WASTE_COMPOSTER, WASTE_DIGESTER, members

FOOD = 0.85 * 0.9 * 16 / 12 * 0.5 * 0.5 * 0.15 * (1 - math.exp(-0.4)) * 25
"""TOOL04 eq. 1: what a tonne of food gives off in its first year."""
FOSSIL = 44 / 12 * 1000 * (0.04 * 0.85 + 0.46 * 0.05)
GASES = 1000 * 1.21e-6 * (50 * 298 + 0.2 * 25)
COMPOSTING = 0.002 * 25 + 0.0002 * 298
CH4 = 100_000 * 0.6 * 0.67 / 1000
LAGOON = {"wastewater": True, "depth_m": 3, "cod_in_t": 100, "cod_out_t": 10, "baseline_basis": "historical"}
WASTEWATER = {"flow_m3": 10_000, "cod_mg_l": 10_000, "temperature_c": 35}
CO_COMPOSTER = WASTE_COMPOSTER.set(**LAGOON).report(**WASTEWATER, runoff_m3=0)
PER_COD = 25 * 0.7 * 0.89 * 0.21
STACK = {"stack_gas_m3": 5e6, "stack_carbon_kg_m3": 0.012, "stack_n2o_mg_m3": 10, "stack_ch4_mg_m3": 2}
DISCHARGING = INCINERATOR.set(discharge_mcf=0.8).report(discharge_m3=1000, discharge_cod_mg_l=30_000)
DISCHARGE_GAS = {"discharge_gas_m3": 10_000, "discharge_methane_pct": 60}


def has(month, **expected):
    assert {name: month[name] for name in expected} == approx(expected)


def test_composting():
    has(WASTE_COMPOSTER.month(), BE=500 * FOOD, PE=1000 * COMPOSTING, LE=0, ER=500 * FOOD - 1000 * COMPOSTING)


def test_co_composting_adds_the_lagoon_and_its_run_off():
    month = CO_COMPOSTER.set(runoff_mcf=0.8).report(runoff_m3=500, runoff_cod_mg_l=4000).month()
    has(month, BE_ww=90 * 0.95 * PER_COD, PE_runoff=2 * 0.25 * 0.8 * 1.12 * 25)
    assert month["Q_CH4"] is None


@pytest.mark.parametrize(
    ("celsius", "f_t"),
    [(4, 0.104), (20, math.exp(15175 * (293.15 - 303.15) / (1.986 * 303.15 * 293.15))), (29.4, 0.95)],
)
def test_the_lagoon_has_the_constants_of_eq_11(celsius, f_t):
    outcome = CO_COMPOSTER.set(baseline_basis="campaign").report(temperature_c=celsius).run({}, {})
    assert outcome.of("BE_ww") == approx([0.89 * 90 * f_t * stock * PER_COD for stock in (1, 2 - f_t)])


def test_digestion():
    plant = WASTE_DIGESTER.set(digester_type="two_stage", digestate_storage="liquid_default", solid_digestate="default")
    month = plant.set(effluent_depth_m=3).report(biogas_flared_m3=90_000, digestate_composted_t=10).month()
    has(month, BE=500 * FOOD, PE_CH4=CH4 * 0.1 * 25, PE_flare=CH4 * 0.9 * 0.5 * 25, PE_vent=CH4 * 0.1 * 25)
    has(month, PE=CH4 * 0.65 * 25, LE=CH4 * (0.05 + 0.15) * 25 + 10 * COMPOSTING)


def test_a_digester_of_prepared_waste_draws_more_by_default():
    plant = WASTE_DIGESTER.set(electricity_method="default", digester_type="stirred_tank")
    has(plant.month(), PE_EC=CH4 * 1.54 * 1.3)
    has(plant.set(preprocessing=False).month(), PE_EC=CH4 * 1.02 * 1.3)


def test_co_digestion_earns_no_more_than_the_methane_made_from_wastewater():
    plant = WASTE_DIGESTER.set(**LAGOON).report(**WASTEWATER)
    has(plant.month(), BE_ww=90 * 0.95 * PER_COD, Q_CH4=CH4 * 25)
    outcome = plant.run({"solids_biogas_m3": 90_000}, {})
    assert outcome.of("BE_ww") == approx([CH4 * 0.1 * 25, 0])
    assert outcome.notes("gap") == ["lacks solids_biogas_m3"]


def test_upgraded_biogas_displaces_natural_gas():
    plant = WASTE_DIGESTER.set(energy_uses=["gas_network"], natural_gas_ef_t_gj=0.056)
    month = plant.report(
        biogas_flared_m3=None, biogas_used_m3=1e5, network_gas_m3=60_000, network_gas_ncv_mj_m3=33
    ).month()
    has(month, BE_NG=1980 * 0.056, BE=500 * FOOD + 1980 * 0.056, PE=CH4 * 0.1 * 25)


def test_incineration():
    has(INCINERATOR.month(), BE_EL=300 * 0.5 * 1.03, PE_fossil=FOSSIL, PE_CH4_N2O=GASES, PE=FOSSIL + GASES)


def test_gasification_of_unsorted_waste():
    plant = INCINERATOR.set(
        processes=["gasification"], fossil_carbon="unsorted", incinerator="batch_fluidised", combustion_efficiency=0.9
    )
    month = plant.report(fossil_carbon_t_t=0.06).month()
    has(month, PE_fossil=44 / 12 * 0.9 * 60, PE_CH4_N2O=1000 * 1.21e-6 * (60 * 298 + 237 * 25))


def test_both_can_be_measured_in_the_stack():
    month = INCINERATOR.set(fossil_carbon="stack", combustion_gases="stack", incinerator=None).report(**STACK).month()
    has(month, PE_fossil=44 / 12 * 60, PE_CH4_N2O=0.05 * 298 + 0.01 * 25)


def test_what_the_shares_leave_is_plastics_where_it_is_burnt():
    month = INCINERATOR.report(**members("waste_pct", inert=None)).month()
    has(month, PE_fossil=44 / 12 * 500 * 0.85, BE_SWDS=500 * FOOD)


@pytest.mark.parametrize("waste", ["food", "plastics", "inert", "tyres", "metal"])
def test_a_blank_share_never_earns_whatever_the_types_hold(waste):
    own = {"carbon_share.tyres": 0.9, "fossil_share.tyres": 1, "doc.tyres": 0, "carbon_share.plastics": 0.3}
    plant = INCINERATOR.set(**own).report(**members("waste_pct", inert=30, tyres=10, metal=6))
    whole, blank = plant.run({}, {f"waste_pct.{waste}": None}).of("ER")
    assert blank <= whole + 1e-9


def test_a_type_with_no_default_names_what_it_needs():
    assert "carbon_share.domestic_sludge" in INCINERATOR.run(members("waste_pct", inert=40, domestic_sludge=6)).error
    assert "k.nappies" in INCINERATOR.set(**{"doc.nappies": 0.24}).run(members("waste_pct", inert=40, nappies=6)).error


@pytest.mark.parametrize(
    ("parameters", "baseline"),
    [
        ({"electricity_baseline": "E1"}, 300 * 0.4),
        ({"electricity_baseline": "E1", "baseline_captive_ef_t_mwh": 0.9}, 300 * 0.5),
        ({"electricity_baseline": "E1", "baseline_captive_ef_t_mwh": 0.9, "grid_ef_t_mwh": None}, 300 * 0.9),
        ({"energy_uses": ["heat"], "boiler_ef_t_gj": 0.07, "boiler_efficiency": 0.8}, 2000 * 0.07 / 0.8),
        ({"energy_uses": ["heat"], "heat_baseline": "cement"}, 0),
        ({"energy_uses": ["cogeneration"], "cogeneration_ef_t_gj": 0.07}, (1080 + 2000) / 0.9 * 0.07),
    ],
)
def test_the_energy_that_is_displaced(parameters, baseline):
    has(INCINERATOR.set(**parameters).report(heat_generated_gj=2000).month(), BE=500 * FOOD + baseline)


@pytest.mark.parametrize(
    ("parameters", "share"),
    [({"compliance_rate": 0.3}, 0.7), ({"landfill_gas": "flared"}, 0.8), ({"suppressed_demand": True}, 0.4)],
)
def test_what_lowers_the_baseline(parameters, share):
    has(WASTE_COMPOSTER.set(**parameters).month(), BE=500 * FOOD * share)


def test_a_set_share_of_landfill_gas_must_be_given():
    assert "captured_share" in WASTE_COMPOSTER.set(landfill_gas="set_share").run().error


@pytest.mark.parametrize(
    ("parameters", "methane"),
    [
        ({}, 6),
        ({"discharge_methane": "partly_burnt"}, 6 - 4.02 + 4.02 * 0.5),
        ({"discharge_methane": "partly_burnt", "discharge_mcf": 0.1}, 4.02 * 0.5),
        ({"discharge_methane": "burnt", "discharge_burner": "incinerator"}, 4.02 * 0.1),
        ({"discharge_methane": "burnt", "discharge_burner": "incinerator", "combustion_gases": "stack"}, 0),
    ],
)
def test_the_discharge(parameters, methane):
    has(DISCHARGING.set(**parameters).report(**DISCHARGE_GAS, **STACK).month(), PE_discharge=methane * 25)


def test_a_discharge_is_never_a_silent_zero():
    assert DISCHARGING.run({"discharge_m3": None}).notes("gap") == ["lacks discharge_m3"]
    assert "discharge_mcf" in DISCHARGING.set(discharge_mcf=None).run().error


def test_rdf_earns_only_for_the_part_whose_use_is_shown():
    uses = {
        "rdf_burnt_t": 100,
        "rdf_fossil_carbon_t_t": 0.15,
        "rdf_sold_t": 150,
        "rdf_ncv_gj_t": 16,
        "rdf_exempt_t": 50,
    }
    month = RDF_PLANT.set(rdf_ef_t_gj=0.04).report(**uses).month()
    has(month, BE=500 * FOOD * 0.75, PE=44 / 12 * 15, LE=150 * 16 * 0.04)


def test_rdf_that_is_sold_later_in_the_year_earns_then():
    assert RDF_PLANT.run({"rdf_exempt_t": 0}, {"rdf_exempt_t": 800}).of("BE") == approx([0, 1000 * FOOD])


def test_residues_decay_with_no_model_correction_and_go_on_doing_so():
    outcome = RDF_PLANT.run({"disposed_t.food": 100}, *[{"disposed_t.food": 0}] * 23)
    first = 100 * FOOD / 0.85
    assert [year["LE"] for year in outcome.years] == approx([first, first * math.exp(-0.4)])


def test_compost_that_is_dumped_decays_by_its_methane_potential():
    plant = WASTE_COMPOSTER.set(**{"bmp_t_t.compost": 0.01, "k.compost": 0.1}, residue_site="shallow")
    has(
        plant.report(**{"disposed_t.compost": 200}).month(), LE=200 * 0.7 * 0.01 * 0.9 * 0.4 * (1 - math.exp(-0.1)) * 25
    )


def test_several_processes_each_have_their_feed_and_the_waste_counts_once():
    plant = INCINERATOR.set(processes=["composting", "rdf", "incineration"]).report(
        **members("feed_t", composting=500, rdf=200, incineration=400),
        rdf_made_t=80,
        rdf_burnt_t=0,
        rdf_sold_t=0,
        rdf_exempt_t=40,
    )
    has(plant.month(), BE_SWDS=(800 + 100) * 0.5 * FOOD, PE=500 * COMPOSTING + 0.4 * (FOSSIL + GASES))
    assert plant.run({"feed_t.incineration": None}).notes("gap") == ["lacks feed_t.incineration"]


CLEAN = RDF_PLANT.set(fixed_one_percent=True)
DIRTY = {"electricity_used_mwh": 100}


def test_the_fixed_one_percent_follows_a_first_year_that_shows_it():
    first, second = CLEAN.run(*[{}] * 12, *[DIRTY] * 12).years
    assert (first["PE"], second["PE"], second["PE_EC"]) == approx((0, second["BE"] / 100, 720))


@pytest.mark.parametrize("first_month", [{"electricity_used_mwh": 100}, {"waste_t": None}])
def test_it_is_not_open_after_a_first_year_with_more_or_with_a_gap(first_month):
    outcome = CLEAN.run(first_month, *[{}] * 11, DIRTY, {})
    assert outcome.of("PE")[12:] == approx([60, outcome.of("BE")[13] / 100])
    assert "not open to this CPA" in outcome.notes("warning")[0]


def test_each_crediting_period_must_show_it_anew():
    years = CLEAN.run(*[{}] * 12, *[DIRTY] * 36, years=2, renewals=[{"crediting_years": 7}]).years
    assert [year["PE"] for year in years] == approx([0, years[1]["BE"] / 100, 720, 720])


@pytest.mark.parametrize(
    ("plant", "parameters", "place"),
    [
        (INCINERATOR, {"wastewater": True}, "para 3(c)"),
        (INCINERATOR, {"energy_uses": None}, "para 3(g)"),
        (INCINERATOR, {"processes": ["gasification"], "energy_uses": "none"}, "para 3(f)"),
        (INCINERATOR, {"energy_uses": ["electricity", "gas_network"]}, "Table 2"),
        (INCINERATOR, {"energy_uses": ["electricity", "cogeneration"]}, "para 46"),
        (INCINERATOR, {"automatic_additionality": "no_gate_fee"}, "para 25"),
        (WASTE_COMPOSTER, {"processes": []}, "para 3)"),
        (WASTE_COMPOSTER, {"energy_uses": ["heat"]}, "Table 2"),
        (WASTE_COMPOSTER, {"compliance_rate": 0.5}, "para 3(m)"),
        (WASTE_COMPOSTER, {"suppressed_demand": True, "waste_origin": "residual"}, "para 34(b)"),
        (WASTE_DIGESTER, {"energy_uses": ["heat"], "biogas_uses": ["flare"]}, "Table 2"),
        (WASTE_DIGESTER, {"processes": ["digestion", "composting"], "electricity_method": "default"}, "paras 56"),
        (RDF_PLANT, {"fossil_carbon": "composition"}, "para 76"),
        (RDF_PLANT, {"discharge_burner": "incinerator"}, "para 83"),
    ],
)
def test_what_the_text_excludes_is_refused_with_its_paragraph(plant, parameters, place):
    try:
        message = plant.set(**parameters).run().error
    except Refused as refused:
        message = str(refused)
    assert "ACM0022 v03" in message
    assert place in message
