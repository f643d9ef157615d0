import polars as pl
import pytest
from pytest import approx

from poa.calculation.credits import new_credits, whole_tonnes
from poa.months import parse_month
from tests.support.calculation import DIGESTER, LOAD, SEPARATOR, finer, run


def spans(outcome):
    return [(year["from"], year["to"]) for year in outcome.years]


def test_a_part_month_cuts_quantities_and_yearly_constants_but_not_concentrations():
    assert DIGESTER.month(start="2015-04-21")["COD_BL"] == approx(LOAD * 10 / 30)
    assert SEPARATOR.set(equipment_leakage_t=36).month(start="2016-02-20")["LE"] == approx(3 * 10 / 29)


def test_nothing_counts_outside_the_crediting_period():
    outcome = run([DIGESTER.site(start="2015-04-21", years=1)], DIGESTER.rows(*[{}] * 24))
    assert outcome.of("COD_BL") == approx([LOAD / 3, *[LOAD] * 11, LOAD * 2 / 3])
    assert spans(outcome) == [("2015-04", "2016-03"), ("2016-04", "2016-04")]


def test_daily_rows_count_up_to_the_last_credited_day_and_no_further():
    days = finer({"flow_m3": 1000}, {"flow_m3": 3000}, start="2016-04-20")
    outcome = run([DIGESTER.site(start="2015-04-21", years=1)], DIGESTER.rows({"flow_m3": None}, start="2016-04"), days)
    assert outcome.of("COD_BL")[-1] == approx(LOAD / 10)


def test_year_y_can_be_the_calendar_year():
    outcome = DIGESTER.set(year_start_month=1).run(*[{}] * 5, start="2015-10-01")
    assert spans(outcome) == [("2015-10", "2015-12"), ("2016-01", "2016-02")]


@pytest.mark.parametrize(("through", "gaps"), [("2015-01", [0]), ("2015-04", [0, 0, 1, 1]), ("2014-12", [])])
def test_the_last_month_can_be_asked_for(through, gaps):
    assert run([DIGESTER.site()], DIGESTER.rows({}, {}), through=parse_month(through)).of("gap_months") == gaps


def test_a_cpa_with_no_readings_has_a_note_and_no_rows():
    outcome = run([DIGESTER.site("a"), DIGESTER.site("b")], DIGESTER.rows({}))
    assert outcome.of("cpa") == ["a"]
    assert outcome.results.notes.select("cpa", "kind").rows() == [("b", "no_months")]


def test_a_vintage_is_a_calendar_year():
    outcome = SEPARATOR.run(*[{}] * 5, start="2015-10-01")
    assert [(row["vintage"], row["credits"]) for row in outcome.vintages] == [(2015, 3 * 267), (2016, 2 * 267)]


def test_tonnes_are_rounded_to_six_decimals_and_then_down():
    tonnes = pl.DataFrame({"t": [-564.1, 99.9999999, 99.99999, -1e-9]})
    assert tonnes.select(whole_tonnes(pl.col("t")))["t"].to_list() == [-565, 100, 99, 0]


@pytest.mark.parametrize(
    ("owed", "credits"),
    [([-30, 100], [0, 70]), ([100, -30], [70, 0]), ([50, 50, -70, 10], [30, 0, 0, 10]), ([10, -30], [0, 0])],
)
def test_deficits_are_made_good_within_their_own_cpa(owed, credits):
    table = pl.DataFrame({"cpa": ["a"] * len(owed) + ["b"], "owed": [*owed, 5]})
    assert table.select(new_credits(pl.col("owed"))).to_series().to_list() == [*credits, 5]
