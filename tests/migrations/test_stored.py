"""What any release has stored must open in this one. make_stored.py says what the samples hold."""

import json
from pathlib import Path

import pytest

from poa.access.passwords import check_password
from tests.migrations.make_stored import OUTLIER, PASSWORD, P
from tests.migrations.samples import opened
from tests.support.hourly import log
from tests.support.service import readings


@pytest.fixture(params=["0.1.0", "0.2.0"])
def site(request, tmp_path):
    with opened(request.param, tmp_path / "home") as service:
        yield service


def ledger(site):
    columns = ("cpa", "vintage", "kind", "credits", "net_credits", "serial_from")
    return [tuple(line[name] for name in columns) for line in site.admin.items(f"{P}/ledger")]


def test_all_of_it_can_be_read(site, poa):
    admin = site.admin
    (run,) = admin.items(f"{P}/runs")
    at = f"/runs/{run['id']}"

    assert ledger(site) == [
        ("b", 2015, "prior", 10, 10, None),
        ("a", 2015, "issued", 300, 294, 1),
        ("a", 2016, "issued", 290, 284, 301),
        ("b", 2015, "issued", 15, 14, 591),
        ("b", 2016, "issued", 0, 0, None),
    ]
    counts = {
        **{"/programmes": 1, "/tokens": 7, f"{P}/cpa-types": 1, f"{P}/cpas": 2, f"{P}/inclusions": 1},
        **{f"{P}/evidence": 1, f"{P}/schedules": 1, f"{P}/uploads": 2, f"{P}/issuances": 2},
        **{f"{P}/audit?action=run.issued": 1, f"{P}/cpas/a/readings?reading=flow_m3": 4},
        **{f"{at}/results?by=month": 6, f"{at}/results?by=year": 2, f"{at}/results?by=vintage": 4},
        **{f"{at}/due": 4, f"{at}/cpas": 2, f"{at}/estimate-reasons": 1, f"{at}/notes?kind=error": 0},
    }
    assert {path: len(admin.items(path)) for path in counts} == counts
    assert admin.get(f"{P}/cpas/a/eligibility")["cpa"] == "a"
    for upload in admin.items(f"{P}/uploads"):
        assert admin.get(f"{P}/uploads/{upload['id']}")["files"][0]["name"] == "readings.csv"
        assert admin.request("GET", f"{P}/uploads/{upload['id']}/files/0").data.startswith(b"cpa,month")

    checked, replayed = poa("check-archive"), poa("replay", run["archive"])
    assert (checked.exit_code, "Not named" in checked.stdout) == (0, False)
    assert (replayed.exit_code, "2 CPAs, 605 credits" in replayed.stdout) == (0, True), replayed.stderr


def test_the_ledger_carries_on_from_it(site):
    before, last = ledger(site), site.admin.items(f"{P}/issuances")[-1]
    site.manager.upload(readings(a={"2016-02": 60}, b={"2016-02": 25}))

    issuance = site.issue("2016-02")

    assert ledger(site)[len(before) :] == [
        ("a", 2016, "issued", 50, 49, 606),
        ("b", 2015, "issued", 5, 4, 656),
        ("b", 2016, "issued", 20, 19, 661),
    ]
    assert json.loads(Path(issuance["record"]).read_text())["previous"]["sha256"] == last["record_sha256"]


def test_a_loggers_rows_findings_and_accounts_carry_on(tmp_path, poa):
    """The logger gives a tonne an hour, less 2% in April and May, when its meter was overdue."""
    with opened("0.2.0-logger", tmp_path / "home") as site:
        (run,) = site.admin.items(f"{P}/runs")
        at = f"/runs/{run['id']}"
        assert site.issued() == {("a", 2015): 10_300, ("logs", 2015): int(744 + 672 + 744 + 720 * 0.98)}
        assert [poa("check-archive").exit_code, poa("replay", run["archive"]).exit_code] == [0, 0]
        assert site.admin.get(f"{at}/cpas/logs/explanation")["steps"][0]["value"] == pytest.approx(720 * 0.98)
        assert site.admin.request("GET", f"{at}/cpas/logs/workbook").data.startswith(b"PK")
        assert "A tank was drained" in site.admin.request("GET", f"{at}/report").text
        assert site.admin.get(f"{at}/findings/{OUTLIER}")["status"] == "accepted"
        assert check_password(site.store, "operator", PASSWORD).role == "operator"

        site.manager.upload(log("logs", month="2015-05"))
        site.manager.upload(readings(a={"2015-05": 100}))
        site.issue("2015-05")
        assert site.issued() == {("a", 2015): 10_400, ("logs", 2015): int(2865.6 + 744 * 0.98)}
