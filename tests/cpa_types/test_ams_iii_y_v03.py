import pytest
from pytest import approx

from tests.support.calculation import GWP, MANURE, SEPARATOR, finer, members, run

P = 100 * 0.8 * 0.67 * GWP
"""What a month's volatile solids could give off, for each unit of B0."""
PER_COD = 0.89 * 0.25 * 0.8 * GWP
PER_SOLIDS = 1.06 * 0.5 * 0.5 * 16 / 12 * GWP
NO_SHARES = MANURE.set(**members("baseline_share", lagoon=None))


@pytest.mark.parametrize(
    ("celsius", "slurry", "storage"), [(-3, 0.17, 0.02), (14.49, 0.25, 0.02), (14.5, 0.27, 0.04), (33, 0.80, 0.05)]
)
def test_the_temperature_is_rounded_half_up_and_held_within_the_table(celsius, slurry, storage):
    month = NO_SHARES.set(annual_temperature_c=celsius, **members("baseline_share", slurry=1)).month()
    assert (month["BE"], month["PE"]) == approx((0.13 * P * 0.94 * slurry, 0.13 * P * 1.06 * storage))


def test_b0_is_weighted_by_the_volatile_solids_of_the_year_so_far():
    plant = MANURE.set(**{"animal_b0.goat": 0.18, "animal_vs_kg.goat": 100})
    dairy, swine, goats = 2 * 500 * 2.8 * 365, 3000 * 0.3 * 365, 200 * 100
    b0 = (0.13 * dairy + 0.29 * swine + 0.18 * goats) / (dairy + swine + goats)
    outcome = plant.run({}, members("animals", market_swine=3000, goat=200))
    assert outcome.years[0]["BE"] == approx(b0 * 2 * P * 0.94 * 0.78)


@pytest.mark.parametrize(
    ("manure_t_d", "mcf"),
    [(20, 0.26), (50, (30 * 0.26 + 20 * 0.42) / 50), (200, (30 * 0.26 + 40 * 0.42 + 60 * 0.78) / 200)],
)
def test_with_no_shares_the_lowest_mcf_fills_first(manure_t_d, mcf):
    capacities = members("baseline_capacity_t_d", lagoon=60, slurry=25, pit=15, slurry_crust=30)
    assert NO_SHARES.set(manure_t_d=manure_t_d, **capacities).month()["BE"] == approx(0.13 * P * 0.94 * mcf)


@pytest.mark.parametrize(
    ("readings", "ok"), [({"dry_matter_pct": 20}, 1), ({"dry_matter_pct": 19.9}, 0), ({"solids_rejected_t": 25}, 0.75)]
)
def test_wet_solids_earn_nothing_but_still_emit_and_the_loss_is_shown(readings, ok):
    month, whole = MANURE.report(**readings).month(), 0.13 * P * 0.94 * 0.78
    assert (month["BE"], month["lost_to_wet_solids"]) == approx((ok * whole, (1 - ok) * whole))
    assert month["PE"] == approx(0.13 * P * 1.06 * 0.04)


@pytest.mark.parametrize(
    ("samples", "dry_days"),
    [
        ({5: 15, 12: 30}, 15),
        ({5: 30, 12: 15}, 5),
        ({5: 30, 12: 15, 13: 30}, 13),
        ({1: 19.9, 2: 20}, 19),
        ({1: 15, 2: 90}, 19),
    ],
)
def test_a_sample_stands_for_the_rows_since_the_one_before(samples, dry_days):
    days = finer(*({"solids_t": 5, "dry_matter_pct": samples.get(day)} for day in range(1, 21)))
    outcome = run([MANURE.site()], MANURE.rows({"solids_t": None, "dry_matter_pct": None}), days)
    assert outcome.of("BE") == approx([dry_days / 20 * 0.13 * P * 0.94 * 0.78])


def test_one_wet_sample_rejects_solids_that_came_as_one_monthly_figure():
    samples = finer({"dry_matter_pct": 40}, {"dry_matter_pct": 15})
    assert run([MANURE.site()], MANURE.rows({"dry_matter_pct": None}), samples).of("BE") == [0]


@pytest.mark.parametrize(
    ("plant", "cod_t"),
    [
        (SEPARATOR, 60),
        (SEPARATOR.set(baseline_removal=0.5), 50),
        (SEPARATOR.set(technology="thermal"), 90),
        (SEPARATOR.set(baseline_basis="design"), 60 * 0.89),
        (SEPARATOR.set(baseline_system="septic"), 60 * 0.5 / 0.8),
        (SEPARATOR.set(baseline_mcf=0.4), 30),
        (SEPARATOR.report(effluent_cod_mg_l=12_000), 0),
        (SEPARATOR.report(solids_t=0), 0),
    ],
)
def test_the_wastewater_baseline(plant, cod_t):
    assert plant.month()["BE"] == approx(cod_t * PER_COD)


@pytest.mark.parametrize(
    ("fates", "anaerobic_t"),
    [
        ({"solids_exempt_t": None}, 50 * 0.4),
        ({"solids_exempt_t": 10, "solids_composted_t": 15, "solids_disposed_t": 5}, 25 * 0.4),
        ({"solids_disposed_t": 70}, 70 * 0.4),
        ({"solids_exempt_t": 0, "solids_treated_t.sludge_digester": 80}, 80 * 0.8 + 50 * 0.4),
    ],
)
def test_every_tonne_needs_a_fate(fates, anaerobic_t):
    month = SEPARATOR.set(wastewater_origin="domestic").report(**fates).month()
    assert month["PE_solids"] == approx(anaerobic_t * 0.5 * PER_SOLIDS)


@pytest.mark.parametrize(("burnt", "tonnes"), [(False, 0), (True, 0.6)])
def test_flocculants_count_wherever_they_are_reported(burnt, tonnes):
    month = MANURE.set(solids_combusted=burnt).report(flocculant_t=3, flocculant_manufactured_t=2).month()
    assert (month["PE_flocculant"], month["LE"]) == approx((tonnes, 2 * 7.9))


def test_transported_tonnes_are_not_a_part_of_the_dry_solids():
    plant = MANURE.set(truck_capacity_t=10, transport_km=20, truck_ef_kg_km=1.5).report(solids_transported_t=400)
    assert plant.run({}, {"truck_capacity_t": 20}).of("PE_transport") == approx([1.2, 0.6])


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (MANURE.set(**members("baseline_share", pit=0.1)), "add up to more than 1. (AMS-III.Y v03, para 17"),
        (NO_SHARES, "needs the parameter baseline_share.<system>"),
        (NO_SHARES.set(**members("baseline_share", pond=1)), "needs the parameter baseline_mcf.pond"),
        (MANURE.report(**members("animals", llama=5)), "needs the parameter animal_b0.llama"),
        (MANURE.set(region="africa").report(**members("animals", buffalo=5)), "has no default for it"),
        (MANURE.set(region=None), "needs the parameter region"),
        (MANURE.report(solids_rejected_t=101), "is more than solids_t"),
        (MANURE.report(solids_composted_aerobic_t=1), "is more than solids_composted_t"),
        (MANURE.report(flocculant_t=1, flocculant_manufactured_t=2), "is more than flocculant_t"),
    ],
)
def test_refusals(plant, cause):
    assert cause in plant.run().error
