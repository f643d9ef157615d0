import pytest

from poa.findings.provenance import Sent
from tests.support.calculation import COMPOSTER, SEPARATOR, finer
from tests.support.findings import MILL, POWER, candidate, found_in, inspect

OUTLIER = "outlier_that_earns"
PER_COD = 0.89 * 0.25 * 0.8 * 25
STRONG = SEPARATOR.report(solids_t=5000, solids_exempt_t=5000)


def test_a_cod_ten_times_too_high_blocks_with_the_tonnes_that_it_adds():
    finding = found_in(STRONG, {}, {}, {"cod_mg_l": 100_000}, {}).one(OUTLIER)
    assert (finding["id"], finding["months"]) == ("a~outlier_that_earns~cod_mg_l.high", "2015-03")
    assert finding["tonnes"] == pytest.approx((0.9 * 1300 - 4 * 60 - 30) * PER_COD)
    assert "cod_mg_l is 100,000 in 2015-03. That is 10 times the usual" in finding["message"]


@pytest.mark.parametrize(
    ("odd", "blocks"),
    [
        ({"cod_mg_l": 50_000}, False),
        ({"cod_mg_l": 50_001}, True),
        ({"cod_mg_l": 1000}, False),  # it costs credits
        ({"effluent_cod_mg_l": 400}, True),
        ({"effluent_cod_mg_l": 0}, False),
        ({"effluent_m3": 1000}, True),
        ({"fuel_t.diesel": 0.1}, False),
    ],
)
def test_only_what_is_far_out_and_earns_blocks(odd, blocks):
    plant = STRONG.report(**{"fuel_t.diesel": 5})
    assert found_in(plant, {}, {}, odd, {}).blocking == [OUTLIER] * blocks


def test_it_takes_four_values():
    assert found_in(STRONG, {}, {}, {"cod_mg_l": 100_000}).blocking == []


def test_a_typo_in_the_intake_is_one_finding():
    plant = COMPOSTER.set(grid_ef_t_mwh=1).report(electricity_used_mwh=10)
    assert found_in(plant, {}, {}, {"waste_t": 10_000}, {}).one(OUTLIER)["readings"] == ["waste_t"]


def test_gas_that_goes_to_the_flare_for_a_month_is_no_outlier():
    mostly_used = POWER.report(biogas_flared_m3=1000, biogas_used_m3=39_000)
    engine_down = {"biogas_flared_m3": 39_000, "biogas_used_m3": 1000, "electricity_generated_mwh": 2}
    assert found_in(mostly_used, {}, {}, {}, engine_down, {}).blocking == []


def test_a_season_blocks_until_another_year_has_had_it():
    year = [{}] * 5 + [{"waste_t": 8000, "compost_t": 2400}] * 3 + [{}] * 4
    assert found_in(COMPOSTER, *year).one(OUTLIER)["months"] == "2015-06 to 2015-08"
    assert found_in(COMPOSTER, *year, {}, *year).blocking == []


def test_a_later_year_does_not_excuse_one_odd_month_or_a_lasting_fault():
    odd = {"waste_t": 10_000}
    year = [{}] * 5 + [odd] + [{}] * 6
    assert found_in(COMPOSTER, *year, *year).one(OUTLIER)["months"] == "2015-06"
    assert found_in(COMPOSTER, *[{}] * 36, *[odd] * 24).one(OUTLIER)["months"] == "2018-01 to 2019-12"


def test_a_part_month_and_a_half_silent_one_are_judged_by_their_rate():
    plant = MILL.report(electricity_used_mwh=None)
    days = finer(*[{"electricity_used_mwh": 1}] * 95, start="2015-01-30")
    assert inspect([candidate(plant, start="2015-01-30")], plant.rows(*[{}] * 5), days).blocking == []


def _register(rows, rise=1.05):
    return [{"waste_t": 100_000 * rise**row} for row in range(rows)]


@pytest.mark.parametrize(
    ("months", "blocks"),
    [(_register(6), True), (_register(5), False), (_register(6, 1.11), False), ([*_register(6), {}], False)],
)
def test_an_amount_that_rises_a_little_in_six_rows_is_taken_for_a_register(months, blocks):
    assert ("meter_register" in found_in(COMPOSTER, *months).blocking) == blocks


def test_a_register_is_found_in_daily_rows_across_months():
    plant, days = COMPOSTER.report(waste_t=None), _register(40, 1.001)
    assert found_in(plant, {}, {}, more=[finer(*days)]).one("meter_register")["months"] == "2015-01 to 2015-02"
    for level_day in (20, 31):
        level = [*days[:level_day], days[level_day - 1], *days[level_day + 1 :]]
        assert found_in(plant, {}, {}, more=[finer(*level)]).blocking == []


def test_a_map_that_says_that_it_is_no_register_settles_it():
    def blocking(stated):
        return found_in(COMPOSTER, *_register(6), uploads={0: Sent(frozenset({(0, stated)}))}).blocking

    assert (blocking("compost_t"), blocking("waste_t")) == (["meter_register"], [])
