from datetime import date

import pytest

from poa.access.policy import COMMAND_LINE
from poa.reports.overview.attention import needs_attention
from tests.support.service import PLAIN_TYPE, eligible_cpa, months_from, readings


@pytest.fixture
def found(service):
    """The CPAs are credited from 2015 to 2021."""
    service.set_up("a", "b")
    service.manager.post("/programmes/p/cpas", eligible_cpa("proposed", 5))

    def of_kind(kind, on="2015-01-01"):
        items = needs_attention(service.store, COMMAND_LINE, "p", date.fromisoformat(on)).items[kind]
        return {item.subject: item.detail for item in items}

    return of_kind


def test_a_month_is_late_fifteen_days_after_its_end(service, found):
    service.manager.upload(readings(a={"2015-01": 1}))
    assert found("late", "2015-02-15") == {}
    assert found("late", "2015-02-16") == {"b": "no readings from 2015-01 on"}
    assert list(found("late", "2015-03-16")) == ["b", "a"]


def test_nothing_is_late_past_crediting_unless_it_was_withdrawn(service, found):
    upload = service.manager.upload(readings(a={"2021-12": 1}, b={"2021-11": 1}))
    assert found("late", "2024-01-01") == {"b": "no readings from 2021-12 on"}
    service.manager.post(f"/programmes/p/uploads/{upload['id']}/withdrawal", {"reason": "Wrong"})
    assert list(found("late", "2024-01-01")) == ["a", "b"]


def test_gaps_are_those_of_the_newest_run_of_the_whole_programme(service, found):
    service.manager.upload(readings(a=months_from("2015-01", [1, 1]), b={"2015-02": 1}))
    service.manager.run("2015-02")
    service.manager.run("2015-02", cpas=["a"])
    assert list(found("gaps")) == ["b"] and found("gaps")["b"].startswith("2015-01 lacks")
    service.manager.upload(readings(b={"2015-01": 1}))
    service.manager.run("2015-02")
    assert found("gaps") == {}


def test_a_run_waits_until_it_is_issued(service, found):
    service.manager.upload(readings(a={"2015-01": 1}))
    run = service.verified("2015-01")
    assert found("waiting") == {run: "through 2015-01, is verified, and can be issued"}
    service.manager.post(f"/runs/{run}/issuance")
    assert found("waiting") == {}


def test_the_last_year_of_crediting_is_announced(found):
    assert found("ending", "2020-12-30") == found("ending", "2022-01-01") == {}
    assert found("ending", "2020-12-31") == dict.fromkeys("ab", "crediting ends on 2021-12-31")


def test_criteria_are_announced_ninety_days_before_they_lapse(service, found):
    criterion = {"id": "cost", "field": "cost", "min": 1, "topic": "cost", "reviewed_on": "2015-04-01"}
    service.manager.post("/programmes/p/cpa-types", PLAIN_TYPE | {"code": "costly", "criteria": [criterion]})
    assert found("lapsing", "2016-12-31") == {}
    assert found("lapsing", "2017-01-01") == {"costly": "its cost and revenue criteria lapse on 2017-04-01"}
    assert "lapsed on" in found("lapsing", "2017-04-01")["costly"]
