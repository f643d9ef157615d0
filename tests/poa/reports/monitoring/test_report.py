import base64
import hashlib
import re
from unittest.mock import ANY

from poa.reports.monitoring import REPORT_POLICY, tables
from tests.poa.reports.reading import change_parameters, drop_deductions, eventful_run, go_stale, issue_the_rest, report
from tests.support.service import PLAIN_TYPE, eligible_cpa, months_from, readings


def test_what_is_new_is_kept_apart_from_what_was_issued(service):
    run = eventful_run(service)
    page = report(service.verifier, run)

    assert page.rows("by-vintage")[0] == (2016, "2016-01 to 2016-02", 5, 11_100.5, 10_000, 0, 1100.5, 1080)
    assert page.rows("issued-before") == [
        (2015, 6000, 6000, 60, 0, 6060),
        (2016, 0, 0, 0, 1100.5, 1100.5),
        ("Total", 6000, 6000, 60, 1100.5, 7160.5),
    ]
    assert "not an official form" in page.text


def test_exceptions_are_listed_with_their_reasons(service):
    run = eventful_run(service)
    page = report(service.verifier, run)

    assert page.rows("held-back") == [("e", "2016-01 to 2016-02", -900, ANY)]
    assert page.rows("held-back")[0][3].startswith("2016-02 lacks flow_m3")
    assert page.rows("estimates") == [(2016, 5, 1100.5, 1000, 100.5, ANY)]
    assert page.rows("above-estimate")[0][:4] == ("f", 300.5, 200, 100.5)
    assert page.records("above-estimate")[0]["Why"] == "reason 1"
    assert page.rows("reasons")[0][:3] == (1, "A second line opened.", "manager")
    a, b, c, _ = page.rows("corrections")
    assert (a[:5], b[:5], c[:5]) == (
        ("a", 2015, 1200, 1250, 50),
        ("b", 2015, 1200, 1230, 30),
        ("c", 2015, 1200, 1180, -20),
    )
    assert a[5].startswith("a rise, approved by manager") and a[5].endswith("The meter was recalibrated.")
    assert (b[5], c[5]) == ("a rise, forgone unless approved", "a fall, made good from the CPA's new credits")


def test_deductions_are_expected_until_the_issuance_gives_them(service):
    run = eventful_run(service)

    assert report(service.verifier, run).records("credits")[-1] == {
        **{"Vintage": "Total", "Credits due": 1080, "Plus approved rises": 50},
        **{"Credits, expected": 1130, "Less adaptation": 23, "Net, expected": 1107},
    }
    go_stale(service)
    assert report(service.verifier, run).rows("credits")[-1] == ("Total", 1080, 50, 200, 930, 19, 911)

    issuance = issue_the_rest(service, run)
    drop_deductions(service)
    page = report(service.verifier, run)

    assert (issuance["credits"], issuance["net_credits"]) == (930, 911)
    assert page.records("credits")[-1] == {
        **{"Vintage": "Total", "Credits due": 1080, "Plus approved rises": 50, "Less stale CPAs": 200},
        **{"Credits, issued": 930, "Less adaptation": 19, "Net, issued": 911},
    }
    assert page.rows("left-out") == [("d", 200, "flow_m3 for 2016-01 has changed")]
    assert page.rows("corrections")[1][5] == "a rise, not approved and so forgone"


def test_a_run_that_another_has_overtaken_expects_nothing(service):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    overtaken = service.manager.run("2015-01", "issuance")["id"]
    service.issue("2015-01")

    page = report(service.manager, overtaken)

    assert page.records("credits")[0]["Credits, expected"] == 0
    assert page.rows("left-out") == [("a", 100, "another issuance has overtaken it")]


def test_a_rejected_run_is_not_called_verified(service):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    run = service.manager.run("2015-01", "issuance")["id"]
    service.verifier.post(f"/runs/{run}/verification", {"decision": "rejected", "note": "No calibration"})

    page = report(service.manager, run)

    assert re.search(r"Rejected by verifier on [-\d]{10}\. Nothing in it can be issued\.", page.text)
    assert "Verified" not in page.text and "Credits, indicative" in page.tables["credits"][0]


def test_a_vintage_that_is_issued_in_two_parts(service):
    service.set_up("a", country="KH").manager.upload(readings(a=months_from("2015-01", [100.6, 200.6])))
    service.issue("2015-01")

    page = report(service.manager, service.issue("2015-02")["run_id"])

    assert page.rows("by-cpa") == [("a", 2015, "2015-02", 1200.6, 1000, 0, 200.6, 201, 201)]
    assert page.rows("issued-before") == [(2015, 100, 100.6, 0, 200.6, 301.2)]


def test_a_fall_with_nothing_new_leaves_a_deficit(service):
    service.set_up("a").manager.upload(readings(a={"2015-01": 100}))
    service.issue("2015-01")
    service.manager.upload(readings(a={"2015-01": 60}))

    page = report(service.manager, service.manager.run("2015-01", "issuance")["id"])

    assert "Nothing is new in this run." in page.text
    assert page.rows("deficits") == [("a", 40)]


def test_gaps_faults_and_an_excess_with_no_reason(service):
    manager = service.set_up("a", "b", include=False, estimate_t=120).manager
    lacking = {name: value for name, value in PLAIN_TYPE["parameters"].items() if name != "grid_ef_t_mwh"}
    manager.post("/programmes/p/cpa-types", PLAIN_TYPE | {"code": "lacking", "parameters": lacking})
    manager.post("/programmes/p/cpas", eligible_cpa("c", 5, type="lacking"))
    both = months_from("2015-01", [100, 100])
    manager.upload(readings(a={"2015-01": 100}, b=both, c=both))

    page = report(manager, manager.run("2015-02")["id"])

    assert page.rows("gaps")[0][:3] == ("a", 1, 1100)
    assert page.rows("faults") == [("c", "needs the parameter grid_ef_t_mwh, on the CPA or its type")]
    assert page.records("above-estimate")[0]["Why"] == "no reason recorded"
    assert "A preview. It can never be verified or issued" in page.text
    assert "Credits, indicative" in page.tables["credits"][0]


def test_a_run_in_which_no_cpa_has_a_month(service):
    manager = service.set_up("a").manager

    page = report(manager, manager.run()["id"])

    assert page.records("cpas")[0]["Outcome"] == "nothing new"
    assert "No credits are due." in page.text


def test_parameters_have_their_values_sources_and_dates(service):
    manager = service.set_up("a", "b", include=False, crediting_start="2020-12-01").manager
    change_parameters(manager, "b", "2021-01", depth_m=5)
    manager.upload(readings(a=months_from("2020-12", [1, 1]), b=months_from("2020-12", [1, 1])))

    page = report(manager, manager.run()["id"])

    fixed = [(name, value, source, cpas) for name, value, _, source, cpas in page.rows("fixed-plain-1")]
    assert ("b0", "0.25 t CH4/t COD", "set on the CPA type", "all") in fixed
    assert ("depth_m", "5 m", "set on the CPA", "b, within 2021-01-01 to 2021-01-31") in fixed
    assert [(value, cpas) for name, value, _, cpas in fixed if name == "gwp_n2o"] == [
        ("298 t CO2e/t", "all, within 2020-12-01 to 2020-12-31"),
        ("265 t CO2e/t", "all, within 2021-01-01 to 2021-01-31"),
    ]
    monitored = {row[0]: row[2:] for row in page.rows("monitored-plain")}
    assert monitored["temperature_c"] == ("°C", "monthly", 2, 4, 35, 35, 35)


def test_a_cap_is_shown(service):
    service.load_case("soc-son", through="2022-12")

    page = report(service.admin, service.admin.run(programme="soc-son")["id"])

    assert page.rows("caps")[:2] == [
        ("soc-son", 2022, 466_828.98, 406_828.98, 60_000),
        ("soc-son", 2021, 277_865.91, 217_865.91, 60_000),
    ]
    assert page.records("by-vintage")[0]["Cut by cap"] == 217_865.91


def test_a_long_table_is_folded_and_keeps_every_row(service, monkeypatch):
    for name, rows in {"SHOWN": 3, "_FIRST": 2, "_BLOCK": 2}.items():
        monkeypatch.setattr(tables, name, rows)
    manager = service.set_up(*"abcde").manager
    manager.upload(readings(**dict.fromkeys("abcde", months_from("2015-01", [10]))))

    page = report(manager, manager.run()["id"])

    assert [(row[0], row[6]) for row in page.rows("by-cpa")] == [
        *[("a", 10), ("b", 10), ("All 5 rows", 50)],
        *[("c", 10), ("d", 10), ("e", 10)],
    ]
    assert "Rows 3 to 4 of 5: c … d" in page.text


def test_it_loads_nothing_and_its_policy_allows_just_its_style(service):
    run = eventful_run(service)
    response = service.verifier.request("GET", f"/runs/{run}/report")
    page = report(service.verifier, run)

    (style,) = re.findall("<style>(.*?)</style>", response.text, re.DOTALL)
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    assert response.headers["Content-Security-Policy"] == REPORT_POLICY
    assert REPORT_POLICY.startswith(f"default-src 'none'; style-src 'sha256-{digest}';")
    assert "svg" in page.tags and not page.tags & {"script", "link", "img", "iframe", "object"}
    assert not re.search(r"https?:|url\(|@import", response.text)
    ids = {f"#{value}" for name, value in page.attributes if name == "id"}
    assert {value for name, value in page.attributes if name in ("href", "src", "style")} <= ids
