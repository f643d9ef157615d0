"""An estimate of 1,200 t a year is 100 t for each month that is issued or due."""

import pytest

from poa.access.policy import COMMAND_LINE, Caller
from poa.errors import Forbidden, NotFound
from poa.reports.overview.attention import needs_attention
from poa.reports.overview.credits import Tally, credits_of
from tests.support.service import PLAIN_TYPE, eligible_cpa, months_from, readings


@pytest.fixture
def credits(service):
    service.set_up("a", "b", estimate_t=1200, crediting_start="2015-11-01")
    service.manager.post("/programmes/p/cpa-types", PLAIN_TYPE | {"code": "Other"})
    service.manager.post("/programmes/p/cpas", eligible_cpa("c", 5, type="other", crediting_start="2015-11-01"))
    service.manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})
    tonnes = {"a": [90, 80, 70], "b": [50, 40], "c": [1, 2, 4]}
    service.manager.upload(readings(**{cpa: months_from("2015-11", each) for cpa, each in tonnes.items()}))
    return lambda: credits_of(service.store, COMMAND_LINE, "p")


def test_previews_and_rejected_runs_are_not_due(service, credits):
    service.manager.run("2015-12")
    run = service.manager.run("2015-12", "issuance")["id"]
    service.verifier.post(f"/runs/{run}/verification", {"decision": "rejected", "note": "No"})
    assert (credits().total, credits().due_run, credits().by_both) == (Tally(0, 0, None, 0), None, {})


def test_the_estimate_covers_just_the_months_that_are_issued_or_due(service, credits):
    service.issue("2015-11")
    service.issue("2015-12")
    run = service.manager.run("2016-01", "issuance")["id"]  # which holds b back
    found = credits()
    assert found.by_both == {
        ("Other", 2015): Tally(3, 0, None, 0),
        ("Other", 2016): Tally(0, 4, None, 0),
        ("plain", 2015): Tally(260, 0, pytest.approx(400), 260),
        ("plain", 2016): Tally(0, 70, pytest.approx(100), 70),
    }
    assert found.total == Tally(263, 74, pytest.approx(500), 330)
    assert found.total.share_of_estimate == pytest.approx(0.66)
    assert (found.by_vintage[2016].due, found.by_type["Other"].issued) == (74, 3)
    assert (found.due_run, found.due_through) == (run, "2016-01")


def test_no_tonne_is_both_issued_and_due(service, credits):
    service.manager.run("2015-12", "issuance")
    service.issue("2015-11", cpas=["a"])
    assert credits().total == Tally(90, 93, pytest.approx(300), 180)
    service.issue("2015-12")
    assert (credits().total.issued, credits().total.due, credits().due_run) == (263, 0, None)


@pytest.mark.parametrize("ask", [credits_of, needs_attention])
def test_only_those_who_read_the_whole_programme_may_ask(service, ask):
    service.set_up("a")
    with pytest.raises(Forbidden):
        ask(service.store, Caller("o", "operator", 9, frozenset({1}), frozenset({1})), "p")
    with pytest.raises(NotFound):
        ask(service.store, Caller("m", "manager", 9), "p")


def test_credits_from_before_moving_in_count_as_issued(service, credits):
    prior = {"cpa": "a", "through": "2015-11", "vintages": [{"vintage": 2015, "credits": 90, "net_credits": 88}]}
    service.manager.post("/programmes/p/prior-issuances", {"cpas": [prior], "reason": "The registry's record"})
    assert (credits().total, credits().net_issued) == (Tally(90, 0, None, 0), 88)
    service.manager.run("2015-12", "issuance", cpas=["a"])
    assert credits().total == Tally(90, 80, pytest.approx(200), 170)
