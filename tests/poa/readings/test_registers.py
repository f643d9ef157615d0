import pytest

from poa.errors import TooLarge
from poa.files import limits
from poa.readings.frame import DAY, MONTH, with_every_source
from tests.support.intake import kinds, monthly, values_of


@pytest.fixture
def counted(read):
    def counted(*rows, header="Read at,Flow (m3)", **options):
        return read("\n".join([header, *rows]), cumulative=["Flow (m3)"], **options)

    return counted


def test_a_rise_is_spread_evenly_over_the_time_between(counted):
    intake = counted("2024-02-28 18:00,100", "2024-03-01 06:00,136")
    assert values_of(intake, "flow_m3") == [
        ("2024-02-28 18:00", 6 * 3600, 6),
        ("2024-02-29", DAY, 24),
        ("2024-03-01", 6 * 3600, 6),
    ]
    assert set(with_every_source(intake.readings)["row"]) == {2, 3}


def test_a_date_is_read_at_its_end_and_so_is_a_month(counted):
    assert values_of(counted("2024-02-28,1", "2024-03-01,5"), "flow_m3") == [
        ("2024-02-29", DAY, 2),
        ("2024-03-01", DAY, 2),
    ]
    months = [("2024-01-01", MONTH, 31), ("2024-02-01", MONTH, 29)]
    assert values_of(counted("2023-12,0", "2024-01,", "2024-02,60"), "flow_m3") == months
    assert values_of(counted("2023-12-31,0", "2024-02-29,60"), "flow_m3") == months


@pytest.mark.parametrize(
    ("counts", "amounts"),
    [
        ([100, 200, 50, 150, 250], [100, None, 100, 100]),
        ([1000, 1010, 0, 0, 1040, 1050], [10, None, 0, None, 10]),
        ([1000, 1010, 9020, 1030, 1040], [10, None, None, 10]),
    ],
    ids=["new meter", "drop-out", "wrong digit"],
)
def test_a_fall_leaves_silent_time_and_earns_nothing(counted, counts, amounts):
    intake = counted(*(f"2024-03-{day:02},{count}" for day, count in enumerate(counts, 10)))
    assert {int(time[8:]): value for time, _, value in values_of(intake, "flow_m3")} == {
        day: amount for day, amount in enumerate(amounts, 11) if amount is not None
    }
    falls = [warning for warning in intake.warnings if warning.kind == "register_fall"]
    assert [warning.months for warning in falls] == [("2024-03",)] * amounts.count(None)


def test_each_cpa_has_its_own_register(counted):
    rows = ["A,2024-01,10", "B,2024-01,500", "A,2024-02,11", "B,2024-02,503"]
    intake = counted(*rows, header="cpa,month,Flow (m3)", cpas=["A", "B"])
    assert intake.readings.select("cpa", "flow_m3").rows() == [("A", 1), ("B", 3)]


def test_two_registers_of_one_reading_add_up_and_either_may_fall(read):
    text = "month,Peak,Off\n2024-01,1000,5000\n2024-02,2000,7000\n2024-03,0,17000\n"
    intake = read(
        text, columns=dict.fromkeys(("Peak", "Off"), "electricity_used (kWh)"), combine=True, cumulative=["Peak", "Off"]
    )
    assert (monthly(intake, "electricity_used_mwh"), kinds(intake)) == ({"2024-02": 3}, ["register_fall"])


def test_a_register_across_the_hour_that_repeats_loses_nothing(counted):
    stamps = ["01:30+02:00", "02:30+02:00", "02:00+01:00", "02:30+01:00", "03:30+01:00"]
    intake = counted(*(f"2023-10-29T{stamp},{10 * at}" for at, stamp in enumerate(stamps)))
    assert (monthly(intake, "flow_m3"), "register_fall" in kinds(intake)) == ({"2023-10": 40}, False)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["month,Flow (m3)\n2024-01,1\n2024-01,2\n"], "two different readings"),
        (["month,Flow (m3)\n2024-01,1\n2024-02,2\n", "month,inflow (L)\n2024-02,1\n"], "count it twice"),
        (["month,Flow (m3),cod_mg_l\n2024-01,1,5\n"], "is no amount"),
    ],
)
def test_what_a_register_cannot_be(refusal, texts, cause):
    assert cause in str(refusal(*texts, cumulative=["Flow (m3)", "cod_mg_l"]))


def test_the_days_that_rises_are_spread_over_count_as_rows(counted, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    with pytest.raises(TooLarge):
        counted("2020-03-05,1", "2024-03-06,2")
