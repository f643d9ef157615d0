"""The edges of what a run covers."""

from datetime import date

import pytest

from tests.support.service import eligible_cpa, months_from, readings

PRIOR = "/programmes/p/prior-issuances"


def ledger(service):
    lines = service.manager.items("/programmes/p/ledger")
    return [(line["kind"], line["first_month"], line["last_month"], round(line["er_t"], 6)) for line in lines]


def test_a_cpa_with_nothing_to_claim_is_still_reported(service):
    service.set_up("zero")
    service.manager.post("/programmes/p/cpas", eligible_cpa("later", 5, crediting_start="2016-01-01"))
    service.manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})
    service.manager.upload(readings(zero={"2015-01": 0}))

    run_id = service.issue("2015-01")["run_id"]

    outcomes = service.manager.items(f"/runs/{run_id}/cpas")
    assert [(cpa["cpa"], cpa["status"]) for cpa in outcomes] == [("zero", "computed"), ("later", "nothing_new")]
    assert ledger(service) == [("issued", "2015-01", "2015-01", 0)]


def test_the_part_of_an_issued_month_that_a_renewal_adds_is_a_rise(service):
    service.set_up("a", crediting_start="2015-04-16")
    service.manager.upload(readings(a=months_from("2015-04", [100] * 86)))
    service.issue("2022-05")
    assert ledger(service)[-1] == ("issued", "2022-01", "2022-04", 350)

    service.manager.post("/programmes/p/cpas/a/renewals", {"crediting_years": 7, "version": 2})
    service.issue("2022-05")

    assert ledger(service)[-3:] == [
        ("correction", "2022-01", "2022-04", 50),
        ("forgone", "2022-01", "2022-04", 50),
        ("issued", "2022-05", "2022-05", 100),
    ]


def test_a_prior_issuance_overtakes_a_verified_run(service):
    service.set_up("a")
    service.manager.upload(readings(a={"2015-01": 100}))
    run_id = service.verified("2015-01")

    prior = {"cpa": "a", "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 100}]}
    service.manager.post(PRIOR, {"cpas": [prior], "reason": "Registry extract"})

    service.manager.post(f"/runs/{run_id}/issuance", {"skip_stale": True}, expect=409)
    assert service.issued() == {("a", 2015): 100}


def test_a_vintage_that_a_prior_issuance_leaves_out_is_not_credited_unasked(service):
    service.set_up("a", crediting_start="2015-12-01")
    service.manager.upload(readings(a=months_from("2015-12", [100, 100])))
    prior = {"cpa": "a", "through": "2016-01", "vintages": [{"vintage": 2016, "credits": 100}]}
    service.manager.post(PRIOR, {"cpas": [prior], "reason": "Registry extract"})

    assert service.issue("2016-01")["credits"] == 0
    assert ledger(service)[-1] == ("forgone", "2015-12", "2015-12", 100)


@pytest.mark.parametrize(
    ("through", "vintage", "words"),
    [
        ("2014-12", {"vintage": 2015, "credits": 1}, "a past month of its crediting period"),
        ("2015-06", {"vintage": 2016, "credits": 1}, "vintages must lie in 2015 to 2015"),
        ("2015-06", {"vintage": 2015, "credits": 1, "net_credits": 2}, "net_credits cannot be above credits"),
    ],
)
def test_a_prior_issuance_that_cannot_be_is_refused(service, through, vintage, words):
    service.set_up("a")
    body = {"cpas": [{"cpa": "a", "through": through, "vintages": [vintage]}], "reason": "Registry extract"}

    assert words in service.manager.post(PRIOR, body, expect=422)["detail"]
    assert ledger(service) == []


def test_a_prior_issuance_cannot_lock_a_month_that_has_not_ended(service, monkeypatch):
    service.set_up("a")
    monkeypatch.setattr("poa.issuance.prior.today", lambda: date(2015, 6, 30))

    for through, status in (("2015-06", 422), ("2015-05", 201)):
        prior = {"cpa": "a", "through": through, "vintages": [{"vintage": 2015, "credits": 1}]}
        service.manager.post(PRIOR, {"cpas": [prior], "reason": "Registry extract"}, expect=status)
    assert ledger(service) == [("prior", "2015-01", "2015-05", 1)]
