from datetime import date, timedelta

import pytest
from pydantic import ValidationError

from poa.errors import Refused
from poa.months import today
from tests.support.calculation import DIGESTER

FLOW = {"code": "FT-101", "readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 12}
OTHER = FLOW | {"code": "FT-102"}


def faults(*meters):
    with pytest.raises((Refused, ValidationError)) as caught:
        DIGESTER.site(meters=meters)
    if isinstance(caught.value, Refused):
        return [(problem.field, problem.message) for problem in caught.value.problems]
    return [(".".join(map(str, fault["loc"])), fault["msg"]) for fault in caught.value.errors()]


@pytest.mark.parametrize(
    ("meters", "field", "words"),
    [
        ([FLOW | {"readings": ["flow_m"]}], "meters.0.readings", "did you mean flow_m3?"),
        ([FLOW | {"readings": ["waste_t"]}], "meters.0.readings", "ACM0014 v05 has no reading 'waste_t'"),
        ([FLOW | {"readings": ["burning_share"]}], "meters.0.readings", "has no reading"),
        ([FLOW | {"readings": ["fuel_t"]}], "meters.0.readings", "needs a member"),
        ([FLOW, OTHER], "meters.1.readings", "FT-101 measures flow_m3 at the same time"),
        ([FLOW | {"removed": "2016-01-02"}, OTHER | {"installed": "2016-01-01"}], "meters.1.readings", "same time"),
        ([FLOW, FLOW | {"readings": ["biogas_m3"]}], "meters.1.code", "another meter"),
        ([FLOW | {"max_error_pct": -1}], "meters.0.max_error_pct", "greater than or equal to 0"),
        ([FLOW | {"uncertainty": -1}], "meters.0.uncertainty", "greater than or equal to 0"),
        ([FLOW | {"max_error": 5}], "meters.0.max_error", "give its error in percent"),
        ([FLOW | {"max_error_pct": None}], "meters.0.max_error_pct", "is needed with calibration_months"),
        ([FLOW | {"installed": "2016-01-02", "removed": "2016-01-01"}], "meters.0.removed", "before the meter was"),
        ([FLOW | {"calibrations": [{"date": today() + timedelta(days=2)}]}], "meters.0.calibrations.0.date", "future"),
        ([FLOW | {"calibrations": [{"date": "2015-01-01"}] * 2}], "meters.0.calibrations.1.date", "on record already"),
    ],
)
def test_a_meter_that_cannot_be_is_refused_by_field(meters, field, words):
    [(found, message)] = faults(*meters)
    assert (found, words in message) == (field, True), message


def test_a_meter_may_replace_another_on_the_same_day():
    site = DIGESTER.site(meters=[FLOW | {"removed": "2016-01-01"}, OTHER | {"installed": "2016-01-01"}])
    assert [meter.code for meter in site.meters] == ["FT-101", "FT-102"]


def test_a_calibration_holds_until_the_day_before_its_anniversary():
    calibrations = [{"date": "2016-03-10", "error_pct": 3.1}, {"date": "2015-02-25"}]
    [meter] = DIGESTER.site(meters=[FLOW | {"calibrations": calibrations}]).meters
    found = meter.overdue(date(2015, 1, 1), date(2017, 12, 31))
    assert [(str(each.first_day), str(each.day_after), each.error_pct, each.made_up) for each in found] == [
        ("2015-01-01", "2015-02-25", 2, True),
        ("2016-02-25", "2016-03-10", 3.1, True),
        ("2017-03-10", "2018-01-01", 2, False),
    ]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"sampling": {"flow_m3": {"months": 3}}}, "sampling.flow_m3"),
        ({"required_readings": ["flam"]}, "required_readings.0"),
    ],
)
def test_a_plan_for_a_reading_that_it_cannot_apply_to_is_refused(fields, field):
    with pytest.raises(Refused) as caught:
        DIGESTER.plan(**fields).type()
    assert [problem.field for problem in caught.value.problems] == [field]
