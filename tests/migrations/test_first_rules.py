"""Runs that release 0.1.0 archived keep their figures, though today's rules count the same readings otherwise.

In January, the mill's engine stood for 6 of 31 days with its cells blank, and its analyser logged 0% on 3 days.
"""

import io

import openpyxl
import pytest
from pytest import approx

from tests.migrations.make_stored import P
from tests.migrations.samples import opened

GAS_T = 14_400 * 0.67 / 1000 * 25
"""t CO2e of a day's biogas, were it all methane."""


@pytest.fixture
def site(tmp_path):
    with opened("0.1.0-daily", tmp_path / "home") as service:
        verified, issued = service.admin.items(f"{P}/runs")
        service.issued_run, service.verified_run = issued, verified
        yield service


def january(site, run, cpa="mill"):
    return site.admin.items(f"/runs/{run['id']}/results?by=month&cpa={cpa}")[0]


def test_an_old_run_replays_explains_and_gives_its_workbook_and_report(site, poa):
    run, at = site.issued_run, f"/runs/{site.issued_run['id']}"
    archived = january(site, run)
    assert (run["summary"]["rules"], "lost_to_monitoring" in archived) == (1, False)
    assert (archived["PE_vent"], archived["PE_CH4"]) == approx((0, 28 * GAS_T * 0.6 * 0.1))

    assert [poa("replay", each["archive"]).exit_code for each in (run, site.verified_run)] == [0, 0]
    for cpa in ("mill", "yard"):
        figure = january(site, run, cpa)["ER"]
        assert site.admin.get(f"{at}/cpas/{cpa}/explanation")["steps"][0]["value"] == approx(figure)
        book = openpyxl.load_workbook(
            io.BytesIO(site.admin.request("GET", f"{at}/cpas/{cpa}/workbook").data), data_only=True
        )
        assert book["Vintages"]["C2"].value == approx(figure)
    assert "filled(biogas_used_m3)" in site.admin.get(f"{at}/cpas/mill/explanation?term=PE_vent")["steps"][0]["formula"]
    assert f"{run['summary']['credits']:,}" in site.admin.request("GET", f"{at}/report").text
    assert site.admin.items(f"{at}/losses") == []


def test_a_run_from_before_the_upgrade_is_issued_only_where_its_figures_stand(site):
    at = f"/runs/{site.verified_run['id']}"
    cause = "the rules have changed since, and give other figures"
    issuance = site.manager.post(f"{at}/issuance", {"skip_stale": True})
    assert (issuance["credits"], issuance["left_out"]) == (100, {"mill": cause, "yard": cause})


def test_the_next_run_corrects_and_names_the_new_rules_as_the_cause(site):
    run = site.manager.run("2015-02", "issuance")
    assert january(site, run)["PE_vent"] == approx(6 * GAS_T * 0.6)
    fall = january(site, site.issued_run)["ER"] - january(site, run)["ER"]
    assert fall == approx(6 * GAS_T * 0.6 + 3 * GAS_T * 0.6 * 0.1)

    lines = {line["cpa"]: line for line in site.admin.items(f"/runs/{run['id']}/due") if line["line"] == "correction"}

    assert (list(lines), lines["mill"]["ER"]) == (["mill", "yard"], approx(-fall))
    assert lines["mill"]["cause"].startswith("the new rules (version 2")
    assert lines["mill"]["cause"].endswith(f"lower it by {fall:,.2f} t")
    compared = site.admin.items(f"/runs/{run['id']}/comparison?with={site.issued_run['id']}&cpa=mill")[0]
    assert "rules" in [cause["kind"] for cause in compared["causes"]]

    site.verifier.post(f"/runs/{run['id']}/verification", {"decision": "verified"})
    site.manager.post(f"/runs/{run['id']}/issuance")
    entered = [line for line in site.admin.items(f"{P}/ledger?cpa=mill") if line["kind"] == "correction"]
    assert [line["reason"] for line in entered] == [lines["mill"]["cause"]]
    assert site.manager.run("2015-02", "issuance")["summary"]["cpas"]["nothing_new"] == 3
