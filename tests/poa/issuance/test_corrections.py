"""Forgone tonnes, a prior issuance with no history, and what a run says before it is issued."""

from tests.poa.issuance.test_issuing import ledger
from tests.support.service import months_from, readings

P = "/programmes/p"


def enter_prior(service, through, **credits):
    vintages = [{"vintage": int(name[1:]), "credits": each} for name, each in credits.items()]
    service.manager.post(
        f"{P}/prior-issuances", {"cpas": [{"cpa": "a", "through": through, "vintages": vintages}], "reason": "Extract"}
    )


def test_a_typo_that_was_forgone_and_then_withdrawn_costs_nothing(service):
    manager = service.set_up("a").manager
    manager.upload(readings(a=months_from("2015-01", [100, 100, 100, 100])))
    service.issue("2015-01")
    typo = manager.upload(readings(a={"2015-01": 1000}))
    service.issue("2015-02")
    manager.post(f"{P}/uploads/{typo['id']}/withdrawal", {"reason": "A typo"})
    run_id = service.verified("2015-03")
    assert manager.get(f"/runs/{run_id}")["summary"]["flags"]["fall"] == 0
    manager.post(f"/runs/{run_id}/issuance")
    assert ledger(service, "kind", "er_t", "credits")[-3:] == [
        ("correction", -900, 0),
        ("forgone", -900, 0),
        ("issued", 100, 100),
    ]

    manager.upload(readings(a={"2015-01": 70}))
    assert service.issue("2015-04")["credits"] == 70


def test_a_fall_uses_up_only_its_own_vintages_forgone_tonnes_and_the_rest_is_deducted(service):
    manager = service.set_up("a", crediting_start="2015-12-01").manager
    manager.upload(readings(a=months_from("2015-12", [100, 100, 100, 100])))
    service.issue("2016-01")
    manager.upload(readings(a={"2015-12": 150, "2016-01": 120}))
    service.issue("2016-02")
    manager.upload(readings(a={"2016-01": 90}))
    assert service.issue("2016-03")["credits"] == 90


def test_a_programme_moves_in_without_its_history(service, poa):
    manager = service.set_up("a").manager
    enter_prior(service, "2016-06", v2015=1200, v2016=600)
    manager.upload(readings(a=months_from("2016-07", [100, 100])))

    run = manager.run("2016-07", "issuance")

    assert [(line["line"], line["credits"]) for line in manager.items(f"/runs/{run['id']}/due")] == [("period", 100)]
    assert [note["kind"] for note in manager.items(f"/runs/{run['id']}/notes?kind=prior_stands")] == ["prior_stands"]
    assert (manager.items(f"/runs/{run['id']}/notes?kind=gap"), poa("replay", run["archive"]).exit_code) == ([], 0)
    assert service.issue("2016-07")["credits"] == 100

    manager.upload(readings(a={"2016-07": 60}))
    assert service.issue("2016-08")["credits"] == 60


def test_a_prior_vintage_is_corrected_once_all_its_months_have_readings_and_stays_so(service):
    manager = service.set_up("a", crediting_start="2015-11-01").manager
    enter_prior(service, "2015-12", v2015=200)
    manager.upload(readings(a=months_from("2015-12", [70, 100, 100, 100])))
    assert service.issue("2016-01")["credits"] == 100

    history = manager.upload(readings(a={"2015-11": 100}))
    assert service.issue("2016-02")["credits"] == 70

    manager.post(f"{P}/uploads/{history['id']}/withdrawal", {"reason": "Unwanted"})
    run = manager.run("2016-03", "issuance")
    assert [line["line"] for line in manager.items(f"/runs/{run['id']}/due")] == ["period"]


def test_a_run_with_nothing_to_settle_says_so(service):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    assert not any(
        "nothing to settle" in each for each in service.manager.run("2015-01", "issuance")["summary"]["warnings"]
    )
    service.issue("2015-01")
    assert "this run has nothing to settle" in service.manager.run("2015-01", "issuance")["summary"]["warnings"][0]


def test_the_total_that_is_shown_is_the_one_that_is_issued(service):
    manager = service.set_up("a", "b", "c").manager
    manager.upload(readings(**{code: months_from("2015-01", [100, 100]) for code in "abc"}))
    service.issue("2015-01")
    manager.upload(readings(a={"2015-01": 150}, b={"2015-01": 130}))
    at = f"/runs/{service.verified('2015-02')}"
    manager.post(f"{at}/approvals", {"cpas": ["a"], "reason": "The laboratory's correction"})
    manager.upload(readings(c={"2015-02": 90}))

    shown = manager.get(f"{at}/issuable")

    assert (shown["credits"], shown["from_rises"], shown["cpas"], list(shown["left_out"])) == (250, 50, 2, ["c"])
    issued = manager.post(f"{at}/issuance", {"skip_stale": True})
    assert (issued["credits"], issued["net_credits"]) == (shown["credits"], shown["net_credits"])


def test_a_cpa_that_is_held_back_has_no_rise_to_approve_or_forgo_until_it_is_settled(service):
    manager = service.set_up("a").manager
    manager.upload(readings(a={"2015-01": 100}))
    service.issue("2015-01")
    manager.upload(readings(a={"2015-01": 130}))
    held, settled = (manager.run(through, "issuance")["summary"] for through in ("2015-02", "2015-01"))
    assert (held["cpas"]["held_back"], held["flags"]["rise"], settled["flags"]["rise"]) == (1, 0, 1)
