from datetime import date

import pytest

from poa.eligibility.criteria.recurring import missing_statements
from poa.eligibility.equipment import unreconciled_equipment
from poa.months import parse_month


def missing(cpa, through, first=None):
    problems = missing_statements([cpa], {"a": parse_month(first)} if first else {}, parse_month(through))
    return {p.field.removeprefix("statements."): p.message.split(" for ")[1].split(" (")[0] for p in problems}


def dated(first, last=None, **more):
    return {"evidence": "certificate", "valid_from": first, "valid_to": last} | more


@pytest.mark.parametrize(
    ("statements", "uncovered"),
    [
        ([], "2015-01-01 to 2017-06-30"),
        ([dated("2014-01-01", "2030-01-01")], None),
        ([dated("2016-03-01"), dated("2015-01-01")], "2016-01-01 to 2016-02-29, 2017-03-01 to 2017-06-30"),
        (
            [dated("2015-01-01", "2020-01-01"), dated("2016-05-01", "2016-05-09", holds=False)],
            "2016-05-01 to 2016-05-09",
        ),
        ([dated("2015-01-01", "2020-01-01", evidence="")], "2015-01-01 to 2017-06-30"),
        (["certificate"], "2015-01-01 to 2017-06-30; evidence with no valid_from covers no dates"),
    ],
)
def test_yearly_evidence_covers_its_dates(statements, uncovered, candidate):
    cpa = candidate(statements={"meter_calibration": statements})
    assert missing(cpa, "2017-06").get("meter_calibration") == uncovered


def test_only_the_credited_days_of_the_run_are_asked_for(candidate):
    assert missing(candidate(), "2030-01", first="2021-03") == {"meter_calibration": "2021-03-01 to 2021-12-31"}
    assert missing(candidate(), "2014-12") == {}


def test_composting_recurs_by_paragraphs_12_to_14(candidate):
    expected = {"quality_control", "soil_application", "disposal_practice", "meter_calibration"}
    assert missing(candidate("compost"), "2015-12").keys() == expected


def test_each_renewal_needs_its_own_evidence(candidate, statuses):
    cpa = candidate(renewals=[{"crediting_years": 7}] * 2, statements={"baseline_validity": dated("2021-10-01")})
    assert missing(cpa, "2029-03")["baseline_validity"] == "2029-01-01 to 2029-03-31"
    found = [statuses(cpa, today=date(year, 1, 1)).get("baseline_validity") for year in (2021, 2022, 2029)]
    assert found == [None, "pass", "open"]


@pytest.mark.parametrize(
    ("equipment", "leakage_t", "status"),
    [
        ([], 0, None),
        ([{"distributed": 3}, {"scrapped": 3, "evidence": "audit"}], 0, "pass"),
        ({"distributed": 3, "scrapped": 3}, 0, "open"),
        ({"distributed": 3, "scrapped": 2, "evidence": "audit"}, 0, "fail"),
        ({"distributed": 3}, 40, "pass"),
    ],
)
def test_scrapped_equipment_is_reconciled(equipment, leakage_t, status, candidate, statuses):
    cpa = candidate("manure", equipment=equipment, parameters={"equipment_leakage_t": leakage_t})
    assert statuses(cpa).get("scrapped_equipment") == status


def test_a_run_reconciles_the_counts_made_by_its_end(candidate):
    counts = [
        {"distributed": 3, "counted_on": "2015-02-01"},
        {"scrapped": 3, "counted_on": "2015-04-30", "evidence": "audit"},
    ]
    cpa = candidate("manure", equipment=counts)
    assert [len(unreconciled_equipment([cpa], parse_month(f"2015-0{month}"))) for month in (1, 3, 4)] == [0, 1, 0]
