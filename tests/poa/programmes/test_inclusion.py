from datetime import timedelta

import pytest

from poa.months import today
from tests.support.service import PLAIN_TYPE, PROGRAMME, eligible_cpa, readings

CPAS, INCLUSIONS = "/programmes/p/cpas", "/programmes/p/inclusions"
IN_2015 = {"included_on": "2015-01-01"}


@pytest.fixture
def manager(service):
    return service.set_up("a", include=False).manager


def fields(refusal):
    return [error["field"] for error in refusal["errors"]]


def test_those_that_pass_are_included_and_the_others_told_why(manager):
    silent = eligible_cpa("silent", 2)
    del silent["statements"]["no_diverted_aid"]
    manager.post(CPAS, [eligible_cpa("shallow", 1, parameters={"depth_m": 0.9}, country="VN"), silent])
    outcome = manager.post(INCLUSIONS, IN_2015, expect=201)
    reasons = {each["cpa"]: [c["status"] for c in each["criteria"]] for each in outcome["turned_away"]}
    assert (outcome["included"], reasons) == (["a"], {"shallow": ["fail", "fail"], "silent": ["open"]})
    assert [cpa["code"] for cpa in manager.items(f"{CPAS}?status=proposed")] == ["shallow", "silent"]
    assert manager.get(f"{CPAS}/a")["included_on"] == "2015-01-01"

    stored = f"{INCLUSIONS}/{outcome['id']}"
    assert [(row["cpa"], row["value"]) for row in manager.csv(f"{stored}?status=fail")] == [
        *(("shallow", "0.9"), ("shallow", "VN"))
    ]
    assert [(r["cpa"], r["criterion"]) for r in manager.items(f"{stored}?status=open")] == [
        ("silent", "no_diverted_aid")
    ]

    manager.post(f"{CPAS}/silent/statements", {"criterion": "no_diverted_aid", "evidence": "Declaration"})
    assert manager.post(INCLUSIONS, IN_2015 | {"cpas": ["SILENT"]})["included"] == ["silent"]
    assert len(manager.items(INCLUSIONS)) == 2


def test_a_dry_run_or_a_refusal_stores_nothing(service, manager):
    before = service.contents()
    assert manager.post(INCLUSIONS, IN_2015 | {"dry_run": True}, expect=200)["included"] == ["a"]
    assert "dry_run" in manager.post(f"{INCLUSIONS}?dry_run=true", IN_2015, expect=422)["detail"]
    assert fields(manager.post(INCLUSIONS, {}, expect=422)) == ["crediting_after_inclusion"]
    assert fields(manager.post(INCLUSIONS, IN_2015 | {"cpas": ["a", "aa"]}, expect=422)) == ["cpas"]
    for day in ("2007-12-31", str(today() + timedelta(days=2))):
        assert fields(manager.post(INCLUSIONS, {"included_on": day}, expect=422)) == ["included_on"]
    assert service.contents() == before


def test_a_cpa_is_included_once(manager):
    manager.post(INCLUSIONS, IN_2015)
    manager.post(INCLUSIONS, IN_2015 | {"cpas": ["a"]}, expect=409)
    manager.post(INCLUSIONS, IN_2015, expect=409)


def test_the_assessment_is_kept_as_it_was_at_inclusion(manager):
    assert manager.get(f"{CPAS}/a/eligibility")["at_inclusion"] is None
    manager.post(INCLUSIONS, IN_2015)
    manager.patch("/programmes/p", {"version": 1, "host_countries": ["KH"]})
    found = manager.get(f"{CPAS}/a/eligibility")
    assert [row["criterion"] for row in found["criteria"] if row["status"] != "pass"] == ["host_country"]
    assert (found["status"], {row["status"] for row in found["at_inclusion"]}) == ("fail", {"pass"})
    assert all(row["source"] for row in found["at_inclusion"])


def test_lapsed_criteria_block_inclusion_until_reviewed_whatever_its_date(service):
    manager = service.set_up("a", include=False, facts={"investment_usd": 5}).manager
    cost = {"id": "cost", "field": "investment_usd", "max": 9, "topic": "cost"}
    path = "/programmes/p/cpa-types/plain"
    lapsed = manager.patch(path, {"version": 1, "criteria": [cost | {"reviewed_on": "2014-06-01"}]})
    assert lapsed["criteria_lapse_on"] == "2016-06-01"
    assert "lapsed on 2016-06-01" in manager.post(INCLUSIONS, IN_2015, expect=422)["detail"]
    manager.patch(path, {"version": 2, "criteria": [cost | {"reviewed_on": str(today())}]})
    assert manager.post(INCLUSIONS, IN_2015)["included"] == ["a"]


@pytest.mark.parametrize(
    ("twin", "criterion"),
    [
        (eligible_cpa("a", 0), "double_counting_site"),
        (eligible_cpa("b", 5, external_id="un-1"), "double_counting_id"),
    ],
)
def test_a_cpa_cannot_be_counted_in_two_programmes_even_once_excluded(service, twin, criterion):
    service.set_up("a", external_id="UN-1")
    other = service.client("manager", "other")
    other.post("/programmes", PROGRAMME | {"code": "q"})
    other.post("/programmes/q/cpa-types", PLAIN_TYPE)
    other.post("/programmes/q/cpas", twin)
    assert fields(other.post("/programmes/q/inclusions", IN_2015, expect=422)) == [criterion]
    service.manager.post(f"{CPAS}/a/exclusion", {"reason": "Wrongly included"})
    assert fields(other.post("/programmes/q/inclusions", IN_2015, expect=422)) == [criterion]


def test_of_two_cpas_on_one_site_only_one_gets_in(manager):
    manager.post(CPAS, eligible_cpa("twin", 0))
    assert fields(manager.post(INCLUSIONS, IN_2015, expect=422)) == ["double_counting_site"] * 2
    manager.post(INCLUSIONS, IN_2015 | {"cpas": ["a"]})
    assert fields(manager.post(INCLUSIONS, IN_2015, expect=422)) == ["double_counting_site"]


def test_a_run_for_issuance_covers_included_and_ended_cpas(service):
    manager = service.set_up("ended", "excluded").manager
    manager.post(CPAS, [eligible_cpa("proposed", 3), eligible_cpa("live", 4, crediting_start=str(today()))])
    manager.patch("/programmes/p", {"version": 1, "life_years": 60})
    manager.post(INCLUSIONS, {"cpas": ["live"]})
    manager.post(f"{CPAS}/excluded/exclusion", {"reason": "Wrongly included"})
    for status, code in {"ended": "ended", "included": "live", "excluded": "excluded"}.items():
        assert [(cpa["code"], cpa["status"]) for cpa in manager.items(f"{CPAS}?status={status}")] == [(code, status)]
    manager.upload(readings(**{code: {"2015-01": 10.5} for code in ("ended", "excluded", "proposed")}))
    service.issue("2015-01")
    assert service.issued() == {("ended", 2015): 10}


def test_a_twin_in_another_programme_is_named_only_to_those_granted_it(service):
    service.set_up("secret-site")
    other = service.client("manager", "other")
    other.post("/programmes", PROGRAMME | {"code": "q"})
    other.post("/programmes/q/cpa-types", PLAIN_TYPE)
    other.post("/programmes/q/cpas", eligible_cpa("twin", 0))

    theirs, admins = (who.post("/programmes/q/inclusions", IN_2015, expect=422) for who in (other, service.admin))

    assert "CPA secret-site of programme p" in admins["detail"]
    assert fields(theirs) == ["double_counting_site"]
    assert "secret-site" not in str(theirs) + str(other.get("/programmes/q/cpas/twin/eligibility"))


def test_a_statement_that_backs_an_option_only_warns_unless_it_is_denied(manager):
    unstated, denied = (
        eligible_cpa(code, n, parameters={"baseline_basis": "campaign"}) for n, code in ((1, "b"), (2, "c"))
    )
    unstated["statements"].pop("ten_day_campaign", None)
    denied["statements"]["ten_day_campaign"] = {"holds": False, "evidence": "It lasted a week"}
    manager.post(CPAS, [unstated, denied])
    assert manager.get(f"{CPAS}/b/eligibility?included_on=2015-01-01")["status"] == "pass"
    outcome = manager.post(INCLUSIONS, IN_2015, expect=201)
    assert (outcome["included"], [each["cpa"] for each in outcome["turned_away"]]) == (["a", "b"], ["c"])
    assert [(each["cpa"], each["field"]) for each in outcome["warnings"]] == [("b", "statements.ten_day_campaign")]
