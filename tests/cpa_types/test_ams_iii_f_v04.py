from math import exp

import pytest
from pytest import approx

from tests.support.calculation import COMPOSTER, GWP, members

C = GWP * 0.85 * 0.9 * 16 / 12 * 0.5 * 0.5
FRESH = C * 500 * 0.15 * (1 - exp(-0.4))
"""What a month's food waste gives off in its own year."""
NO_WASTE = {"waste_t": 0}


def test_yearly_decay():
    years = COMPOSTER.run({}, *[NO_WASTE] * 29).years
    assert [year["BE"] for year in years] == approx([FRESH, FRESH * exp(-0.4), FRESH * exp(-0.8) / 2])


def test_monthly_decay():
    first = C * 500 * 0.15 * (1 - exp(-0.4 / 12))
    outcome = COMPOSTER.set(decay_model="monthly").run({}, *[NO_WASTE] * 14)
    assert outcome.of("BE") == approx([first * exp(-0.4 / 12 * age) for age in range(15)])


@pytest.mark.parametrize(
    ("waste", "climate", "site", "doc", "k", "phi", "mcf"),
    [
        ("textiles", "temperate_wet", "semi_aerobic", 0.24, 0.06, 0.85, 0.5),
        ("domestic_sludge", "tropical_dry", "shallow", 0.05, 0.085, 0.80, 0.4),
        ("wood", "tropical_dry", "deep", 0.43, 0.025, 0.80, 0.8),
        ("inert", "tropical_wet", "deep", 0, 0, 0.85, 0.8),
    ],
)
def test_the_defaults_of_tool04(waste, climate, site, doc, k, phi, mcf):
    plant = COMPOSTER.set(climate=climate, disposal_site=site).report(**{"waste_pct.food": 0, f"waste_pct.{waste}": 50})
    assert plant.month()["BE"] == approx(GWP * phi * 0.9 / 3 * mcf * 500 * doc * (1 - exp(-k)))


def test_every_default_can_be_overridden():
    plant = COMPOSTER.set(climate=None, disposal_site=None, disposal_mcf=0.7, phi=0.9, oxidation=0, doc_f=0.6)
    plant = plant.set(captured_share=0.2, **{"doc.food": 0.2, "k.food": 0.3})
    assert plant.month()["BE"] == approx(GWP * 0.9 * 0.8 * 16 / 12 * 0.5 * 0.6 * 0.7 * 500 * 0.2 * (1 - exp(-0.3)))


def test_a_gap_claims_nothing_and_adds_nothing_to_the_stock():
    gap = {"compost_t": None, "regulated_methane_t": 1}
    outcome = COMPOSTER.run({}, gap, *[NO_WASTE] * 10, gap, NO_WASTE)
    assert outcome.of("BE") == approx([FRESH, *[0] * 12, FRESH * exp(-0.4) / 12])


@pytest.mark.parametrize(("system", "mcf"), [("shallow_lagoon", 0.3), ("reactor", 1), ("septic", 0.5)])
def test_co_composting_takes_the_higher_mcf(system, mcf):
    plant = COMPOSTER.set(co_composting=True, baseline_system=system)
    month = plant.report(flow_m3=1000, cod_mg_l=50_000, runoff_m3=100, runoff_cod_mg_l=20_000).month()
    assert month["BE_ww"] == approx(GWP * 0.21 * mcf * (50 - 2))


def test_regulated_methane_is_taken_off():
    assert COMPOSTER.report(regulated_methane_t=2).month()["BE"] == approx(FRESH - 2 * GWP)


@pytest.mark.parametrize(("usual", "added"), [(250, 0.75), (1000, 0), (3000, 0)])
def test_higher_use_credits_only_the_added_waste_and_keeps_leakage(usual, added):
    plant = COMPOSTER.set(facility="higher_use", usual_waste_t=usual, equipment_leakage_t=24, grid_ef_t_mwh=0.5)
    assert plant.report(electricity_used_mwh=10).month()["ER"] == approx((FRESH - 5) * added - 2)


def test_higher_use_with_no_waste_earns_nothing_from_the_stock():
    outcome = COMPOSTER.set(facility="higher_use", usual_waste_t=0).run(*[{}] * 12, NO_WASTE)
    assert (outcome.months[12]["BE"], outcome.months[12]["ER"]) == (approx(FRESH * exp(-0.4)), 0)


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (COMPOSTER.report(**members("waste_pct", paper=50.1)), "waste_pct.* add up to more than 100"),
        (COMPOSTER.report(**members("waste_pct", husks=5)), "needs the parameter doc.husks"),
        (COMPOSTER.set(facility="higher_use"), "needs the parameter usual_waste_t"),
        (COMPOSTER.set(transport_km=5), "needs the parameter truck_capacity_t"),
    ],
)
def test_refusals(plant, cause):
    assert cause in plant.run().error
